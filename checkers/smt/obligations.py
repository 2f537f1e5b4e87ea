"""Claims that Z3 proves, beside a search for a concrete run that breaks them."""

from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from sprcheck.checkers.common.protocol import (
    Checker,
    Example,
    Extended,
    Finding,
    Request,
    Undecided,
)
from sprcheck.checkers.graphs.judges import judge_for
from sprcheck.checkers.graphs.state_pass import refuted_by
from sprcheck.checkers.graphs.states import EveryState
from sprcheck.model.fields import exact_field, require_keys
from sprcheck.model.forecasting.setup import Setup
from sprcheck.model.game.play import Game
from sprcheck.spec.claims.claim import Proof, Subject
from sprcheck.spec.claims.obligation import Obligation
from sprcheck.spec.errors import SprcheckError


def _listed(values: dict[str, Fraction]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())


def subject_of(setup: Setup) -> Subject:
    return Subject(setup.conventions, setup.labeler.strategy)


@dataclass(frozen=True)
class Nothing(Checker):
    """The search beside a proof that needs none."""

    def decide(self, request: Request) -> Finding:
        return Finding("proved", "")

    def confirm(self, request: Request, example: Example) -> str | None:
        return None


@dataclass(frozen=True)
class ByZ3(Extended):
    """The search goes first: a run is a better counterexample than a solver's model."""

    proof: Proof

    def obligations(self, request: Request) -> list[Obligation]:
        return self.proof.obligations(subject_of(request.setup))

    def decide(self, request: Request) -> Finding:
        obligations = self.obligations(request)
        searched = self.search.decide(request)
        if searched.verdict in ("refuted", "unknown"):
            return searched
        # Not before the search, whose tables would share the memory with Z3.
        from sprcheck.checkers.smt.solver import find_model

        for obligation in obligations:
            if (values := find_model(obligation)) is None:
                continue
            if obligation.inductive:
                raise Undecided(
                    f"the inductive step {obligation.name!r} fails at {_listed(values)}, "
                    f"but no run was found to get there ({searched.scope})"
                )
            example = {
                "obligation": obligation.name,
                "values": {k: str(v) for k, v in values.items()},
            }
            return Finding("refuted", self.proof.scope, example)
        details = {**searched.details, "obligations": [each.name for each in obligations]}
        if not self.proof.complete:
            return replace(searched, scope=f"{searched.scope}; {self.proof.scope}", details=details)
        scope = self.proof.scope + f"; cross-checked on {searched.scope}" * bool(searched.scope)
        return Finding("proved", scope, None, searched.coverage, details)

    def confirm(self, request: Request, example: Example) -> str | None:
        if "obligation" not in example:
            return self.search.confirm(request, example)
        values = {name: exact_field(name, value) for name, value in example["values"].items()}
        for obligation in self.obligations(request):
            if obligation.name == example["obligation"] and not obligation.inductive:
                require_keys("values", example["values"], " ".join(obligation.variables))
                for name in set(obligation.variables) - set(obligation.reals):
                    if values[name].denominator > 1:
                        raise SprcheckError(f"{name} must be a whole number, not {values[name]}")
                with suppress(ZeroDivisionError):  # then its assumptions do not hold
                    if obligation.fails_at(values):
                        return f"{obligation.name!r} fails at {_listed(values)}"
        return None

    def first_problem(self, request: Request, example: Example) -> str | None:
        replay = self.confirm if "obligation" in example else self.search.first_problem
        return replay(request, example)


@dataclass(frozen=True)
class SurvivorsByZ3(Extended):
    """`survivors-in-reduced` on the graph, then on one small board with the game as a formula."""

    search: EveryState

    def decide(self, request: Request) -> Finding:
        found = self.search.decide(request)
        return found.followed_by(self._unrolled(request)) if found.is_pass else found

    def _unrolled(self, request: Request) -> Finding:
        from sprcheck.checkers.smt.bounded import Unrolling

        size = request.by_effort(4, 6, 8)
        n, calls = min(request.n or size, size), min(request.calls or size, size)
        with request.setup.player() as labeler:
            game = Game(n, labeler, request.rollback)
        if not game.labeler.strategy.unrolls or request.calls == 0:
            return Finding("exhausted", "")
        judge = judge_for(game, self.search.predicate)
        cells = Unrolling(game, calls).shortest(Unrolling.some_survivor_is_no_entry, judge)
        if cells is not None:
            return refuted_by(n, cells)
        return Finding("exhausted", f"Z3 on n = {n} within {calls} calls")
