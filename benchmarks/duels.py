"""Each player against each labeler: the table and the plot in docs/players.md."""

import sys

from matplotlib.figure import Figure

import sprcheck
from sprcheck.model.game.labelers import LABELERS
from sprcheck.model.players.duels import PLAYERS
from sprcheck.spec.claims.theorems import WEIGHTED_EXPONENTS

SIZES = [4**k for k in range(2, 8)]
UPPER = [min(n, int(2 * n ** float(1 - WEIGHTED_EXPONENTS[2][1]))) for n in SIZES]


def row(*cells):
    print("|", " | ".join(f"{each:,}" if isinstance(each, int) else each for each in cells), "|")


def main(path):
    figure = Figure(figsize=(12, 4), layout="constrained")
    row("player", "against", *SIZES)
    row(*["---"] * (2 + len(SIZES)))
    for axes, player in zip(figure.subplots(1, 3, sharey=True), PLAYERS, strict=True):
        for labeler in LABELERS:
            duels = [sprcheck.duel(n, n, player, labeler=labeler, rollback="none") for n in SIZES]
            row(f"`{player}`", f"`{labeler}`", *(survivors := [each.survivors for each in duels]))
            axes.plot(SIZES, survivors, marker="o", markersize=3, label=labeler)
        if duels[0].promised:
            row(f"`{player}`", "its promise", *(promises := [each.promised for each in duels]))
            axes.plot(SIZES, promises, ":", color="black", label="promised")
        axes.plot(SIZES, SIZES, color="0.75", label="n")
        axes.plot(SIZES, UPPER, "--", color="0.3", label="proved for weighted")
        axes.set(title=player, xlabel="cells and calls, n", xscale="log", yscale="log")
    row("any", "`weighted`, proved at most", *UPPER)
    figure.axes[0].set(ylabel="survivors")
    figure.axes[0].legend()
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    main(sys.argv[1])
