"""From a labeler and its exponents to a verdict: constants are fitted, and then checked."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from sprcheck.checkers.common.protocol import Example, Finding, Request
from sprcheck.model.game.labelers import policy_of, strategy_named
from sprcheck.model.game.policies import PolicyName
from sprcheck.spec.claims.theorems import (
    AB_EXPONENTS,
    THEOREMS,
    Theorem,
    error_exponent,
    exponents,
    policy_bound,
)
from sprcheck.spec.errors import SprcheckError

Exponents = tuple[Fraction, Fraction]
FALLBACK = Fraction("0.02"), Fraction("0.979")  # to name a failure where no exponents fit


@dataclass(frozen=True)
class Certification:
    """If `proved`, the labeler's inequalities hold at these exponents. Else see `problem`.

    That at most C·n^alpha·t^beta signs then survive t calls is a theorem if `bound_theorem` names
    one, and `exponent` is a theorem's if `exponent_theorem` does. Otherwise they are derived.
    """

    labeler: str
    alpha: Fraction
    beta: Fraction
    problem: str | None

    @property
    def verdict(self) -> str:
        return "unknown" if self.problem else "proved"

    @property
    def epsilon(self) -> Fraction:
        return 1 - self.alpha - self.beta

    @property
    def exponent(self) -> Fraction | None:
        """θ for the two-phase forecaster around this labeler."""
        if self.exponent_theorem:
            return dict(THEOREMS[self.exponent_theorem].numbers)["exponent"]
        return None if self.problem else error_exponent(self.epsilon)

    @property
    def bound_theorem(self) -> str | None:
        """`policy-bound` is proved once for each family, from the inequalities alone."""
        if self.problem:
            return None
        return self._own_bound() or ("policy-bound" if policy_of(self.labeler) else None)

    @property
    def exponent_theorem(self) -> str | None:
        name = f"{self.labeler}-error"
        return name if not self.problem and self._own_bound() and name in THEOREMS else None

    def _own_bound(self) -> str | None:
        """The theorem about a built-in labeler, if it is at these exponents."""
        theorem = (
            None if isinstance(self.labeler, PolicyName) else THEOREMS[f"{self.labeler}-bound"]
        )
        is_own = theorem and theorem.numbers[:3] == exponents(self.alpha, self.beta)
        return theorem.id if theorem and is_own else None

    def to_json(self) -> dict[str, Any]:
        numbers = {key: getattr(self, key) for key in ("alpha", "beta", "epsilon", "exponent")}
        texts = {key: None if number is None else str(number) for key, number in numbers.items()}
        return {
            "labeler": str(self.labeler),
            "verdict": self.verdict,
            **texts,
            "problem": self.problem,
            "bound_theorem": self.bound_theorem,
            "exponent_theorem": self.exponent_theorem,
        }


def certify_labeler(labeler: str, asked: Exponents | None = None) -> Certification:
    """Without `asked`: those that the labeler claims, or else the best that can be fitted."""
    from sprcheck.checkers.certificates import families, intervals
    from sprcheck.checkers.certificates.two_step import fitting

    if asked and not (0 <= asked[0] <= 1 and Fraction(1, 2) <= asked[1] < 1):
        raise SprcheckError("alpha must be from 0 to 1, and beta at least 1/2 and below 1")
    if (policy := policy_of(labeler)) is None:
        alpha, beta = asked or (AB_EXPONENTS[0][1], AB_EXPONENTS[1][1])
        failures = intervals.ab_failures(fitting.fitted_ab(alpha, beta))
    else:
        if not asked and policy.alpha is not None and policy.beta is not None:
            return certify_labeler(labeler, (policy.alpha, policy.beta))
        alpha, beta = asked or families.best_exponents(policy) or FALLBACK
        failures = families.fitted(policy, alpha, beta).failures()
    return Certification(labeler, alpha, beta, next(failures, None))


def theorem_for(found: Certification) -> Theorem:
    """The bound of a user's policy."""
    has_masses = strategy_named(found.labeler).first_call is not None
    return policy_bound(found.labeler, found.alpha, found.beta, has_masses)


class Certified:
    def decide(self, request: Request) -> Finding:
        if not isinstance(request.labeler, str):
            raise SprcheckError("a plug-in labeler has no inequalities: write it as a policy")
        found = certify_labeler(request.labeler)
        where = f"α = {float(found.alpha)}, β = {float(found.beta)}"
        scope = found.problem or f"{where}, over the whole domains, by interval arithmetic"
        return Finding(found.verdict, scope, details=found.to_json())

    def confirm(self, request: Request, example: Example) -> str | None:
        return None  # a failed inequality refutes nothing
