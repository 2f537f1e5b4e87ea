"""What is asked: a claim of ours or of a user's, its checker, and whether it applies to a setup."""

from difflib import get_close_matches
from typing import TypeAlias

from sprcheck.checkers.audit.coverage import case_setup
from sprcheck.checkers.audit.registry import CHECKERS
from sprcheck.checkers.common.protocol import Checker, Request
from sprcheck.checkers.graphs.explore import require_searchable
from sprcheck.checkers.graphs.loops import UserRecurrence
from sprcheck.checkers.graphs.states import UserQuestion
from sprcheck.checkers.inputs.invariants import EveryInput, guarded
from sprcheck.checkers.smt.induction import ByInduction
from sprcheck.model import limits
from sprcheck.model.engine_choice import ENGINES, settle_engine
from sprcheck.model.forecasting.setup import PAPER, Setup
from sprcheck.model.game.plugins import Invariant, NodeInvariant, Question, Recurring, Sometimes
from sprcheck.spec.calibrators.view import CalibratorInvariant
from sprcheck.spec.claims import CLAIMS
from sprcheck.spec.claims.claim import AS_PRINTED, PLUGIN_GROUP, Case, Claim
from sprcheck.spec.claims.lemmas import LEMMAS
from sprcheck.spec.claims.predicates import OfRuns
from sprcheck.spec.claims.theorems import THEOREMS
from sprcheck.spec.errors import SprcheckError, require_choice

QUESTIONS = {
    Invariant: "{} holds in every reachable state.",
    CalibratorInvariant: "{} holds after every round of the calibrator.",
    NodeInvariant: "{} holds at every node of the labeler.",
    Sometimes: "{} happens in some reachable state.",
    Recurring: "{} can happen again and again, for ever.",
}

Asked: TypeAlias = str | Question


def describe(claim: Asked) -> Claim:
    if isinstance(claim, Question):
        usual = next(text for kind, text in QUESTIONS.items() if isinstance(claim, kind))
        statement = claim.statement or usual.format(claim.name)
        own = Claim(claim.name, PLUGIN_GROUP, statement, "plug-in", "graph", (Case(""),))
        if isinstance(claim, CalibratorInvariant):
            return own._replace(method="graph; search", predicate=guarded(claim))
        return own
    if claim in LEMMAS:
        raise SprcheckError(f"{claim} has several claims: use audit(lemma={claim!r})")
    if claim in THEOREMS and claim not in CLAIMS:
        raise SprcheckError(f"{claim} is a theorem for Coq: use `sprcheck prove {claim}`")
    if claim not in CLAIMS:
        close = get_close_matches(str(claim), CLAIMS, 1)
        hint = f"did you mean {close[0]}?" if close else "`sprcheck claims` lists them"
        raise SprcheckError(f"unknown claim {claim!r}: {hint}")
    return CLAIMS[claim]


def checker_for(claim: Asked) -> Checker:
    if isinstance(claim, CalibratorInvariant):
        return EveryInput(guarded(claim))
    if isinstance(claim, NodeInvariant):
        return ByInduction(claim)
    if isinstance(claim, Recurring):
        return UserRecurrence(claim)
    return CHECKERS[claim] if isinstance(claim, str) else UserQuestion(claim)


def usual_setup(claim: Asked) -> Setup:
    """The setup in which a claim is checked where none is named: the paper's, if it has a case."""
    cases = describe(claim).cases
    has_papers = cases[1:] and any(case.labeler == PAPER.labeler.name for case in cases)
    return PAPER if has_papers else case_setup(cases[0])


def refusal(claim: Claim, setup: Setup) -> str | None:
    """Why the claim says nothing of this setup, as the rest of a sentence about it."""
    method, labeler = setup.method, setup.labeler
    if claim.reads_cells and not method.rules:
        kind = "plug-in" if method.own else "method"
        return f"is about cells, and the {kind} {method.name} has none"
    if claim.calibrator and claim.calibrator != method.calibrator:
        return f"is about the calibrator {claim.calibrator}, which the method {method.name} is not"
    if claim.group == AS_PRINTED and setup.patch:
        return "is left out under a patch: it compares our own rules with the printed paper"
    if claim.group == AS_PRINTED and setup.outer:
        return "is left out with your own outer layer: it compares ours with the printed paper"
    if claim.families and labeler.strategy.family not in claim.families:
        names = " or ".join(claim.families).replace("_", "-")
        return f"is about a labeler of the family {names}, which {labeler.name} is not"
    return None


def validate(claim: Asked, request: Request) -> None:
    """Refuses a bad request before any work is done."""
    described, checker = describe(claim), checker_for(claim)
    setup = request.setup.reduced_to(
        request.setup.parts_read(checker.reads) | {"labeler"}, request.setup
    )
    if reason := refusal(described, setup) or checker.refusal(setup):
        raise SprcheckError(f"{described.id} {reason}")
    require_searchable(request.n, request.calls)
    if not isinstance(described.predicate, OfRuns):
        settle_engine(request.engine, request.setup)
    require_choice("engine", request.engine, ENGINES)
    if request.tau is not None:
        limits.require_range("tau", request.tau, 2, limits.CHECK_TAU)
    if request.h is not None:
        tau = request.tau or limits.CHECK_TAU
        limits.require_range("h", request.h, 1, tau - 1, f", since h must be less than tau = {tau}")
    if request.horizon is not None:
        limits.require_range("horizon", request.horizon, 3, limits.CHECK_HORIZON)
    constant, *exponents = request.power
    if constant <= 0 or any(abs(exponent) > 10 for exponent in exponents):
        raise SprcheckError("C must be positive, and α and β at most 10 in size")
