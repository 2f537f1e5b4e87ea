"""From a theorem to a verdict: Coq must accept it, as stated, from the standard axioms alone."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache, partial
from importlib.resources import files
from pathlib import Path

from sprcheck.checkers.certificates.families import Fitted, fitted
from sprcheck.checkers.common.protocol import Finding
from sprcheck.checkers.coq.build import Build, NoCoq, Outcome, closure, coq_version
from sprcheck.checkers.coq.policies import bound_sources, certificate_sources, tuned_sources
from sprcheck.checkers.coq.rules import rules_text
from sprcheck.checkers.coq.terms import Untranslatable
from sprcheck.model.game.policies import Policy, PolicyName, two_phase_policy
from sprcheck.model.game.policy_files.document import tuned_policy
from sprcheck.spec.claims.theorems import TUNED_EXPONENTS, TWO_PHASE_EXPONENTS, Theorem

AXIOMS = {
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "Classical_Prop.classic",
    "FunctionalExtensionality.functional_extensionality_dep",
}
"""The standard library's, for the real numbers."""
MACHINE_ARITHMETIC = ("PrimInt63.", "Uint63.", "PrimFloat.", "FloatAxioms.")
"""Its primitive integers and floats and their specifications, with which `interval` computes."""
FORBIDDEN = re.compile(
    r"\b(Admitted|admit|give_up|Admit|Axioms?|Parameters?|Conjectures?|Primitive|Declare|Load|bypass_check)\b"
    r"|\bUnset\s+\w+\s+Checking"
)


def written_sources() -> dict[str, str]:
    folder = Path(str(files("sprcheck.proofs")))
    return {path.stem: path.read_text(encoding="utf-8") for path in sorted(folder.rglob("*.v"))}


def _fitted(policy: Policy, exponents: Iterable[tuple[str, Fraction]]) -> Fitted:
    numbers = dict(exponents)
    return fitted(policy, numbers["alpha"], numbers["beta"])


def _built_in_policies() -> dict[str, Fitted]:
    """By the file that holds each one."""
    return {
        "TwoPhasePolicy": _fitted(two_phase_policy(), TWO_PHASE_EXPONENTS),
        "TunedPolicy": _fitted(tuned_policy(), TUNED_EXPONENTS),
    }


def all_sources() -> dict[str, str]:
    return _sources_with(_built_in_policies())


def _sources_with(policies: Mapping[str, Fitted]) -> dict[str, str]:
    sources = written_sources() | {"Rules": rules_text()}
    sources |= certificate_sources("TwoPhase", policies["TwoPhasePolicy"])
    return sources | tuned_sources(policies["TunedPolicy"])


def _hopeless(policies: Mapping[str, Fitted], name: str) -> str | None:
    """Coq may bisect for many minutes before it gives up on an inequality that is false."""
    problem = next(policies[name].failures(), None) if name in policies else None
    return problem and f"holds in {name}.v cannot be proved ({problem})"


def without_comments(source: str) -> str:
    """Coq's comments nest, and hide no word inside a string."""
    kept, depth = [], 0
    for piece in re.split(r'("[^"]*"|\(\*|\*\))', source):
        depth += (piece == "(*") - (piece == "*)" and depth > 0)
        kept.append(piece if not depth else " ")
    return "".join(kept)


def _inspection(module: str, theorems: Sequence[Theorem]) -> str:
    """Nothing is imported, so that each name is printed with its module."""
    lines = [f"From Spr Require Statements {module}.", "Set Printing Width 100000."]
    for theorem in theorems:
        name = theorem.name
        lines.append(f"Definition {name} : {theorem.stated_in}.{name} := {module}.{name}.")
    # One traversal serves them all: it takes seconds, as it goes through the libraries too.
    together = ", ".join(["I", *(theorem.name for theorem in theorems)])
    return "\n".join([*lines, f"Definition all := ({together}).", "Print Assumptions all.\n"])


def _axioms(output: str) -> list[str]:
    lines = (line for line in output.splitlines() if line[:1].strip())
    skipped = ("Axioms:", "Closed under the global context")
    return sorted(line.split(" :")[0] for line in lines if line not in skipped)


def statement_text(source: str, name: str) -> str:
    found = re.search(rf"^Definition {name}\b.*?\.$", source, re.M | re.S)
    return found[0] if found else ""


def _finding(theorem: Theorem, outcome: Outcome, sources: Mapping[str, str]) -> Finding:
    stated = statement_text(sources[theorem.stated_in], theorem.name)
    details: dict[str, object] = {"name": theorem.name, "theorem": stated, "axioms": []}
    details |= {key: str(number) for key, number in theorem.numbers}
    if outcome.failure:
        return Finding("unknown", outcome.failure, details=details)
    details["axioms"] = axioms = _axioms(outcome.output)
    if foreign := [a for a in axioms if a not in AXIOMS and not a.startswith(MACHINE_ARITHMETIC)]:
        return Finding("unknown", f"refused: it rests on {', '.join(foreign)}", details=details)
    return Finding(
        "proved", f"{theorem.scope}; checked by Coq {coq_version().split()[0]}", details=details
    )


def decide_theorems(
    theorems: Sequence[Theorem],
    timeout: float | None,
    jobs: int | None,
    report: Callable[[str], None],
) -> list[Finding]:
    try:
        coq_version()
        sources = _sources_with(policies := _built_in_policies())
        for theorem in theorems:
            if isinstance(theorem.labeler, PolicyName):
                own = _fitted(theorem.labeler.policy, theorem.numbers)
                sources |= bound_sources(theorem.module, own)
    except (NoCoq, Untranslatable) as cause:
        details = {"theorem": "", "axioms": [], "coq_missing": isinstance(cause, NoCoq)}
        return [Finding("unknown", str(cause), details=details)] * len(theorems)
    outcomes: dict[str, Outcome] = {}
    hopeless = cache(partial(_hopeless, policies))
    for module in dict.fromkeys(theorem.module for theorem in theorems):
        sources[f"Check{module}"] = _inspection(module, [t for t in theorems if t.module == module])
        for name in closure(sources, [module]):
            if word := FORBIDDEN.search(without_comments(sources[name])):
                outcomes[f"Check{module}"] = Outcome(failure=f"refused: {name}.v uses {word[0]}")
            elif problem := hopeless(name):
                outcomes[f"Check{module}"] = Outcome(failure=problem)
    targets = [f"Check{t.module}" for t in theorems if f"Check{t.module}" not in outcomes]
    outcomes |= Build(sources, timeout, report).run(targets, jobs)
    return [_finding(theorem, outcomes[f"Check{theorem.module}"], sources) for theorem in theorems]
