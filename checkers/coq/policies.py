"""Writes a policy and its certificate as Coq, with one lemma for each row of its tables."""

from sprcheck.checkers.coq.terms import closed
from sprcheck.model.game.policies import Policy
from sprcheck.spec.labelers.certificate import Certificate


def definitions(policy: Policy) -> list[str]:
    """`rules_text` must have run, since it declares the records."""
    lines = [f"Definition knobs := {closed(policy.knobs).text}."]
    for side, table in (("same", policy.same), ("other", policy.other)):
        first, *later = (closed(row).text for row, _ in table)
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
        marks = ["0", *(f"ratio {row.start}" for row, _ in table[1:]), f"Needs.delta {ending}"]
        rows = "I"
        for index, (row, _) in reversed(list(enumerate(table))):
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
