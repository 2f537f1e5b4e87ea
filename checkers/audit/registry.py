"""Which checker decides which claim."""

from collections.abc import Callable

from sprcheck.checkers.common.protocol import Checker, Request
from sprcheck.checkers.forecasters.claims import PotentialBound, SampledRuns, SmallPrograms
from sprcheck.checkers.graphs import claims as plays
from sprcheck.checkers.graphs.claims import EveryState
from sprcheck.checkers.inputs import measures
from sprcheck.checkers.inputs.claims import (
    EndlessSignChange,
    EveryInput,
    SignChange,
    with_forecasts,
    with_ledger,
)
from sprcheck.checkers.inputs.guided import Measure
from sprcheck.checkers.smt.claims import Proof
from sprcheck.checkers.values.claims import (
    OptimalWithinPlain,
    PowerBound,
    ReducedValueWithinPlain,
)
from sprcheck.model.game.labelers import STRATEGIES
from sprcheck.spec.obligations import Obligation, algebra, nodes, outer
from sprcheck.spec.obligations.cells import CellClaims, two_phase_rounding
from sprcheck.spec.ops import Term

NODE_CLAIMS = {
    "labeler-deterministic": tuple(STRATEGIES),
    "labeler-total": tuple(STRATEGIES),
    "phase-invariants": tuple(STRATEGIES),
    "restart-doubles": ("ab",),
    "bias-depth": tuple(STRATEGIES),
}
"""The claims about a labeler's own rules, and the labelers that they make sense for."""


def _node_proof(holds: Callable[[nodes.Request], Term], problem: str, inductive: bool) -> Proof:
    def obligations(request: Request) -> list[Obligation]:
        strategy = STRATEGIES[request.labeler_name]
        if inductive:
            return nodes.by_induction(strategy, holds)
        return [nodes.for_each_node(strategy, "any node", holds)]

    return Proof("any n, any values of the counters", obligations, plays.every_node(holds, problem))


def _cell_proof(
    obligations: Callable[[CellClaims], list[Obligation]],
    measure: Measure | None = None,
    method: str = "spr",
) -> Proof:
    search = EveryInput(measure, method=method, guided=False) if measure else None
    return Proof(
        "any τ, h and real z", lambda request: obligations(CellClaims(request.conventions)), search
    )


def _real_proof(obligations: Callable[[], list[Obligation]]) -> Proof:
    return Proof("all real values of the parameters", lambda _: obligations())


CHECKERS: dict[str, Checker] = {
    "board-order": Proof(
        "any n and any labeler, when all erasable signs are erased",
        lambda _: nodes.board_order(),
        EveryState(plays.out_of_order, reads_transcript=False),
    ),
    "labeler-deterministic": _node_proof(nodes.one_rule_applies, "has not exactly one rule", False),
    "labeler-total": _node_proof(nodes.is_answered, "gives no sign", False),
    "phase-invariants": _node_proof(nodes.keeps_invariant, "breaks its invariant on a call", True),
    "restart-doubles": _node_proof(nodes.restart_doubles, "restarts without doubling M", True),
    "bias-depth": _node_proof(nodes.child_bias_within_depth, "makes too large a bias", True),
    "survivors-in-reduced": plays.SurvivorsInReduced(plays.survivor_outside_reduced),
    "reduced-irreducible": EveryState(plays.reducible),
    "rollback-deterministic": EveryState(plays.differs_from_replay),
    "reduced-is-legal": EveryState(plays.illegal_in_reduced),
    "reduced-value-within-plain": ReducedValueWithinPlain(),
    "rollback-irrelevant": plays.RollbackIrrelevant(),
    "optimal-within-plain": OptimalWithinPlain(),
    "power-bound": PowerBound(),
    "cell-partition": _cell_proof(CellClaims.cell_partition),
    "forecast-brackets-cell": _cell_proof(CellClaims.forecast_brackets_cell),
    "removal-shrinks": _cell_proof(CellClaims.removal_shrinks),
    "bias-cap": _cell_proof(CellClaims.bias_cap, measures.bias_cap),
    "step-total": _cell_proof(CellClaims.step_total, measures.step_total),
    "preview-pure": EveryInput(measures.preview_pure),
    "reduced-length": EveryInput(measures.reduced_length),
    "distinct-forecasts": EveryInput(measures.distinct_forecasts, with_forecasts),
    "bias-ledger": SignChange(measures.bias_ledger, with_ledger),
    "bias-ledger-slack": EndlessSignChange(measures.bias_ledger_slack, with_ledger),
    "interpolation": _real_proof(algebra.interpolation),
    "exponent-balance": _real_proof(algebra.exponent_balance),
    "potential-recurrence": _real_proof(algebra.potential_recurrence),
    "minimax-optimal": Proof(
        "the hedge's weights, optimality and value proved over the reals",
        lambda _: outer.minimax_optimal(),
        SmallPrograms(),
        complete=False,
    ),
    "error-decomposition": Proof("any run", lambda _: outer.error_decomposition(), SampledRuns()),
    "potential-bound": PotentialBound(),
    "two-phase-records": _cell_proof(
        CellClaims.two_phase_records, measures.two_phase_records, "two-phase"
    ),
    "two-phase-ledger": Proof(
        "the error of one rounding proved",
        lambda _: two_phase_rounding(),
        EveryInput(measures.two_phase_ledger, with_ledger, "two-phase"),
        complete=False,
    ),
    "two-phase-board": EveryState(plays.outside_reduced_board),
    "two-phase-reduced-length": EveryInput(measures.reduced_length, method="two-phase"),
    "two-phase-distinct-forecasts": EveryInput(
        measures.two_phase_distinct_forecasts, with_forecasts, "two-phase"
    ),
}
