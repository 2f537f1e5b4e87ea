"""A staged policy's certificate: fitted, checked, and as Coq, with a lemma for each stage."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from sprcheck.checkers.certificates.staged import checking
from sprcheck.checkers.certificates.staged.checking import Witnesses
from sprcheck.checkers.common.gallina import closed
from sprcheck.model.families.staged import StagedPolicy
from sprcheck.spec.labelers.certificate import Certificate

best_exponents = checking.best_exponents


class Fitted(NamedTuple):
    policy: StagedPolicy
    witnesses: Witnesses

    @property
    def constants(self) -> Certificate:
        return self.witnesses.held[0]

    @property
    def claim(self) -> str:
        return "leaves_few"

    def failures(self) -> Iterator[str]:
        return checking.failures(*self)

    def sources(self, module: str) -> dict[str, str]:
        return _stage_sources(module, *self)


def fitted(policy: StagedPolicy, alpha: Fraction, beta: Fraction) -> Fitted:
    return Fitted(policy, checking.fitted(policy, alpha, beta))


def _listed(terms: Iterable[str]) -> str:
    return f"[{'; '.join(terms)}]"


def _staged_text(policy: StagedPolicy) -> str:
    def table(turns: Iterable[tuple[int, int]]) -> str:
        return _listed(closed(tuple(turn)).text for turn in turns)

    plans = (
        f"\n  ({closed(p.stage).text}, {table(p.same)}, {table(p.other)})" for p in policy.plans
    )
    return f"""From Coq Require Import ZArith List.
From Spr Require Import Policies.
Import ListNotations.
Definition plans : list plan := {_listed(plans)}.
Definition labeler := staged plans.
"""


def _fractions(numbers: Iterable[Fraction]) -> str:
    return " ".join(
        f"(fraction ({x.numerator}) {x.denominator})" if x.denominator > 1 else f"(whole ({x}))"
        for x in map(Fraction, numbers)
    )


def _stage_sources(module: str, policy: StagedPolicy, witnesses: Witnesses) -> dict[str, str]:
    """Each stage has a lemma, so that a failure names it."""
    shared = _fractions(witnesses.held[0][:3])
    held = _listed(f"\n  three {_fractions(c[3:])}" for c in witnesses.held)
    lines = [
        "From Coq Require Import ZArith List.",
        f"From Spr Require Import Enclosure StagedChecker {module}Policy.",
        "Import ListNotations.",
        f"Definition held := {held}.",
    ]
    for index, touches in enumerate(witnesses.touches):
        points = _listed(f"\n  three {_fractions(touch)}" for touch in touches)
        lines += [
            f"Lemma stage_{index + 1} : stage_passes {shared} held plans {index} {points} = true.",
            "Proof. vm_cast_no_check (eq_refl true). Qed.",
        ]
    stages = "".join(
        f"\n  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_{index + 1}));"
        for index in range(len(witnesses.touches))
    )
    sound = f"""From Coq Require Import ZArith List.
From Spr Require Import StagedBudget Enclosure StagedChecker {module}Policy {module}Stages.
Definition sound := staged_is_sound _ _ _ _ _ (checker_sound {shared} held plans
  eq_refl ltac:(vm_cast_no_check (eq_refl true)) ltac:({stages}
  apply Forall_nil)).
"""
    return {
        f"{module}Policy": _staged_text(policy),
        f"{module}Stages": "\n".join([*lines, ""]),
        f"{module}Sound": sound,
    }
