"""HTML in which every piece of text is escaped."""

from collections.abc import Iterable, Sequence
from html import escape


def tag(name: str, text: object, style: str = "") -> str:
    """Text reaches the page through here, or through textContent."""
    return f"<{name}{f' class={style!r}' if style else ''}>{escape(str(text))}</{name}>"


def link(anchor: str, content: str) -> str:
    return f"<a href='#{anchor}'>{content}</a>"


def badge(verdict: str) -> str:
    return tag("span", verdict, f"verdict {verdict.replace(' ', '-')}")


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head = "".join(tag("th", title) for title in header)
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    return f"<div class='scroll'><table><tr>{head}</tr>{body}</table></div>"
