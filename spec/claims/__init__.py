"""The claims, in the paper's order."""

from sprcheck.spec.claims import (
    algebra,
    blackwell,
    board,
    cells,
    labelers,
    runs,
    transcripts,
    two_phase,
    values,
)

CLAIMS = {
    claim.id: claim
    for claim in (
        board.BOARD_ORDER,
        labelers.LABELER_DETERMINISTIC,
        labelers.LABELER_TOTAL,
        labelers.PHASE_INVARIANTS,
        labelers.RESTART_DOUBLES,
        labelers.BIAS_DEPTH,
        transcripts.SURVIVORS_IN_REDUCED,
        transcripts.REDUCED_IRREDUCIBLE,
        transcripts.ROLLBACK_DETERMINISTIC,
        transcripts.REDUCED_IS_LEGAL,
        values.REDUCED_VALUE_WITHIN_PLAIN,
        transcripts.ROLLBACK_IRRELEVANT,
        values.OPTIMAL_WITHIN_PLAIN,
        values.POWER_BOUND,
        cells.CELL_PARTITION,
        cells.FORECAST_BRACKETS_CELL,
        cells.REMOVAL_SHRINKS,
        cells.BIAS_CAP,
        cells.STEP_TOTAL,
        runs.PREVIEW_PURE,
        runs.REDUCED_LENGTH,
        runs.DISTINCT_FORECASTS,
        runs.BIAS_LEDGER,
        runs.BIAS_LEDGER_SLACK,
        algebra.INTERPOLATION,
        algebra.EXPONENT_BALANCE,
        algebra.POTENTIAL_RECURRENCE,
        blackwell.MINIMAX_OPTIMAL,
        blackwell.ERROR_DECOMPOSITION,
        blackwell.POTENTIAL_BOUND,
        two_phase.TWO_PHASE_RECORDS,
        two_phase.TWO_PHASE_LEDGER,
        transcripts.TWO_PHASE_BOARD,
        two_phase.TWO_PHASE_REDUCED_LENGTH,
        two_phase.TWO_PHASE_DISTINCT_FORECASTS,
    )
}
