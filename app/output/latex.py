"""Tables as LaTeX that needs no package."""

from collections.abc import Iterable, Iterator, Sequence
from textwrap import wrap

ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "[": "{[}",
        "-": "{-}",  # or two minus signs on a board would become a dash
    }
)
MONOSPACED = {"sign", "board", "reduced"}


# In characters and lines, for the article class. A wider table gets smaller, wrapped cells.
LINE, SMALL_LINE, SMALL_PAGE, MOST_COLUMNS = 60, 78, 52, 17

Rows = Sequence[Sequence[str]]


def _cell(title: str, text: str, width: int | None = None) -> str:
    """A word that is wider than its column may break anywhere."""
    words = (
        r"\allowbreak{}".join(c.translate(ESCAPES) for c in word)
        if width and len(word) > width
        else word.translate(ESCAPES)
        for word in text.split()
    )
    escaped = " ".join(words)
    styled = rf"\texttt{{{escaped}}}" if title in MONOSPACED else escaped
    return rf"\raggedright {styled}" if width else styled


def _block(columns: str, end: str, head: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    first, *rest = (f"{' & '.join(cells)} {end}" for cells in (head, *rows))
    return "\n".join(
        [rf"\begin{{tabular}}{{{columns}}}", first, r"\hline", *rest, r"\end{tabular}"]
    )


def _wrapped(header: Sequence[str], rows: Rows, widths: list[int]) -> Iterator[str]:
    """The widths are shares of the line, so the table fits whatever the margins are."""
    while sum(widths) + len(widths) > SMALL_LINE:
        widths[widths.index(max(widths))] -= 1
    shares = (
        rf"p{{\dimexpr{(width + 1) * 1000 // SMALL_LINE / 1000}\linewidth-4pt}}" for width in widths
    )
    columns, pages, used = "".join(shares), list[list[Sequence[str]]](), SMALL_PAGE
    for row in rows:
        lines = max(len(wrap(text, max(1, width))) for text, width in zip(row, widths, strict=True))
        if (used := used + lines) > SMALL_PAGE:
            pages.append([])
            used = lines
        pages[-1].append(row)
    for page in pages:
        head = (_cell("", title, width) for title, width in zip(header, widths, strict=True))
        block = _block(
            columns, r"\tabularnewline", head, (map(_cell, header, row, widths) for row in page)
        )
        yield rf"{{\scriptsize\setlength{{\tabcolsep}}{{2pt}}\noindent{block}\par\medskip}}"


def tabular(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table that is too wide or too long for a page comes as several."""
    texts = [[str(cell) for cell in row] for row in rows]
    if len(header) > MOST_COLUMNS:
        parts = (slice(k, k + MOST_COLUMNS - 1) for k in range(1, len(header), MOST_COLUMNS - 1))
        return "\n\n".join(
            tabular([header[0], *header[part]], ([row[0], *row[part]] for row in texts))
            for part in parts
        )
    widths = [max(1, *map(len, column)) for column in zip(header, *texts, strict=True)]
    if texts and (sum(widths) + 2.4 * len(widths) > LINE or len(texts) > 40):
        return "\n".join(_wrapped(header, texts, widths))
    head = (_cell("", title) for title in header)
    return _block("l" * len(header), r"\\", head, (map(_cell, header, row) for row in texts))


def comment(text: str) -> str:
    """Each line is marked, so that none of a user's text is read as TeX."""
    return "\n".join(f"% {line}".replace("^^", "^ ^") for line in text.splitlines())
