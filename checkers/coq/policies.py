"""Writes the proof of a policy's bound around its family's certificate, and a user's statement."""

from sprcheck.checkers.certificates.families import Fitted
from sprcheck.model.families.numbers import decimal
from sprcheck.model.families.policy_files import epsilon_of
from sprcheck.model.game.labelers import choose_labeler
from sprcheck.spec.claims.theorems import THEOREMS, Theorem


def _module(theorem: Theorem) -> str:
    return theorem.stated_in.removesuffix("Statements")


def _proof_sources(theorem: Theorem, fitted: Fitted) -> dict[str, str]:
    """The policy, its certificate, and the proof of a statement that stands elsewhere."""
    alpha, beta = map(decimal, fitted.constants[:2])
    module, name = _module(theorem), theorem.name
    proof = f"""From Coq Require Import ZArith Reals Lra.
From Spr Require Import Lemma3 {module}Statements {module}Sound.
Open Scope R_scope.
Theorem {name} : {module}Statements.{name}.
Proof.
  unfold {module}Statements.{name}.
  match type of sound with _ ?a ?b /\\ _ =>
    replace {alpha} with a by (cbn -[IZR]; lra); replace {beta} with b by (cbn -[IZR]; lra) end.
  exact sound.
Qed.
"""
    return fitted.sources(module) | {theorem.module: proof}


def bound_sources(theorem: Theorem, fitted: Fitted) -> dict[str, str]:
    """The sources of a user's policy, with the statement of its bound."""
    alpha, beta = map(decimal, fitted.constants[:2])
    labeler = (module := _module(theorem)).lower()
    statement = f"""From Coq Require Import ZArith Reals.
From Spr Require Import Lemma3 {module}Policy.
Open Scope R_scope.
Definition {labeler} := {module}Policy.labeler.
Definition {theorem.name} : Prop :=
  {fitted.claim} {labeler} {alpha} {beta} /\\ always_answers {labeler}.
"""
    return _proof_sources(theorem, fitted) | {theorem.stated_in: statement}


def shipped_sources(labeler: str, fitted: Fitted) -> dict[str, str]:
    """The sources of a policy that is a method too, with the ε that its forecaster reads."""
    bound, policy = THEOREMS[f"{labeler}-bound"], choose_labeler(labeler).policy
    assert policy
    sources = _proof_sources(bound, fitted)
    sources[f"{_module(bound)}Policy"] += f"Definition epsilon : Z := {epsilon_of(policy)}.\n"
    return sources
