"""The claims, in the paper's order, with the verdicts that `audit` compares its own with."""

from typing import NamedTuple

GAME, CALIBRATION, ALGEBRA, BLACKWELL, TWO_PHASE = GROUPS = (
    "Game and labeler",
    "SPR-Calibration",
    "Algebra",
    "Blackwell layer",
    "Two-phase strategy",
)


class Case(NamedTuple):
    expected: str
    rollback: str = "labeler"
    labeler: str = "ab"


class Claim(NamedTuple):
    id: str
    group: str
    statement: str
    source: str
    method: str
    cases: tuple[Case, ...]


PROVED, EXHAUSTED, TESTED, REFUTED = (
    (Case(verdict),) for verdict in ("proved", "exhausted", "tested", "refuted")
)
BOTH_LABELERS = (Case("proved", "reuse", "two-phase"), *PROVED)
DAI_FISHELSON = "Dai and Fishelson (2026)"

_CLAIMS = (
    Claim(
        "board-order",
        GAME,
        "Under simulateGame, every + lies left of every −.",
        "Definition 1; Algorithm 2",
        "Z3, inductive; graph",
        PROVED,
    ),
    Claim(
        "labeler-deterministic",
        GAME,
        "In every node state exactly one rule applies.",
        "Algorithms 3 and 4",
        "Z3, unbounded counters; graph",
        BOTH_LABELERS,
    ),
    Claim(
        "labeler-total",
        GAME,
        "A fresh B never returns ⊥, so A restarts at most once a call and always returns a sign.",
        "Algorithm 3; proof of Lemma 6",
        "Z3, unbounded counters; graph",
        BOTH_LABELERS,
    ),
    Claim(
        "phase-invariants",
        GAME,
        "With lo ≤ hi the counts of B's halves, count = lo + hi. Phase 1: lo < M. Phase 2: the "
        "half not last called has a count k in [M, 2M], and the other in [M, 2k]. Phase 3: "
        "lo ≥ M, hi > 2M and hi ≥ 2·lo. Phase 4: lo > M, hi > 2M and hi < 2·lo.",
        "Algorithm 4",
        "Z3, inductive; graph",
        BOTH_LABELERS,
    ),
    Claim(
        "restart-doubles",
        GAME,
        "A restart more than doubles M.",
        "Algorithms 3 and 4",
        "Z3, inductive; graph",
        PROVED,
    ),
    Claim(
        "bias-depth",
        GAME,
        "A node at depth d has |b| ≤ d.",
        "Algorithm 4",
        "Z3, inductive; graph",
        BOTH_LABELERS,
    ),
    Claim(
        "survivors-in-reduced",
        GAME,
        "Every surviving sign is an entry of Red(H), so Val^red ≤ min(n, s).",
        "Definitions 3 and 4; Lemma 3",
        "graph; Z3, bounded",
        EXHAUSTED,
    ),
    Claim(
        "reduced-irreducible",
        GAME,
        "No entry of Red(H) is killed by the next, and reducing again changes nothing.",
        "Definition 3",
        "graph",
        EXHAUSTED,
    ),
    Claim(
        "rollback-deterministic",
        GAME,
        "Under rollback, the labeler's state is what replaying Red(H) gives.",
        "the prose after Definition 3",
        "graph",
        EXHAUSTED,
    ),
    Claim(
        "reduced-is-legal",
        GAME,
        "Red(H), replayed alone, only ever queries empty cells.",
        "proof of Lemma 3, which applies a bound on legal plays",
        "graph",
        (Case("exhausted", "reuse"), *REFUTED),
    ),
    Claim(
        "reduced-value-within-plain",
        GAME,
        "Val^red(n; m, s) is at most the most survivors in a play of s calls.",
        "proof of Lemma 3",
        "value search; Z3, bounded",
        (*EXHAUSTED, Case("refuted", "none")),
    ),
    Claim(
        "rollback-irrelevant",
        GAME,
        "The three readings of rollback give the same signs.",
        "Algorithm 2 against the prose after Definition 3",
        "graph",
        (Case("refuted", "reuse"), *REFUTED),
    ),
    Claim(
        "optimal-within-plain",
        GAME,
        "opt(n, s) ≤ the labeler's value ≤ min(n, s).",
        "Definition 1; Lemma 3",
        "value search",
        EXHAUSTED,
    ),
    Claim(
        "power-bound",
        GAME,
        "Val ≤ C·n^α·s^β on the computed range, for a given C, α and β.",
        "Lemma 3",
        "value search",
        EXHAUSTED,
    ),
    Claim(
        "cell-partition",
        CALIBRATION,
        "Each z in [0, 1] lies in exactly one cell's interval at each scale.",
        "Section 3.1",
        "Z3",
        PROVED,
    ),
    Claim(
        "forecast-brackets-cell",
        CALIBRATION,
        "prob(c, +) ≤ z ≤ prob(c, −) for z in the cell, each within 2^(−i) of z.",
        "Section 3.1",
        "Z3",
        PROVED,
    ),
    Claim(
        "removal-shrinks",
        CALIBRATION,
        "A removal keeps the bias's sign and never grows it.",
        "Algorithm 1",
        "Z3",
        PROVED,
    ),
    Claim(
        "bias-cap",
        CALIBRATION,
        "|bias| < 2^(j−i) + 2^(−i); an empty cell has |bias| ≤ 1.",
        "Algorithm 1; proof of Lemma 1",
        "Z3, inductive; graph",
        PROVED,
    ),
    Claim(
        "step-total",
        CALIBRATION,
        "Within 2^τ rounds some cell is admissible.",
        "Algorithm 1, which has no final return",
        "Z3, inductive; graph",
        PROVED,
    ),
    Claim(
        "preview-pure",
        CALIBRATION,
        "Predict changes nothing and equals what Step returns.",
        "Section 3.1",
        "graph; sampling",
        TESTED,
    ),
    Claim(
        "reduced-length",
        CALIBRATION,
        "rlen ≤ 2^(τ−j+1) in each instance.",
        "proof of Lemma 1",
        "graph; guided search",
        TESTED,
    ),
    Claim(
        "distinct-forecasts",
        CALIBRATION,
        "At most 6·2^((τ−h)/2) + 1 distinct forecasts are made.",
        "Lemma 2, with a constant derived in docs/findings.md",
        "graph; guided search",
        TESTED,
    ),
    Claim(
        "bias-ledger",
        CALIBRATION,
        "Σ_p |Σ(z − p)| ≤ Σ_{G,c} |bias_G(c)|.",
        "proof of Lemma 1",
        "guided search",
        REFUTED,
    ),
    Claim(
        "bias-ledger-slack",
        CALIBRATION,
        "Σ_p |Σ(z − p)| ≤ Σ_{G,c} |bias_G(c)| + 2 for each cell ever used.",
        "Lemma 1, which allows a constant a cell",
        "guided search",
        REFUTED,
    ),
    Claim(
        "interpolation",
        ALGEBRA,
        "min(n, s, C·n^α·s^β) ≤ C^(1/(1+q))·(ns)^γ, in logarithms.",
        "Lemma 3",
        "Z3, reals",
        PROVED,
    ),
    Claim(
        "exponent-balance",
        ALGEBRA,
        "The chosen h balances the two terms, at an exponent of at most 2/3 − ε/18.",
        "Section 5.1",
        "Z3, reals",
        PROVED,
    ),
    Claim(
        "potential-recurrence",
        ALGEBRA,
        "M² ≤ T + 2ηTM gives M ≤ 2ηT + √T.",
        "proof of Lemma 5",
        "Z3, reals",
        PROVED,
    ),
    Claim(
        "minimax-optimal",
        BLACKWELL,
        "μ_t attains the program's value, and that value is at most η·√Φ.",
        "Algorithm 5; proof of Lemma 5",
        "Z3; an exact dual solution",
        EXHAUSTED,
    ),
    Claim(
        "error-decomposition",
        BLACKWELL,
        "CalErr ≤ the bias term + Σ|R_p| on every run.",
        "Section 5.1",
        "Z3, inductive; sampling",
        PROVED,
    ),
    Claim(
        "potential-bound",
        BLACKWELL,
        "E[Φ_T] ≤ (2ηT + √T)² against the worst adaptive adversary.",
        "Lemma 5",
        "exact game tree",
        EXHAUSTED,
    ),
    Claim(
        "two-phase-records",
        TWO_PHASE,
        "A + record is ≥ 0 and a − record ≤ 0. An active one is at most 2^(j−i) + 1 in size, "
        "an inactive one at most 1.",
        DAI_FISHELSON,
        "Z3, inductive; graph",
        (Case("proved", "reuse", "two-phase"),),
    ),
    Claim(
        "two-phase-ledger",
        TWO_PHASE,
        "The true bias is at most the sum of the records' sizes plus T·2^−(i₀+h+2).",
        DAI_FISHELSON,
        "graph; guided search; Z3",
        (Case("tested", "reuse", "two-phase"),),
    ),
    Claim(
        "two-phase-board",
        TWO_PHASE,
        "The real board is contained in the board of the reduced play.",
        DAI_FISHELSON,
        "graph",
        (Case("exhausted", "reuse", "two-phase"),),
    ),
    Claim(
        "two-phase-reduced-length",
        TWO_PHASE,
        "rlen ≤ 2^τ at (i₀, i₀+1), ≤ 2^(τ−j+1) at the other (i₀, j), and ≤ 2^(τ−i₀−h) at finer "
        "scales.",
        DAI_FISHELSON,
        "graph; guided search",
        (Case("tested", "reuse", "two-phase"),),
    ),
    Claim(
        "two-phase-distinct-forecasts",
        TWO_PHASE,
        "At most 2^(i₀+1) + 1 + 2^(τ−i₀−h−1) distinct forecasts are made.",
        DAI_FISHELSON,
        "graph; guided search",
        (Case("tested", "reuse", "two-phase"),),
    ),
)
CLAIMS = {claim.id: claim for claim in _CLAIMS}

FOR_TWO_PHASE = {
    "labeler-total": "A new epoch answers its first request, so a node always returns a sign.",
    "phase-invariants": "Step 1 lasts exactly until δ·lo ≥ u and ρ·hi ≤ lo, and step 2 takes at "
    "most ⌊κ·hi⌋ requests.",
}
"""The statements that read differently when the labeler is two-phase."""
