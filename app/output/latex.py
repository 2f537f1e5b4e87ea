"""Tables as LaTeX that needs no package."""

from collections.abc import Iterable, Sequence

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


def tabular(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(cells: Iterable[str]) -> str:
        return " & ".join(cells) + r" \\"

    def cell(title: str, content: object) -> str:
        text = str(content).translate(ESCAPES)
        return rf"\texttt{{{text}}}" if title in MONOSPACED else text

    return "\n".join(
        [
            rf"\begin{{tabular}}{{{'l' * len(header)}}}",
            line(title.translate(ESCAPES) for title in header),
            r"\hline",
            *(line(map(cell, header, row)) for row in rows),
            r"\end{tabular}",
        ]
    )
