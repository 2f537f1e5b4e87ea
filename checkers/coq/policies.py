"""Writes a policy and its certificate as Coq, with one lemma for each row of its tables."""

from sprcheck.checkers.coq.terms import closed
from sprcheck.model.game.policies import Policy
from sprcheck.model.game.policy_format import decimal, tuned_epsilon
from sprcheck.spec.claims.theorems import TUNED_ERROR
from sprcheck.spec.labelers.certificate import Certificate


def definitions(policy: Policy) -> list[str]:
    """`rules_text` must have run, since it declares the records."""
    lines = [f"Definition knobs := {closed(policy.knobs).text}."]
    for side, table in (("same", policy.same), ("other", policy.other)):
        first, *later = (closed(row).text for row in table)
        rest = "".join(f"\n  cons {row} (" for row in later) + "@nil Policy.Row" + ")" * len(later)
        lines.append(f"Definition {side} := ({first}, {rest}).")
    return lines


def certificate_text(policy: Policy, constants: Certificate) -> str:
    lines = [
        "From Coq Require Import ZArith Reals List.",
        "From Spr Require Import Rules Statements Certificate.",
        *definitions(policy),
        f"Definition constants := {closed(constants).text}.",
    ]
    sides = []
    for side, table in (("same", policy.same), ("other", policy.other)):
        ending = f"(Needs.{side}_ending constants knobs)"
        marks = ["0", *(f"ratio {row.start}" for row in table[1:]), f"Needs.delta {ending}"]
        rows = "I"
        for index, row in reversed(list(enumerate(table))):
            name, term = f"{side}_row_{index + 1}", closed(row).text
            lines += [
                f"Lemma {name} : Needs.row_ranges constants {term} /\\",
                f"  forall u, ({marks[index]} <= u <= {marks[index + 1]})%R ->",
                f"  Needs.step_two constants {ending} {term} u.",
                "Proof. split; [constants | over_range]. Qed.",
            ]
            rows = f"(conj {name} {rows})"
        lines += [
            f"Lemma {side}_side : side_holds constants {ending} {side}.",
            f"Proof. do 3 (split; [constants|]). exact {rows}. Qed.",
        ]
        sides.append(f"{side}_side")
    return "\n".join(
        [
            *lines,
            "Lemma holds : certified constants knobs same other.",
            f"Proof. do 2 (split; [constants|]). exact (conj {' '.join(sides)}). Qed.\n",
        ]
    )


def bound_sources(module: str, policy: Policy, constants: Certificate) -> dict[str, str]:
    """The certificate, the statement, and its proof from `policy_is_sound`."""
    alpha, beta, name = decimal(constants.alpha), decimal(constants.beta), f"{module.lower()}_bound"
    statement = f"""From Coq Require Import ZArith Reals.
From Spr Require Import Rules Statements {module}Policy.
Open Scope R_scope.
Definition {module.lower()} := policy knobs same other.
Definition {name} : Prop := leaves_few {module.lower()} {alpha} {beta}.
"""
    proof = f"""From Coq Require Import ZArith Reals Lra.
From Spr Require Import Rules Statements PolicyBudget {module}Policy {module}Statements.
Open Scope R_scope.
Lemma is_sound : leaves_few {module.lower()} {alpha} {beta} /\\ always_answers {module.lower()}.
Proof.
  assert (Ea : Needs.alpha constants = {alpha}) by (cbn -[IZR]; lra).
  assert (Eb : Needs.beta constants = {beta}) by (cbn -[IZR]; lra).
  pose proof (policy_is_sound _ _ _ _ holds) as Sound. rewrite Ea, Eb in Sound. exact Sound.
Qed.
Theorem {name} : {module}Statements.{name}.
Proof. apply is_sound. Qed.
"""
    return {
        f"{module}Policy": certificate_text(policy, constants),
        f"{module}Statements": statement,
        module: proof,
    }


def tuned_sources(policy: Policy, constants: Certificate) -> dict[str, str]:
    sources = bound_sources("Tuned", policy, constants)
    forecaster = f"two_phase_around tuned {tuned_epsilon()}"
    sources["TunedStatements"] += (
        f"Definition tuned_error : Prop := errs_by ({forecaster}) {decimal(TUNED_ERROR)}.\n"
    )
    return sources
