"""From a theorem to a verdict: Coq must accept it, as stated, from the standard axioms alone."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial

from sprcheck.checkers.certificates.families import Fitted
from sprcheck.checkers.common.gallina import Untranslatable
from sprcheck.checkers.common.protocol import Finding
from sprcheck.checkers.coq import axioms
from sprcheck.checkers.coq.build import Build, Outcome
from sprcheck.checkers.coq.sources import (
    all_sources,
    built_in_policies,
    closure,
    restated,
    statement_text,
    unseen_patch,
)
from sprcheck.checkers.coq.toolchain import NoCoq, find_coq
from sprcheck.model.game.labelers import LabelerChoice
from sprcheck.spec.claims.theorems import Theorem

ORIGINS = "CheckOrigins"


def _hopeless(policies: Mapping[str, Fitted], name: str) -> str | None:
    """Coq may bisect for many minutes before it gives up on an inequality that is false."""
    problem = next(policies[name].failures(), None) if name in policies else None
    return problem and f"holds in {name}.v cannot be proved ({problem})"


def _inspection(module: str, theorems: Sequence[Theorem]) -> str:
    """Nothing is imported, so that each name is printed with its module."""
    stated_in = " ".join(dict.fromkeys(theorem.stated_in for theorem in theorems))
    lines = [f"From Spr Require {stated_in} {module}.", "Set Printing Width 100000."]
    lines += map(restated, theorems)
    # One traversal serves them all: it takes seconds, as it goes through the libraries too.
    together = ", ".join(["I", *(theorem.name for theorem in theorems)])
    return "\n".join([*lines, f"Definition all := ({together}).", "Print Assumptions all.\n"])


def _admitted(
    build: Build, sources: dict[str, str], outcomes: Mapping[str, Outcome], jobs: int | None
) -> dict[str, Outcome]:
    """Refuses each compiled inspection that has a foreign axiom, or a forged file below it."""
    printed = {
        name: axioms.printed_axioms(outcome.output)
        for name, outcome in outcomes.items()
        if not outcome.failure
    }
    located = Outcome()
    if names := [axiom for found in printed.values() for axiom in found]:
        sources[ORIGINS] = axioms.locating(printed, names)
        located = build.run([ORIGINS], jobs, stoppable=False)[ORIGINS]
    judged = dict(outcomes)
    for name, found in printed.items():
        files = closure(sources, [name])
        failure = located.failure if found else None
        foreign = axioms.foreign(found, located.output, set(sources) - set(files))
        if foreign and not failure:
            failure = f"refused: it rests on {', '.join(foreign)}"
        forged = [each for each in (*files, ORIGINS) if each in build.forged]
        if forged and not failure:
            failure = (
                f"refused: the cache entry for {forged[0]}.v was not what Coq makes of that file. "
                "It is replaced now, but no earlier verdict from this cache can be trusted"
            )
        judged[name] = judged[name]._replace(failure=failure)
    return judged


def _finding(theorem: Theorem, outcome: Outcome, stated: str, checked_by: str) -> Finding:
    details: dict[str, object] = {
        "name": theorem.name,
        "theorem": stated,
        "stated_in": f"{theorem.stated_in}.v",
        "axioms": axioms.printed_axioms(outcome.output),
    }
    details |= {key: str(number) for key, number in theorem.numbers}
    if outcome.failure:
        return Finding("unknown", outcome.failure, details=details)
    return Finding("proved", f"{theorem.scope}; checked by {checked_by}", details=details)


def _not_tried(cause: NoCoq | Untranslatable) -> Finding:
    kind = cause.kind if isinstance(cause, NoCoq) else None
    details = {"theorem": "", "axioms": [], "coq_missing": bool(kind), "coq_problem": kind}
    return Finding("unknown", str(cause), details=details)


def decide_theorems(
    theorems: Sequence[Theorem],
    policy: LabelerChoice | None,
    timeout: float | None,
    jobs: int | None,
    report: Callable[[str], None],
    recheck: bool = False,
) -> list[Finding]:
    try:
        coq = find_coq()
        sources = all_sources(theorems, policy, policies := built_in_policies())
    except (NoCoq, Untranslatable) as cause:
        return [_not_tried(cause)] * len(theorems)
    outcomes: dict[str, Outcome] = {}
    hopeless = cache(partial(_hopeless, policies))
    for module in dict.fromkeys(theorem.module for theorem in theorems):
        sources[f"Check{module}"] = _inspection(module, [t for t in theorems if t.module == module])
        for name in closure(sources, [f"Check{module}"]):
            if (
                problem := axioms.misuse(name, sources[name])
                or unseen_patch(name)
                or hopeless(name)
            ):
                outcomes[f"Check{module}"] = Outcome(failure=problem)
    targets = [f"Check{t.module}" for t in theorems if f"Check{t.module}" not in outcomes]
    build = Build(sources, timeout, report, recheck)
    outcomes = _admitted(build, sources, outcomes | build.run(targets, jobs), jobs)
    checked_by = coq.name + ", from the sources, and again by coqchk" * recheck
    return [
        _finding(
            theorem,
            outcomes[f"Check{theorem.module}"],
            statement_text(sources[theorem.stated_in], theorem.name),
            checked_by,
        )
        for theorem in theorems
    ]
