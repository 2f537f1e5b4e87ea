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


def _stage_sources(module: str, policy: StagedPolicy, witnesses: Witnesses) -> dict[str, str]:
    """The stages are shared between two files, which compile side by side."""
    head = f"""From Coq Require Import ZArith Reals List.
From Spr Require Import Policies StagedCertificate {module}Policy"""
    held = _listed(f"\n  {closed((c.kept, c.total, c.erased)).text}" for c in witnesses.held)
    given = " ".join(closed(number).text for number in witnesses.held[0][:3]) + " held plans"
    files = {
        f"{module}Policy": _staged_text(policy),
        f"{module}Held": f"{head}.\nImport ListNotations.\nDefinition held := {held}.\n",
    }
    files |= dict.fromkeys((f"{module}Odd", f"{module}Even"), f"{head} {module}Held.\n")
    stages = "(Forall_nil _)"
    for index, touches in reversed(list(enumerate(witnesses.touches))):
        points = (" ".join(closed(count).text for count in touch) for touch in touches)
        steps = "".join(f"  touch {point}.\n" for point in points)
        files[f"{module}{'Even' if index % 2 else 'Odd'}"] += (
            f"Lemma stage_{index + 1} : stage_holds {given} {index}.\n"
            f"Proof.\n  open_stage.\n{steps}Qed.\n"
        )
        stages = f"(Forall_cons _ stage_{index + 1} {stages})"
    files[f"{module}Sound"] = f"""{head} {module}Held {module}Odd {module}Even StagedBudget.
Lemma holds : certified {given}.
Proof. split; [|split; [|exact {stages}]]; constants. Qed.
Definition sound := staged_is_sound _ _ _ _ _ holds.
"""
    return files
