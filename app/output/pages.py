"""Self-contained HTML pages, and the stepper with which they show a play."""

import json
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files as package_files

from sprcheck.checkers.audit.steps import Frame
from sprcheck.common import files
from sprcheck.output.markup import tag


def stepper(anchor: str, opening: str, frames: Sequence[Frame]) -> str:
    """`opening` is HTML."""
    steps = json.dumps([frame._asdict() for frame in frames])
    return (
        f"<section class='stepper' id='{anchor}' data-frames=\"{escape(steps)}\">{opening}"
        "<div class='controls'><button class='back'>Back</button>"
        "<input type='range' min='0' value='0' aria-label='step'>"
        "<button class='next'>Next</button><output aria-live='polite'></output></div>"
        "<div class='board'></div><div class='panes'><dl></dl>"
        "<div><h4>Labeler</h4><pre class='tree'></pre></div></div></section>"
    )


def write_page(path: str, title: str, body: Iterable[str]) -> None:
    assets = package_files("sprcheck.output")
    page = [
        "<!doctype html><html lang='en'><meta charset='utf-8'>",
        "<meta name='viewport' content='width=device-width, initial-scale=1'>",
        tag("title", title),
        f"<style>{assets.joinpath('report.css').read_text('utf-8')}</style>",
        *body,
        f"<script>{assets.joinpath('report.js').read_text('utf-8')}</script></html>",
    ]
    with files.atomic(path) as stream:
        stream.write("\n".join(page))
