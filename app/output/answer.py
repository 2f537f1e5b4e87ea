"""The opening of the report: the status of each of the paper's results, and the evidence."""

import re
from collections.abc import Iterator, Sequence

from sprcheck.checkers.audit.chain import Standing, legend, reasons
from sprcheck.checkers.audit.results import Result
from sprcheck.output.bias_figure import bias_panels
from sprcheck.output.markup import badge, link, table, tag
from sprcheck.output.phrases import READINGS_NOTE
from sprcheck.spec.claims.lemmas import READINGS

BOX, GAP, TALL, RISE = 124, 8, 48, 78


def _anchor(standing: Standing) -> str:
    return standing.lemma.name.lower().replace(" ", "-")


def anchors_of(results: Sequence[Result]) -> list[str]:
    """A link for each result, which stays the same when other results come or go."""
    names: list[str] = []
    for result in results:
        parts = result.request.setup.parts(result.read & {"labeler", "rollback"}).values()
        words = ("theorem", result.claim) if result.proving else ("claim", result.claim, *parts)
        name = re.sub(r"[^a-z0-9]+", "-", "-".join(words).lower())
        names.append(f"{name}-{len(names)}" if name in names else name)
    return names


def _graph(chain: Sequence[Standing]) -> str:
    """A result stands above those that it rests on, and the theorem is at the top."""
    depth = {chain[-1].lemma.name: 0}
    for each in reversed(chain):
        depth |= dict.fromkeys(each.lemma.rests_on, depth.setdefault(each.lemma.name, 0) + 1)
    levels = [
        [s for s in chain if depth[s.lemma.name] == d] for d in range(max(depth.values()) + 1)
    ]
    levels[0].reverse()
    width = max(map(len, levels)) * (BOX + GAP)
    at = {
        each.lemma.name: (width // 2 + (2 * k + 1 - len(level)) * (BOX + GAP) // 2, RISE * d)
        for d, level in enumerate(levels)
        for k, each in enumerate(level)
    }
    edges, boxes = [], []
    for each in chain:
        x, y = at[each.lemma.name]
        edges += [
            f"<path d='M{x} {y + TALL}L{at[name][0]} {at[name][1]}'/>"
            for name in each.lemma.rests_on
        ]
        lines = [
            each.lemma.name,
            " / ".join(dict.fromkeys(status.word for status in each.readings.values())),
            *[f"repaired: {each.repaired_text}"] * bool(each.repaired_text),
        ]
        place = f"x='{x - BOX // 2}' y='{y}' width='{BOX}' height='{TALL}'"
        box = f"<rect class='{each.worst.word}' {place} rx='6'/>"
        texts = (
            f"<text x='{x}' y='{y + 15 + 13 * k}'>{line}</text>" for k, line in enumerate(lines)
        )
        boxes.append(link(_anchor(each), box + "".join(texts)))
    size = f"0 0 {width} {RISE * (len(levels) - 1) + TALL}"
    drawing = "".join(edges + boxes)
    return f"<svg class='chain' viewBox='{size}' aria-label='what rests on what'>{drawing}</svg>"


def answer(chain: Sequence[Standing]) -> Iterator[str]:
    rows = (
        [
            link(_anchor(each), tag("b", each.lemma.name))
            + "".join(tag("p", r) for r in reasons(each)),
            *(badge(status.word) for status in each.readings.values()),
            badge(each.repaired_text) if each.repaired_text else "",
        ]
        for each in chain
    )
    yield f"<div class='answer'>{table(('result', *READINGS.values(), 'repaired'), rows)}"
    yield f"<div>{_graph(chain)}"
    yield tag("p", f"{READINGS_NOTE} A box has the status with rollback first.", "aside")
    yield from (tag("p", f"{status}: {text}", "aside") for status, text in legend(chain).items())
    yield "</div></div>"


def finding(results: Sequence[Result]) -> Iterator[str]:
    for result in results:
        if result.expected and result.example and {"period", "lap"} <= result.example.keys():
            yield "<h2>Lemma 1 on a periodic input</h2><div class='bias'>"
            for panel in bias_panels(result.example, result.request.setup):
                yield f"<svg viewBox='0 0 320 215' aria-label='bias by round'>{panel}</svg>"
            yield "</div>"


def evidence(chain: Sequence[Standing], results: Sequence[Result]) -> Iterator[str]:
    names = anchors_of(results)

    def item(result: Result) -> str:
        name = names[next(k for k, each in enumerate(results) if each is result)]
        shown = link(name, tag("code", result.title))
        example = link(f"example-{name}", "counterexample") if result.example else ""
        theorem = tag("pre", result.details["theorem"]) if result.proving else ""
        says = tag("span", result.statement)
        return f"<li>{badge(result.verdict)} {says} {shown} {example}{theorem}</li>"

    yield "<h2>The results, one by one</h2>"
    for each in chain:
        lemma = each.lemma
        yield f"<section class='lemma' id='{_anchor(each)}'>"
        yield f"<h3>{link(_anchor(each), tag('span', lemma.name))}</h3>" + tag("p", lemma.statement)
        for reading, status in each.readings.items():
            yield f"<p>{READINGS[reading].capitalize()}: {badge(status.word)}</p>"
        if each.repaired_text:
            yield f"<p>{tag('span', f'With {lemma.repair}:')} {badge(each.repaired_text)}</p>"
        if below := [
            link(_anchor(s), s.lemma.name) for s in chain if s.lemma.name in lemma.rests_on
        ]:
            yield f"<p>It rests on {', '.join(below)}.</p>"
        if each.command and not any(result.proving for result in each.evidence):
            yield f"<p>To have Coq check it, run {tag('code', each.command)}</p>"
        yield f"<ul>{''.join(map(item, each.evidence))}</ul></section>"
