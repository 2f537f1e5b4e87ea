"""Writes the note's numbers, tables and pictures, from the product, into the folder given."""

import re
import sys
from fractions import Fraction
from itertools import chain
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import sprcheck
from sprcheck.checkers.coq.sources import written_sources
from sprcheck.checkers.inputs.examples import final_state
from sprcheck.model.families.numbers import decimal
from sprcheck.model.families.policy_files import weighted_policy
from sprcheck.output.plots import plot_board
from sprcheck.spec.claims.theorems import LOWER_EXPONENT, THEOREMS
from sprcheck.spec.labelers import weighted, weighted_certificate
from sprcheck.spec.players import reduction

SIGNS = {"+": "+", "-": "-", ".": r"\cdot"}


def fraction(number):
    return str(number) if number.denominator == 1 else f"{number.numerator}/{number.denominator}"


def board(text):
    return "$" + "".join(f"{{{SIGNS[each]}}}" for each in text) + "$"


def theorem_figures():
    for theorem in THEOREMS.values():
        for name, number in theorem.numbers:
            text = f"{int(number):,}".replace(",", r"\,") if number > 999 else decimal(number)
            yield f"{theorem.id} {name}", text
    yield "theorems", len(THEOREMS)
    yield "version", sprcheck.__version__
    yield "lower alpha", decimal(2 * LOWER_EXPONENT - 1)
    yield "rounds a call", reduction.rounds_a_call(1)


def policy_figures():
    policy = weighted_policy()
    yield "rows", len(policy.rows)
    yield "pieces", len(policy.rows[0].early.pieces) + len(policy.rows[0].late.pieces)
    yield "edges", 2 * len(policy.edges)
    yield "opening", decimal(Fraction(policy.knobs.opening, weighted.UNIT))
    yield "steepest", weighted.STEEPEST
    yield "rounding", fraction(weighted_certificate.ROUNDING)


def readings_figures():
    """The shortest play on which the two readings of rollback differ."""
    example = sprcheck.check("rollback-irrelevant", rollback="none").counterexample
    n, cells, rows = example["n"], example["cells"], []
    for count, cell in enumerate(cells, 1):
        plays = [sprcheck.play(n, cells[:count], rollback=each) for each in ("none", "labeler")]
        shown = (f"{board(play.board)} & {', '.join(map(str, play.reduced))}" for play in plays)
        rows.append(f"{count} & {cell} & {' & '.join(shown)} \\\\")
    yield "readings cells", n
    yield "readings rows", "\n".join(rows)


def ledger_figures():
    """The counterexample to the step of Lemma 1's proof, and the cell at fault."""
    result = sprcheck.check("bias-ledger")
    state = final_state(result.request, result.counterexample)
    cell = next(each for each in state.cells if each.plus_error and each.minus_error)
    yield "ledger rounds", state.rounds
    yield "ledger tau", state.tau
    yield "ledger scale", f"({cell.i}, {cell.j})"
    yield "ledger bias", fraction(state.bias)
    yield "ledger recorded", fraction(state.recorded_bias)
    yield "ledger record", fraction(cell.record)
    for name in ("plus", "minus"):
        forecast, error = getattr(cell, f"{name}_forecast"), getattr(cell, f"{name}_error")
        yield f"ledger {name} forecast", fraction(forecast)
        yield f"ledger {name} error", fraction(error)


def schedule_figures():
    """The inputs of the loop, as Coq has them."""
    source = written_sources()["Schedule"]
    for name in ("stem", "shielding", "loop"):
        defined = re.search(rf"Definition {name} :=(.*?)\.\n", source, re.S)[1]
        parts = re.findall(r"(?:at_level (\d) )?\[(.*?)\]", defined)
        said = (
            inputs.replace(";", ",") + f" up to level {level}" * (name == "shielding")
            for level, inputs in parts
        )
        yield f"schedule {name}", "; ".join(said)


def draw_curves(path):
    """What the shipped policy does to a call, in three of its rows."""
    figure, policy = Figure(figsize=(7, 2.6), layout="constrained"), weighted_policy()
    masses, biases = figure.subplots(1, 2)
    for share in (0.2, 0.5, 0.8):
        row = [each for each in policy.rows if each.lowest <= share * weighted.UNIT][-1]
        points = [
            (piece.start, piece.slope, curve.level + lean * weighted.log_of(piece.slope))
            for curve, lean in ((row.early, weighted.EARLY_LEAN), (row.late, weighted.LATE_LEAN))
            for piece in curve.pieces
        ]
        starts, slopes, shifts = np.array(points[1:]).T / weighted.UNIT
        masses.step(starts, slopes, where="post", label=f"share {share}")
        biases.step(starts, shifts, where="post")
    masses.set(xscale="log", xlabel="stage mass / scale", ylabel="slope w")
    biases.set(xscale="log", xlabel="stage mass / scale", ylabel="shift to the kept sign")
    masses.legend()
    figure.savefig(path)


def duel_figures(path):
    n = 128
    played = sprcheck.duel(n, n, labeler="weighted")
    plot_board(n, played.cells, played.signs, "", str(path))
    yield "duel cells", n
    yield "duel survivors", played.survivors
    yield "duel promised", played.promised


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    draw_curves(folder / "curves.pdf")
    figures = chain(
        theorem_figures(),
        policy_figures(),
        readings_figures(),
        ledger_figures(),
        schedule_figures(),
        duel_figures(folder / "duel.pdf"),
    )
    lines = (f"\\setfigure{{{name}}}{{{text}}}\n" for name, text in figures)
    (folder / "figures.tex").write_text("".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
