"""Writes the statement and the proof of a policy's bound, around its family's certificate."""

from sprcheck.checkers.certificates.families import Fitted
from sprcheck.model.families.numbers import decimal
from sprcheck.model.families.policy_files import epsilon_of, tuned_policy
from sprcheck.spec.claims.theorems import TUNED_ERROR


def bound_sources(module: str, fitted: Fitted, about: str = "Lemma3") -> dict[str, str]:
    """The certificate, the statement and its proof. The statement imports `about`."""
    alpha, beta = map(decimal, fitted.constants[:2])
    labeler, name = module.lower(), f"{module.lower()}_bound"
    statement = f"""From Coq Require Import ZArith Reals.
From Spr Require Import {about} {module}Policy.
Open Scope R_scope.
Definition {labeler} := {module}Policy.labeler.
Definition {name} : Prop := leaves_few {labeler} {alpha} {beta}.
"""
    proof = f"""From Coq Require Import ZArith Reals Lra.
From Spr Require Import Lemma3 {module}Statements {module}Sound.
Open Scope R_scope.
Lemma is_sound : leaves_few {labeler} {alpha} {beta} /\\ always_answers {labeler}.
Proof.
  match type of sound with leaves_few _ ?a ?b /\\ _ =>
    replace {alpha} with a by (cbn -[IZR]; lra); replace {beta} with b by (cbn -[IZR]; lra) end.
  exact sound.
Qed.
Theorem {name} : {module}Statements.{name}.
Proof. apply is_sound. Qed.
"""
    return fitted.sources(module) | {f"{module}Statements": statement, module: proof}


def tuned_sources(fitted: Fitted) -> dict[str, str]:
    sources = bound_sources("Tuned", fitted, "Theorem1")
    forecaster = f"two_phase_around tuned {epsilon_of(tuned_policy())}"
    sources["TunedStatements"] += (
        f"Definition tuned_error : Prop := errs_by ({forecaster}) {decimal(TUNED_ERROR)}.\n"
    )
    return sources
