"""Draws a small state graph as SVG, with a row for each depth."""

from __future__ import annotations

from html import escape
from itertools import groupby
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import networkx

ROW, TALL, LETTER, MARGIN = 90, 22, 9, 30
STYLE = (
    "text{font:14px monospace;text-anchor:middle}rect{fill:#fff;stroke:#222}"
    ".call path{fill:none;stroke:#1e88e5;marker-end:url(#tip)}.call text{font-size:10px}"
    ".back path{stroke:#bbb}.back text{display:none}.call:hover path{stroke:#d32f2f}"
)
TIP = (
    "<marker id='tip' viewBox='0 0 8 8' refX='8' refY='4' markerWidth='7' markerHeight='7' "
    "orient='auto'><path d='M0 0L8 4L0 8z' fill='#555'/></marker>"
)


def _rows(graph: networkx.DiGraph[int]) -> list[list[int]]:
    """States are numbered as they were found, so each row follows the order of the one above."""
    by_depth = groupby(sorted(graph), lambda state: graph.nodes[state]["depth"])
    return [list(states) for _, states in by_depth]


def drawing(graph: networkx.DiGraph[int]) -> str:
    """A call that leads no deeper is grey. Each state and each call has its details as a title."""
    rows, wide = _rows(graph), LETTER * graph.graph["n"] + 12
    width = max(map(len, rows)) * (wide + 14) + 2 * MARGIN
    at = {
        state: (width * (2 * k + 1) // (2 * len(row)), MARGIN + ROW * depth)
        for depth, row in enumerate(rows)
        for k, state in enumerate(row)
    }
    marks = []
    for source, target, call in graph.edges(data=True):
        (x, y), (to_x, to_y) = at[source], at[target]
        if to_y > y:
            kind, path = "call", f"M{x} {y + TALL}L{to_x} {to_y}"
        else:
            bend = f"{x + 30} {y - 28} {to_x - 30} {to_y - 28 if to_y == y else to_y + TALL + 28}"
            kind, path = "call back", f"M{x} {y}C{bend} {to_x} {to_y + TALL * (to_y < y)}"
        label = f"{call['cell']}{call['sign']}"
        place = f"x='{(x + 2 * to_x) // 3}' y='{(y + TALL + 2 * to_y) // 3}'"
        marks.append(
            f"<g class='{kind}'><title>{label}: {escape(call['rules'])}</title>"
            f"<path d='{path}'/><text {place}>{label}</text></g>"
        )
    for state, data in graph.nodes(data=True):
        x, y = at[state]
        marks.append(
            f"<g class='state'><title>Red(H): {data['reduced']}</title>"
            f"<rect x='{x - wide // 2}' y='{y}' width='{wide}' height='{TALL}' rx='4'/>"
            f"<text x='{x}' y='{y + 16}'>{data['board']}</text></g>"
        )
    title = escape(", ".join(f"{name} {value}" for name, value in graph.graph.items()))
    size = f"width='{width}' height='{ROW * (len(rows) - 1) + TALL + 2 * MARGIN}'"
    head = f"<svg xmlns='http://www.w3.org/2000/svg' {size} style='background:#fff'>"
    return "\n".join(
        [head, f"<title>{title}</title><style>{STYLE}</style>{TIP}", *marks, "</svg>\n"]
    )
