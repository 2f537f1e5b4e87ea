"""The status of each of the paper's results, from the verdicts of one run and nothing else."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sprcheck.checkers.audit.results import Result
from sprcheck.spec.claims.lemmas import LEMMAS, Check, Lemma

STATUSES = {
    "proved": "Coq accepted it in this run, for every size.",
    "supported": "Each step that is checked holds, within its scope. This is not a proof.",
    "gap": "A step of its proof, or a result below it, fails. This run does not refute it.",
    "false": "There is a counterexample to its statement, or Coq has disproved it.",
    "broken": "A step that was recorded as holding is refuted: the rules or the code have changed.",
    "unknown": "A check or a proof did not end.",
    "unchecked": "No claim covers it.",
    "not run": "Its Coq proof was not run. sprcheck audit --proofs runs it.",
}


@dataclass(frozen=True)
class Standing:
    """`repaired` is None where there is no repair. `evidence` has the results that bear on it."""

    lemma: Lemma
    printed: str
    repaired: str | None
    sentence: str
    evidence: Sequence[Result]

    @property
    def theorems(self) -> list[str]:
        return [*self.lemma.disproofs, *self.lemma.theorems]

    @property
    def command(self) -> str | None:
        return f"sprcheck prove {' '.join(self.theorems)}" if self.theorems else None

    def to_json(self) -> dict[str, Any]:
        lemma = self.lemma
        return {
            "name": lemma.name,
            "statement": lemma.statement,
            "as_printed": self.printed,
            "repaired": self.repaired,
            "repair": lemma.repair or None,
            "sentence": self.sentence,
            "rests_on": list(lemma.rests_on),
            "claims": list(dict.fromkeys(each.claim for each in self.evidence if not each.proving)),
            "theorems": self.theorems,
            "command": self.command,
        }


def _standing(lemma: Lemma, results: Sequence[Result], below: Sequence[Standing]) -> Standing:
    checks = [each for each in results if each.expected and not each.proving]

    def those(wanted: Sequence[Check]) -> list[Result]:
        return [each for each in checks if (each.claim, each.rollback) in wanted]

    def names(among: Sequence[Result], verdict: str) -> list[str]:
        return [each.claim for each in among if each.verdict == verdict]

    def lower(*statuses: str) -> list[str]:
        return [each.lemma.name for each in below if each.printed in statuses]

    steps = [
        each
        for each in checks
        if each.claim in lemma.steps and each.expected != "refuted" and each.request.labeler == "ab"
    ]
    refuters, gaps = those(lemma.refuters), those(lemma.gaps)
    proofs = [each for each in results if each.proof_tried and each.claim in lemma.theorems]
    disproofs = [each for each in results if each.proof_tried and each.claim in lemma.disproofs]
    evidence = [*disproofs, *refuters, *gaps, *steps, *proofs]
    absent = [name for name in lemma.steps if all(each.claim != name for each in steps)]
    undecided = [*names([*steps, *refuters, *gaps], "unknown"), *absent, *lower("unknown")]
    coq = "not run" if not proofs else "unknown" if names(proofs, "unknown") else "proved"

    if broken := [*names(steps, "refuted"), *lower("broken")]:
        printed = coq = "broken"
        sentence = f"It rests on {broken[0]}, which fails."
    elif names(refuters, "refuted"):
        printed, sentence = "false", lemma.flaw
    elif disproofs and len(names(disproofs, "proved")) == len(lemma.disproofs):
        printed, sentence = "false", lemma.disproved
    elif refuted := names(gaps, "refuted"):
        printed = "gap"
        sentence = f"Its proof uses {refuted[0]}, which fails." if lemma.refuters else lemma.flaw
    elif flawed := lower("false") or lower("gap"):
        printed, sentence = "gap", f"It is not refuted, but its proof uses {flawed[0]}."
    elif undecided:
        printed, sentence = "unknown", f"It rests on {undecided[0]}, which is undecided."
    elif lemma.unchecked:
        printed, sentence = "unchecked", lemma.unchecked
    else:
        printed = "supported" if lemma.repair or coq == "not run" else coq
        sentence = "Its Coq proof did not go through." if printed == "unknown" else lemma.statement
    return Standing(lemma, printed, coq if lemma.repair else None, sentence, evidence)


def standings(results: Sequence[Result]) -> list[Standing]:
    found: dict[str, Standing] = {}
    for name, lemma in LEMMAS.items():
        found[name] = _standing(lemma, results, [found[other] for other in lemma.rests_on])
    return list(found.values())


def legend(chain: Sequence[Standing]) -> dict[str, str]:
    """The meaning of each status that occurs."""
    shown = {status for each in chain for status in (each.printed, each.repaired)}
    return {status: meaning for status, meaning in STATUSES.items() if status in shown}
