"""Claims about a whole run of SPR-Calibration."""

from collections.abc import Callable

from sprcheck.spec.calibrators.state import Boards, Run
from sprcheck.spec.claims.claim import CALIBRATION, CELL_RULES, REFUTED, TESTED, Case, Claim
from sprcheck.spec.claims.predicates import (
    FINE,
    OfRuns,
    Reading,
    within,
)


def preview_pure(calibrator: Boards, run: Run) -> Reading:
    """Previews the last round, among others, and then takes it again."""
    if run.last is None:
        return FINE
    before, z, action = run.last
    previews = [calibrator.predict(before, x) for x in (z, (1 - z) / 2, z)]
    if not previews[0] == previews[2] == action.forecast:
        return Reading(
            1,
            f"for {z} Step gives {action.forecast}, but Predict {previews[0]}, then {previews[2]}",
        )
    if calibrator.step(before, z) != (action, run.state):
        return Reading(1, "Step gives another result after previews")
    return Reading(len(run.state))


PREVIEW_PURE = Claim(
    "preview-pure",
    CALIBRATION,
    "Predict changes nothing and equals what Step returns.",
    "Section 3.1",
    "graph; sampling",
    TESTED,
    OfRuns(preview_pure),
    must_fire=CELL_RULES,
)


def longest_transcript(
    calibrator: Boards, run: Run, bound_at: Callable[[int, int], int]
) -> Reading:
    score = 0.0
    for instance in run.state:
        length = len(instance.position.reduced)
        bound = bound_at(*calibrator.scales[instance.scale])
        if length > bound:
            return within(length, bound, f"rlen on {calibrator.board_name(instance)}", "its bound")
        score = max(score, length / bound)
    return Reading(score)


def reduced_length(calibrator: Boards, run: Run) -> Reading:
    return longest_transcript(calibrator, run, lambda i, j: 2 << calibrator.tau - j)


REDUCED_LENGTH = Claim(
    "reduced-length",
    CALIBRATION,
    "rlen ≤ 2^(τ−j+1) in each instance.",
    "proof of Lemma 1",
    "graph; guided search",
    REFUTED,
    OfRuns(reduced_length),
    must_fire=CELL_RULES,
)


def distinct_forecasts(calibrator: Boards, run: Run) -> Reading:
    count, spare = len(run.ledger), calibrator.tau - calibrator.h
    if max(count - 1, 0) ** 2 > 36 << spare:
        return Reading(count, f"{count} distinct forecasts are more than 6·2^({spare}/2) + 1")
    return Reading(count)


DISTINCT_FORECASTS = Claim(
    "distinct-forecasts",
    CALIBRATION,
    "At most 6·2^((τ−h)/2) + 1 distinct forecasts are made.",
    "Lemma 2, with a constant derived in docs/findings.md",
    "graph; guided search",
    (Case("tested", "none"), *TESTED),
    OfRuns(distinct_forecasts, "forecasts"),
    must_fire=CELL_RULES,
)


def bias_ledger(calibrator: Boards, run: Run) -> Reading:
    recorded = calibrator.recorded_bias(run.state)
    return within(calibrator.true_bias(run), recorded, "the true bias", "the recorded bias")


BIAS_LEDGER = Claim(
    "bias-ledger",
    CALIBRATION,
    "Σ_p |Σ(z − p)| ≤ Σ_{G,c} |bias_G(c)|.",
    "proof of Lemma 1",
    "guided search",
    (Case("refuted", "none"), *REFUTED),
    OfRuns(bias_ledger, "ledger"),
    must_fire=CELL_RULES,
)


def bias_ledger_slack(calibrator: Boards, run: Run) -> Reading:
    cells = sum(len({cell for (cell, _), _ in instance.records}) for instance in run.state)
    allowed = calibrator.recorded_bias(run.state) + 2 * cells
    limit = f"the recorded bias plus 2 for each of {cells} cells"
    reading = within(calibrator.true_bias(run), allowed, "the true bias", limit)
    # A search that is charged for the cells it uses would never use any.
    return reading._replace(score=reading.score + 2 * cells)


BIAS_LEDGER_SLACK = Claim(
    "bias-ledger-slack",
    CALIBRATION,
    "Σ_p |Σ(z − p)| ≤ Σ_{G,c} |bias_G(c)| + 2 for each cell ever used.",
    "Lemma 1, which allows a constant a cell",
    "guided search",
    REFUTED,
    OfRuns(bias_ledger_slack, "ledger"),
    must_fire=CELL_RULES,
)
