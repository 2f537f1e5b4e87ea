"""Writes the statement and the proof of a policy's bound, around its family's certificate."""

from sprcheck.checkers.certificates.families import Fitted
from sprcheck.model.families.numbers import decimal
from sprcheck.model.families.policy_files import epsilon_of
from sprcheck.model.game.labelers import choose_labeler
from sprcheck.spec.claims.theorems import THEOREMS, Theorem


def bound_sources(theorem: Theorem, fitted: Fitted, about: str = "Lemma3") -> dict[str, str]:
    """The certificate, the statement and its proof. The statement imports `about`."""
    alpha, beta = map(decimal, fitted.constants[:2])
    module, name, claim = theorem.stated_in.removesuffix("Statements"), theorem.name, fitted.claim
    labeler = module.lower()
    statement = f"""From Coq Require Import ZArith Reals.
From Spr Require Import {about} {module}Policy.
Open Scope R_scope.
Definition {labeler} := {module}Policy.labeler.
Definition {name} : Prop := {claim} {labeler} {alpha} {beta}.
"""
    proof = f"""From Coq Require Import ZArith Reals Lra.
From Spr Require Import Lemma3 {module}Statements {module}Sound.
Open Scope R_scope.
Lemma is_sound : {claim} {labeler} {alpha} {beta} /\\ always_answers {labeler}.
Proof.
  match type of sound with _ ?a ?b /\\ _ =>
    replace {alpha} with a by (cbn -[IZR]; lra); replace {beta} with b by (cbn -[IZR]; lra) end.
  exact sound.
Qed.
Theorem {name} : {module}Statements.{name}.
Proof. apply is_sound. Qed.
"""
    return fitted.sources(module) | {theorem.stated_in: statement, theorem.module: proof}


def shipped_sources(labeler: str, fitted: Fitted) -> dict[str, str]:
    """The sources of a policy that is a method too, with the statement of its error."""
    bound, error, policy = (
        THEOREMS[f"{labeler}-bound"],
        THEOREMS[f"{labeler}-error"],
        choose_labeler(labeler).policy,
    )
    assert policy
    sources, numbers = bound_sources(bound, fitted, "Theorem1"), dict(error.numbers)
    errs_by = f"errs_by_times {numbers['constant']}" if "constant" in numbers else "errs_by"
    forecaster = f"two_phase_around {labeler} {epsilon_of(policy)}"
    sources[error.stated_in] += (
        f"Definition {error.name} : Prop :=\n"
        f"  {errs_by} ({forecaster}) {decimal(numbers['exponent'])}.\n"
    )
    return sources
