"""A calibrator's counterexample: as JSON, replayed on the reference, and explained."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby

from sprcheck.checkers.common.protocol import Example, Request
from sprcheck.model import limits
from sprcheck.model.forecasting.runners import ReferenceState
from sprcheck.model.forecasting.runs import Blocks, expand, runs
from sprcheck.spec.calibrators.state import Calibrator, Run
from sprcheck.spec.calibrators.view import CalibratorState


def shape_text(calibrator: Calibrator) -> str:
    return f"τ = {calibrator.tau}" + f", h = {calibrator.h}" * bool(calibrator.h)


def example_of(calibrator: Calibrator, blocks: Blocks) -> Example:
    alike = groupby((block for block in blocks if block[1]), lambda block: block[0])
    inputs = [[str(z), sum(count for _, count in group)] for z, group in alike]
    return {"method": calibrator.name, "tau": calibrator.tau, "h": calibrator.h, "inputs": inputs}


def read_example(example: Example, request: Request) -> tuple[Calibrator, Blocks]:
    limits.require_range("tau", example["tau"], 2, limits.CHECK_TAU)
    calibrator = request.setup.calibrator(example["tau"], example["h"] or None)
    return calibrator, [(Fraction(z), count) for z, count in example["inputs"]]


def replayed(request: Request, calibrator: Calibrator, blocks: Blocks) -> Iterator[Run]:
    for run in runs(calibrator, expand(blocks)):
        if not run.rounds % 256:
            request.budget.report(f"replaying round {run.rounds:,}")
        yield run


def final_state(request: Request, example: Example) -> CalibratorState | None:
    calibrator, blocks = read_example(example, request)
    last = None
    for run in replayed(request, calibrator, blocks):
        last = run
    return last and ReferenceState(calibrator, last)


def gain_per_period(calibrator: Calibrator, before: Run, after: Run) -> Fraction:
    """Σ_p of how far one period moves Σ(z − p). After k periods the bias is k times this ± O(1)."""
    earlier = dict(before.ledger)
    return calibrator.total_size(total - earlier.get(p, 0) for p, total in after.ledger)
