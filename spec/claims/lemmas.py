"""The paper's results: which claims each rests on, and which results rest on it."""

from typing import NamedTuple

Check = tuple[str, str]
"""A claim, and the reading of rollback under which it is checked."""


class Lemma(NamedTuple):
    """`steps` are claims that its proof uses, and that are recorded as holding.

    If a check in `refuters` is refuted, so is the lemma. If one in `gaps` is, only its proof is.
    `flaw` then says how. `theorems` prove it in Coq: after the `repair`, if there is one.
    No finite check refutes an O(·) bound, so `disproofs` do that in Coq, as `disproved` says.
    """

    name: str
    statement: str
    steps: tuple[str, ...] = ()
    rests_on: tuple[str, ...] = ()
    refuters: tuple[Check, ...] = ()
    gaps: tuple[Check, ...] = ()
    flaw: str = ""
    repair: str = ""
    theorems: tuple[str, ...] = ()
    disproofs: tuple[str, ...] = ()
    disproved: str = ""
    unchecked: str = ""  # what no claim covers


CELL_STEPS = (
    "cell-partition",
    "forecast-brackets-cell",
    "removal-shrinks",
    "bias-cap",
    "step-total",
)
LABELER_STEPS = (
    "labeler-deterministic",
    "labeler-total",
    "phase-invariants",
    "restart-doubles",
    "bias-depth",
    "labeler-inequalities",
)
GAME_STEPS = ("board-order", "reduced-irreducible", "rollback-deterministic", "game-as-printed")
ENDLESS_GAIN = (("bias-ledger-slack", "labeler"),)
BOTH_REPAIRS = "rollback, and a record for each sign"

_LEMMAS = (
    Lemma(
        "Lemma 1",
        "The bias is at most a sum of Val^red over the scales.",
        (*CELL_STEPS, *GAME_STEPS, "survivors-in-reduced"),
        refuters=ENDLESS_GAIN,
        gaps=(
            ("bias-ledger", "labeler"),
            ("signs-settle", "labeler"),
            ("reduced-length", "labeler"),
        ),
        flaw="With rollback, a periodic input gains bias for ever.",
        repair=BOTH_REPAIRS,
        theorems=("repaired-ledger", "repaired-length", "repaired-bias"),
    ),
    Lemma(
        "Lemma 2",
        "The calibrator makes few distinct forecasts.",
        (*CELL_STEPS, "distinct-forecasts"),
        theorems=("distinct-forecasts",),
    ),
    Lemma(
        "Lemma 3",
        "Val^red is at most C·n^α·s^β, with α + β < 1.",
        (
            *LABELER_STEPS,
            *GAME_STEPS,
            "survivors-in-reduced",
            "reduced-value-within-plain",
            "interpolation",
        ),
        gaps=(
            ("reduced-value-within-plain", "none"),
            ("reduced-is-legal", "labeler"),
            ("rollback-irrelevant", "labeler"),
            ("rollback-irrelevant", "reuse"),
        ),
        flaw="Its proof treats Red(H) as a legal play, which it need not be.",
        repair="rollback",
        theorems=("ab-bound", "reduced-bound"),
        disproofs=("board-fills", "reduced-bound-fails"),
        disproved="Without rollback, dropped calls steer A/B into filling the board.",
    ),
    Lemma(
        "Lemma 4",
        "The bias is at most the sum of Lemma 1, with Lemma 3's bound.",
        rests_on=("Lemma 1", "Lemma 3"),
        refuters=ENDLESS_GAIN,
        flaw="The input that refutes Lemma 1 refutes it too.",
        repair=BOTH_REPAIRS,
        theorems=("repaired-bias", "ab-bound"),
    ),
    Lemma(
        "Lemma 5",
        "The residuals stay small, around any calibrator.",
        ("preview-pure", "minimax-optimal", "potential-recurrence", "potential-bound"),
        theorems=("mixes-exist", "potential-bound"),
    ),
    Lemma(
        "Lemma 6",
        "The forecaster runs in polynomial time.",
        ("labeler-total",),
        unchecked="No claim here is about the running time.",
    ),
    Lemma(
        "Theorem 1",
        "The expected calibration error is O(T^θ), with θ < 2/3.",
        ("error-decomposition", "exponent-balance", "spr-forecaster"),
        rests_on=("Lemma 2", "Lemma 4", "Lemma 5"),
        repair=BOTH_REPAIRS,
        theorems=("repaired-error",),
    ),
)
LEMMAS = {lemma.name: lemma for lemma in _LEMMAS}
"""Each comes after those that it rests on."""
