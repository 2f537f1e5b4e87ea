"""The algebraic steps of the paper's proofs, over the reals."""

from sprcheck.spec.claims.claim import ALGEBRA, PROVED, Claim, Proof, Subject
from sprcheck.spec.claims.obligation import Obligation
from sprcheck.spec.ops import Term, every, smaller

SCOPE = "all real values of the parameters"


def interpolation(subject: Subject) -> list[Obligation]:
    def body(log_n: Term, log_s: Term, log_c: Term, alpha: Term, beta: Term) -> Term:
        q = alpha + beta
        least = smaller(smaller(log_n, log_s), log_c + alpha * log_n + beta * log_s)
        assumption = every(log_n >= 0, log_s >= 0, log_c >= 0, alpha > 0, beta > 0, q < 1)
        return assumption, least * (1 + q) <= log_c + q * (log_n + log_s)

    return [Obligation("Lemma 3", body, ("log_n", "log_s", "log_c", "alpha", "beta"))]


INTERPOLATION = Claim(
    "interpolation",
    ALGEBRA,
    "min(n, s, C·n^α·s^β) ≤ C^(1/(1+q))·(ns)^γ, in logarithms.",
    "Lemma 3",
    "Z3, reals",
    PROVED,
    proof=Proof(SCOPE, interpolation),
)


def exponent_balance(subject: Subject) -> list[Obligation]:
    def body(epsilon: Term, gamma: Term, h: Term) -> Term:
        """The exponents and h are in units of τ."""
        assumption = every(
            epsilon > 0,
            epsilon < 1,
            gamma * (2 - epsilon) == 1 - epsilon,
            h * (5 - 4 * gamma) == 3 - 4 * gamma,
        )
        bias_exponent = h + gamma * (1 - h)
        return assumption, every(
            h > 0,
            h < 1,
            h * (6 - epsilon) == 2 + epsilon,
            4 * bias_exponent == 3 - h,
            18 * bias_exponent <= 12 - epsilon,
        )

    return [Obligation("the choice of h", body, ("epsilon", "gamma", "h"))]


EXPONENT_BALANCE = Claim(
    "exponent-balance",
    ALGEBRA,
    "The chosen h balances the two terms, at an exponent of at most 2/3 − ε/18.",
    "Section 5.1",
    "Z3, reals",
    PROVED,
    proof=Proof(SCOPE, exponent_balance),
)


def potential_recurrence(subject: Subject) -> list[Obligation]:
    def body(m: Term, eta: Term, root: Term) -> Term:
        horizon = root * root
        assumption = every(m >= 0, eta >= 0, root >= 0, m * m <= horizon + 2 * eta * horizon * m)
        return assumption, m <= 2 * eta * horizon + root

    return [Obligation("the quadratic inequality", body, ("m", "eta", "root"))]


POTENTIAL_RECURRENCE = Claim(
    "potential-recurrence",
    ALGEBRA,
    "M² ≤ T + 2ηTM gives M ≤ 2ηT + √T.",
    "proof of Lemma 5",
    "Z3, reals",
    PROVED,
    proof=Proof(SCOPE, potential_recurrence),
)
