"""audit, claims, check, replay and conventions."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

import sprcheck
from sprcheck.commands import options
from sprcheck.commands.options import FAILING_STATUS, UNKNOWN, command
from sprcheck.commands.printing import print_example, print_result, print_story
from sprcheck.output.console import Console
from sprcheck.output.latex import comment
from sprcheck.spec.claims import CLAIMS

if TYPE_CHECKING:
    from sprcheck.checkers.audit.results import Result
    from sprcheck.reading.plugins import Plugin

REPORTED_CELLS = 16


def _from_plugin(result: Result, path: str | None) -> Result:
    return replace(result, request=replace(result.request, plugin=path))


def _write_report(console: Console, path: str, results: list[Result], jobs: int | None) -> None:
    from functools import partial

    from sprcheck.checkers.audit.conventions import audit_conventions
    from sprcheck.checkers.audit.explanations import tell
    from sprcheck.checkers.common.processes import all_answers
    from sprcheck.output.report import write_report

    players = {
        "Against A/B": partial(sprcheck.value, "plain", engine="reference"),
        "Against two-phase": partial(
            sprcheck.value, "plain", labeler="two-phase", engine="reference"
        ),
        "Against optimal play": partial(sprcheck.value, "optimal"),
    }
    sizes = range(1, REPORTED_CELLS + 1)
    work: dict[Any, Any] = {
        index: partial(tell, result.claim, result.request, result.example)
        for index, result in enumerate(results)
        if result.example is not None
    }
    failed = list(work)
    work |= {(title, n): partial(value, n) for title, value in players.items() for n in sizes}
    answers = all_answers(work, jobs)
    told = {index: answers[index] for index in failed}
    tables = {title: [answers[title, n] for n in sizes] for title in players}
    differences = audit_conventions([], jobs, console.progress, with_long_runs=False)
    write_report(path, results, told, differences, tables)


@command(
    options.deep,
    click.option("--proofs", is_flag=True, help="Have Coq check the theorems too."),
    click.option("--verbose", is_flag=True, help="Show every verdict and counterexample."),
    options.output("--report", "F.html", "Also write a page with all the results."),
    options.plugin,
    options.labeler,
    options.timeout(1500, "For each check."),
    options.jobs,
    options.engine,
    keeps_results=True,
)
def audit(
    console: Console,
    verbose: bool,
    report: str | None,
    own: Plugin,
    labeler: str | None,
    as_json: bool,
    **settings: Any,
) -> int:
    """Decide every claim, and compare with the recorded verdicts."""
    from sprcheck.checkers.audit.chain import standings
    from sprcheck.commands.summary import print_detail, print_summary
    from sprcheck.common.arguments import warn_idle

    claims = own.every("claim")
    warn_idle(["--labeler"] * bool(labeler and not claims), "an audit without a plug-in's claims")
    if claims:
        settings |= {
            "labeler": own.pick("labeler", labeler),
            "method": own.pick("calibrator", None),
        }
    found = sprcheck.audit(invariants=claims, progress=console.progress, **settings)
    results = [each if each.expected else _from_plugin(each, own.path) for each in found]
    if report and not console.is_interrupted:
        _write_report(console, report, results, settings["jobs"])
    chain = standings(results)
    surprises = [result for result in results if not result.as_expected]
    if as_json:
        lemmas = [each.to_json() for each in chain]
        console.json({"results": [result.to_json() for result in results], "lemmas": lemmas})
    else:
        if verbose or any(each.was_stopped for each in results):
            print_detail(console, results, with_examples=verbose)
        print_summary(console, chain, results)
    for result in (each for each in surprises if not (each.proving or console.is_interrupted)):
        expected = result.expected or "it to hold"
        console.note(
            "unexpected",
            f"{result.title} is {result.verdict}; expected {expected}",
        )
    for cause in dict.fromkeys(result.scope for result in surprises if result.proving):
        console.note("unknown", cause)
    if not surprises:
        return 0
    return UNKNOWN if all(result.verdict == "unknown" for result in surprises) else 1


@command(options.plugin)
def claims(console: Console, own: Plugin, as_json: bool) -> None:
    """List the claims."""
    listed = list(CLAIMS.values())
    if own.path:
        from sprcheck.checkers.audit.questions import describe

        listed += map(describe, own.every("claim"))
    if as_json:
        keys = ("id", "statement", "source", "group", "method")
        console.json({"claims": [{key: getattr(claim, key) for key in keys} for claim in listed]})
    else:
        console.table(
            ("id", "statement", "source"), ((c.id, c.statement, c.source) for c in listed)
        )


@command(
    click.argument("claim", required=False),
    click.option("--n", type=options.WHOLE, help="The number of cells."),
    options.calls,
    click.option(
        "--tau", type=options.WHOLE, help="For a calibrator's claims: it runs 2^tau rounds."
    ),
    options.h,
    click.option("--horizon", type=options.WHOLE, help="For potential-bound: the largest T."),
    click.option("--constant", "--C", default="2", show_default=True, help="C, for power-bound."),
    click.option("--alpha", default="0.49", show_default=True, help="For power-bound."),
    click.option("--beta", default="0.49", show_default=True, help="For power-bound."),
    click.option("--seed", type=options.WHOLE, default=0, help="For the searches that sample."),
    options.game,
    options.method,
    options.deep,
    options.timeout(1500, "After this the verdict is unknown."),
    options.max_memory,
    options.output("--trace", "F.itf.json", "Save the counterexample."),
    options.full,
    options.latex,
    options.engine,
    keeps_results=True,
)
def check(
    console: Console,
    claim: str | None,
    own: Plugin,
    labeler: str | None,
    trace: str | None,
    full: bool,
    style: str,
    as_json: bool,
    **settings: Any,
) -> int:
    """Decide one claim. Exits 1 if it is refuted, 3 if unknown."""
    from sprcheck.checkers.audit.questions import checker_for, describe
    from sprcheck.checkers.audit.steps import story

    if (chosen := own.pick("claim", claim)) is None:
        raise click.UsageError("name a claim: `sprcheck claims` lists them")
    describe(chosen)
    reads = checker_for(chosen).reads
    power = settings.pop("constant"), settings.pop("alpha"), settings.pop("beta")
    settings["method"] = own.pick("calibrator", settings["method"], "method" in reads)
    result = sprcheck.check(
        chosen,
        labeler=own.pick("labeler", labeler, "labeler" in reads),
        power=power,
        progress=console.progress,
        **settings,
    )
    result = _from_plugin(result, own.path)
    if trace and result.example is not None:
        sprcheck.save_trace(result, trace)
    elif trace:
        console.note("note", f"there is no counterexample, so {trace} was not written")
    if as_json:
        console.json(result.to_json())
    elif style == "latex":
        console.say(comment(f"{result.title}: {result.verdict}"), comment(result.command))
        if result.example is not None:
            print_story(console, story(result.request, result.example), style)
    else:
        print_result(console, result, full)
    return FAILING_STATUS.get(result.verdict, 0)


@command(
    click.argument("trace", type=options.INPUT),
    options.game,
    options.method,
    options.full,
    options.latex,
)
def replay(
    console: Console,
    trace: str,
    own: Plugin,
    labeler: str | None,
    method: str | None,
    full: bool,
    style: str,
    as_json: bool,
    **reading: Any,
) -> int:
    """Replay a saved trace, also under other rules. Exits 1 if it is not reproduced."""
    from sprcheck.api.checks import replay_file

    labelers, claims, calibrators = map(own.offered, ("labeler", "claim", "calibrator"))
    labeler, method = own.pick("labeler", labeler, False), own.pick("calibrator", method, False)
    found = replay_file(
        trace, labelers, claims, calibrators, labeler=labeler, method=method, **reading
    )
    own.note_use(setup := found.request.setup)
    own.pick("claim", found.claim, False)
    answer = f"{'reproduced' if found.is_reproduced else 'not reproduced'}: {found.sentence}"
    ran_on = f"replayed on {setup.text(found.read) or 'the rules alone'}"
    if as_json:
        problem, reason = (found.sentence, None) if found.is_reproduced else (None, found.sentence)
        named = {part: setup.parts(found.read).get(part) for part in ("method", "labeler")}
        console.json(
            {"reproduced": found.is_reproduced, "problem": problem, "reason": reason} | named
        )
    elif style == "latex":
        print_story(console, found.frames, style)
        console.say(comment(ran_on), comment(answer))
    else:
        print_example(console, found.claim, found.request, found.example, found.frames, full)
        console.prose(ran_on, answer)
    return int(not found.is_reproduced)


@command(
    click.argument("names", nargs=-1),
    options.jobs,
    options.timeout(120, "For each check."),
    keeps_results=True,
)
def conventions(
    console: Console, names: tuple[str, ...], jobs: int | None, timeout: float, as_json: bool
) -> int:
    """Change each convention alone, and show what differs."""
    from sprcheck.checkers.audit.conventions import audit_conventions
    from sprcheck.output.phrases import changes_text, witness_text

    differences = audit_conventions(list(names), jobs, console.progress, timeout=timeout)
    status = UNKNOWN * any(each.undecided for each in differences)
    if as_json:
        console.json({"conventions": [each.to_json() for each in differences]})
        return status
    for each in differences:
        console.say(
            f"{each.name}: {each.default} → {each.alternative} ({each.meaning})",
            f"  first difference: {witness_text(each)}",
            f"  scope: {each.scope}",
            f"  verdicts that change: {'; '.join(changes_text(each))}",
        )
    console.say(
        "", "Verdicts are compared at small sizes: `check --convention NAME=VALUE` goes further."
    )
    return status
