"""The audit as one self-contained HTML page."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from itertools import groupby

from sprcheck.checkers.audit.chain import Standing, reasons, standings
from sprcheck.checkers.audit.conventions import Difference
from sprcheck.checkers.audit.explanations import Told
from sprcheck.checkers.audit.results import Result
from sprcheck.checkers.values.tables import Values
from sprcheck.common.version import __version__
from sprcheck.output.answer import anchors_of, answer, evidence, finding
from sprcheck.output.markup import badge, link, table, tag
from sprcheck.output.pages import stepper, write_page
from sprcheck.output.phrases import GAPS_NOTE, VERDICTS, changes_text, witness_text
from sprcheck.spec.claims import CLAIMS
from sprcheck.spec.claims.claim import PLUGIN_GROUP

CELL = 17


def _claims(results: Sequence[Result], names: Sequence[str]) -> str:
    def row(index: int, result: Result) -> list[str]:
        verdict = badge(result.verdict)
        if result.example is not None:
            verdict += "<br>" + link(f"example-{names[index]}", "counterexample")
        if result.expected and not result.as_expected:
            verdict += tag("p", f"recorded as {result.expected}", "surprise")
        claim = (
            f"<a id='{names[index]}'></a>"
            + link(names[index], tag("code", result.claim))
            + tag("p", result.statement)
            + tag("p", result.source, "aside")
        )
        return [
            claim,
            verdict,
            tag("p", result.scope) + tag("p", result.request.setup.text(result.read), "aside"),
        ]

    def group(pair: tuple[int, Result]) -> str:
        if pair[1].verdict == "refuted":
            return "Claims that are false"
        if pair[1].proving:
            return "Theorems in Coq"
        return CLAIMS[pair[1].claim].group if pair[1].expected else PLUGIN_GROUP

    ordered = sorted(enumerate(results), key=lambda pair: pair[1].verdict != "refuted")
    return "".join(
        tag("h3", title) + table(("claim", "verdict", "scope"), (row(*pair) for pair in pairs))
        for title, pairs in groupby(ordered, group)
    )


def told_section(anchor: str, opening: str, told: Told) -> str:
    """`opening` is HTML."""
    if cell := told.cancellation:
        rows = ([tag("span", entry) for entry in row] for row in cell.rows)
        opening += tag("p", cell.opening) + table(cell.header, rows) + tag("p", cell.closing)
    return stepper(anchor, opening, told.frames)


def _verdicts(results: Sequence[Result], told: Mapping[int, Told]) -> Iterator[str]:
    """The table of the claims, and then each counterexample."""
    names = anchors_of(results)
    yield _claims(results, names)
    yield "<h2>Counterexamples</h2>" * bool(told)
    for index in sorted(told):
        anchor, result = f"example-{names[index]}", results[index]
        title = f"<h3>{link(anchor, tag('span', result.title))}</h3>"
        opening = title + tag("p", f"{result.problem}.") + tag("pre", result.command)
        yield told_section(anchor, opening, told[index])


def write_lemma_report(
    path: str, standing: Standing, results: Sequence[Result], told: Mapping[int, Told]
) -> None:
    name, lines = standing.lemma.name, (standing.lemma.statement, *reasons(standing))
    opening = tag("h1", name), *(tag("p", line) for line in lines), "<h2>Claims</h2>"
    write_page(path, name, [*opening, *_verdicts(results, told)])


def _heat_map(title: str, rows: Sequence[Values]) -> str:
    rounds, largest = max(len(row.values) for row in rows), max(row.n for row in rows)

    def label(x: int, y: int, text: object, fill: str = "currentColor") -> str:
        return f"<text x='{CELL * x + CELL // 2}' y='{CELL * y + 12}' fill='{fill}'>{text}</text>"

    marks = [label(s, 0, s) for s in range(1, rounds + 1)]
    for y, row in enumerate(rows, 1):
        marks.append(label(0, y, row.n))
        for s, value in enumerate(row.values, 1):
            light = 96 - 66 * value // largest
            marks.append(
                f"<rect x='{CELL * s}' y='{CELL * y}' width='{CELL - 1}' height='{CELL - 1}' "
                f"fill='hsl(212 65% {light}%)'/>"
            )
            marks.append(label(s, y, value, "#000" if light > 55 else "#fff"))
    box = f"0 0 {CELL * (rounds + 1)} {CELL * (len(rows) + 1)}"
    picture = f"<svg viewBox='{box}' role='img' aria-label='{escape(title)}'>{''.join(marks)}</svg>"
    return f"<figure>{tag('figcaption', title)}{picture}</figure>"


def _conventions(differences: Sequence[Difference]) -> Iterator[str]:
    yield "<h2>Conventions</h2>"
    if not differences:
        yield tag("p", "A quick audit leaves them out. To compare them: sprcheck conventions")
        return
    long_runs = (claim.id for claim in CLAIMS.values() if claim.has_long_counterexample)
    yield tag(
        "p",
        "Verdicts are compared at small sizes. The command sprcheck conventions also compares "
        f"{' and '.join(long_runs)}, whose counterexamples are long.",
    )
    rows = (
        [
            tag("code", each.name) + tag("p", each.meaning, "aside"),
            tag("p", f"{each.default} → {each.alternative}"),
            tag("p", witness_text(each)) + tag("p", each.scope, "aside"),
            "".join(tag("p", change) for change in changes_text(each)),
        ]
        for each in differences
    )
    yield table(("convention", "change", "first difference", "verdicts that change"), rows)


def write_report(
    path: str,
    results: Sequence[Result],
    told: Mapping[int, Told],
    differences: Sequence[Difference],
    tables: Mapping[str, Sequence[Values]],
) -> None:
    """`told` has the counterexamples, by their results' places."""
    legend = ([badge(name), tag("p", text)] for name, text in VERDICTS.items())
    surprises = sum(not result.as_expected for result in results if result.expected)
    chain = standings(results)
    page = [
        "<h1>Audit of Zhang (2026), arXiv:2607.12928</h1>",
        *answer(chain),
        *finding(results),
        *evidence(chain, results),
        "<h2>Claims</h2>",
        tag(
            "p",
            f"sprcheck {__version__}: {len(results)} checks, {surprises} not as recorded.",
        ),
        tag("p", GAPS_NOTE),
        table(("verdict", "meaning"), legend),
        *_verdicts(results, told),
        *_conventions(differences),
        "<h2>Values</h2><p>The most signs that Player-P can leave. Rows are n, columns are s.</p>",
        "<div class='figures'>",
        *(_heat_map(title, rows) for title, rows in tables.items()),
        "</div>",
    ]
    write_page(path, "sprcheck audit", page)
