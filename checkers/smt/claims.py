"""Claims that Z3 proves, beside a search for a concrete run that breaks them."""

from dataclasses import dataclass, replace
from fractions import Fraction

from sprcheck.checkers.common.protocol import Checker, Example, Finding, Request, Undecided
from sprcheck.model.game.labelers import STRATEGIES
from sprcheck.spec.claims.claim import Proof, Subject
from sprcheck.spec.claims.obligation import Obligation


def _listed(values: dict[str, Fraction]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())


@dataclass(frozen=True)
class ByZ3:
    """`search` goes first: a run is a better counterexample than a solver's model."""

    proof: Proof
    search: Checker | None = None

    def obligations(self, request: Request) -> list[Obligation]:
        strategy = STRATEGIES.get(request.labeler_name, STRATEGIES["ab"])
        return self.proof.obligations(Subject(request.conventions, strategy))

    def decide(self, request: Request) -> Finding:
        from sprcheck.checkers.smt.solver import find_model

        obligations = self.obligations(request)
        searched = self.search.decide(request) if self.search else Finding("proved", "")
        if searched.verdict == "refuted":
            return searched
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
        scope = (
            f"{self.proof.scope}; cross-checked on {searched.scope}"
            if self.search
            else self.proof.scope
        )
        return Finding("proved", scope, None, searched.coverage, details)

    def confirm(self, request: Request, example: Example) -> str | None:
        if "obligation" not in example:
            return self.search.confirm(request, example) if self.search else None
        values = {name: Fraction(value) for name, value in example["values"].items()}
        for obligation in self.obligations(request):
            is_named = obligation.name == example["obligation"] and not obligation.inductive
            if is_named and obligation.fails_at(values):
                return f"{obligation.name!r} fails at {_listed(values)}"
        return None
