"""Writes a policy and its certificate as Coq, with a lemma for each row or stage."""

from collections.abc import Iterable

from sprcheck.checkers.certificates.families import Fitted, FittedStaged
from sprcheck.checkers.certificates.stages import Witnesses
from sprcheck.checkers.coq.terms import closed
from sprcheck.model.game.policies import StagedPolicy, TwoStepPolicy
from sprcheck.model.game.policy_files.document import tuned_epsilon
from sprcheck.model.game.policy_files.fields import decimal
from sprcheck.spec.claims.theorems import TUNED_ERROR
from sprcheck.spec.labelers.certificate import Certificate


def _definitions(policy: TwoStepPolicy) -> list[str]:
    """`rules_text` must have run, since it declares the records."""
    lines = [f"Definition knobs := {closed(policy.knobs).text}."]
    for side, table in (("same", policy.same), ("other", policy.other)):
        first, *later = (closed(row).text for row in table)
        rest = "".join(f"\n  cons {row} (" for row in later) + "@nil Policy.Row" + ")" * len(later)
        lines.append(f"Definition {side} := ({first}, {rest}).")
    return lines


def _two_step_text(policy: TwoStepPolicy, constants: Certificate) -> str:
    lines = [
        "From Coq Require Import ZArith Reals List.",
        "From Spr Require Import Policies Certificate.",
        *_definitions(policy),
        "Definition labeler := policy knobs same other.",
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


def certificate_sources(module: str, fitted: Fitted) -> dict[str, str]:
    """`labeler` is in the file that ends in Policy, and `sound` in the one that ends in Sound."""
    if isinstance(fitted, FittedStaged):
        return _stage_sources(module, *fitted)
    sound = f"""From Spr Require Import PolicyBudget {module}Policy.
Definition sound := policy_is_sound _ _ _ _ holds.
"""
    return {f"{module}Policy": _two_step_text(*fitted), f"{module}Sound": sound}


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
    return certificate_sources(module, fitted) | {f"{module}Statements": statement, module: proof}


def tuned_sources(fitted: Fitted) -> dict[str, str]:
    sources = bound_sources("Tuned", fitted, "Theorem1")
    forecaster = f"two_phase_around tuned {tuned_epsilon()}"
    sources["TunedStatements"] += (
        f"Definition tuned_error : Prop := errs_by ({forecaster}) {decimal(TUNED_ERROR)}.\n"
    )
    return sources
