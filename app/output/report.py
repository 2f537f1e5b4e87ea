"""The audit as one self-contained HTML page."""

import json
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib.resources import files as package_files
from itertools import groupby

from sprcheck.checkers.audit.conventions import Difference
from sprcheck.checkers.audit.options import PLUGIN_GROUP
from sprcheck.checkers.audit.results import Result
from sprcheck.checkers.audit.steps import story
from sprcheck.checkers.values.tables import Values
from sprcheck.common import files
from sprcheck.common.version import __version__
from sprcheck.output.phrases import GAPS_NOTE, VERDICTS, changes_text, witness_text
from sprcheck.spec.claims import CLAIMS

CELL = 17


def _tag(name: str, text: object, style: str = "") -> str:
    """Every piece of text reaches the page through here, or through textContent."""
    return f"<{name}{f' class={style!r}' if style else ''}>{escape(str(text))}</{name}>"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head = "".join(_tag("th", title) for title in header)
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    return f"<div class='scroll'><table><tr>{head}</tr>{body}</table></div>"


def _reading(result: Result) -> str:
    labeler = result.request.labeler_name
    return f"rollback {result.rollback}" + ("" if labeler == "ab" else f", labeler {labeler}")


def _claims(results: Sequence[Result]) -> str:
    def row(index: int, result: Result) -> list[str]:
        verdict = _tag("span", result.verdict, f"verdict {result.verdict}")
        if result.example is not None:
            verdict += f"<br><a href='#example-{index}'>counterexample</a>"
        if result.expected and not result.as_expected:
            verdict += _tag("p", f"recorded as {result.expected}", "surprise")
        claim = (
            _tag("code", result.claim)
            + _tag("p", result.statement)
            + _tag("p", result.source, "aside")
        )
        return [claim, verdict, _tag("p", result.scope) + _tag("p", _reading(result), "aside")]

    def group(pair: tuple[int, Result]) -> str:
        return CLAIMS[pair[1].claim].group if pair[1].expected else PLUGIN_GROUP

    return "".join(
        _tag("h3", title) + _table(("claim", "verdict", "scope"), (row(*pair) for pair in pairs))
        for title, pairs in groupby(enumerate(results), group)
    )


def _stepper(index: int, result: Result) -> str:
    assert result.example is not None
    frames = json.dumps([frame._asdict() for frame in story(result.request, result.example)])
    return (
        f"<section class='stepper' id='example-{index}' data-frames=\"{escape(frames)}\">"
        + _tag("h3", f"{result.claim} ({_reading(result)})")
        + _tag("p", f"{result.problem}.")
        + _tag("pre", result.command)
        + "<div class='controls'><button class='back'>Back</button>"
        "<input type='range' min='0' value='0' aria-label='step'>"
        "<button class='next'>Next</button><output aria-live='polite'></output></div>"
        "<div class='board'></div><div class='panes'><dl></dl>"
        "<div><h4>Labeler</h4><pre class='tree'></pre></div></div></section>"
    )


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
    return f"<figure>{_tag('figcaption', title)}{picture}</figure>"


def write_report(
    path: str,
    results: Sequence[Result],
    differences: Sequence[Difference],
    tables: Mapping[str, Sequence[Values]],
) -> None:
    assets = package_files("sprcheck.output")
    conventions = (
        [
            _tag("code", each.name) + _tag("p", each.meaning, "aside"),
            _tag("p", f"{each.default} → {each.alternative}"),
            _tag("p", witness_text(each.witness)) + _tag("p", each.scope, "aside"),
            "".join(_tag("p", change) for change in changes_text(each)),
        ]
        for each in differences
    )
    legend = (
        [_tag("span", name, f"verdict {name}"), _tag("p", text)] for name, text in VERDICTS.items()
    )
    surprises = sum(not result.as_expected for result in results if result.expected)
    page = [
        "<!doctype html><html lang='en'><meta charset='utf-8'>",
        "<meta name='viewport' content='width=device-width, initial-scale=1'>",
        "<title>sprcheck audit</title>",
        f"<style>{assets.joinpath('report.css').read_text('utf-8')}</style>",
        "<h1>Audit of Zhang (2026), arXiv:2607.12928</h1>",
        _tag(
            "p",
            f"sprcheck {__version__}: {len(results)} checks, {surprises} not as recorded.",
        ),
        _tag("p", GAPS_NOTE),
        _table(("verdict", "meaning"), legend),
        "<h2>Claims</h2>",
        _claims(results),
        "<h2>Counterexamples</h2>",
        *(_stepper(*pair) for pair in enumerate(results) if pair[1].example is not None),
        "<h2>Conventions</h2>",
        _table(("convention", "change", "first difference", "verdicts that change"), conventions),
        "<h2>Values</h2><p>The most signs that Player-P can leave. Rows are n, columns are s.</p>",
        "<div class='figures'>",
        *(_heat_map(title, rows) for title, rows in tables.items()),
        f"</div><script>{assets.joinpath('report.js').read_text('utf-8')}</script></html>",
    ]
    with files.atomic(path) as stream:
        stream.write("\n".join(page))
