"""Fits and checks a policy's certificate by the method of its family."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from sprcheck.checkers.certificates import fitting, intervals, stages
from sprcheck.model.game.policies import Policy, StagedPolicy, TwoStepPolicy
from sprcheck.spec.labelers.certificate import Certificate


class FittedTwoStep(NamedTuple):
    policy: TwoStepPolicy
    constants: Certificate

    def failures(self) -> Iterator[str]:
        return intervals.policy_failures(*self)


class FittedStaged(NamedTuple):
    policy: StagedPolicy
    witnesses: stages.Witnesses

    @property
    def constants(self) -> Certificate:
        return self.witnesses.held[0]

    def failures(self) -> Iterator[str]:
        return stages.failures(*self)


Fitted = FittedTwoStep | FittedStaged


def best_exponents(policy: Policy) -> tuple[Fraction, Fraction] | None:
    if isinstance(policy, StagedPolicy):
        return stages.best_exponents(policy)
    return fitting.best_exponents(policy)


def fitted(policy: Policy, alpha: Fraction, beta: Fraction) -> Fitted:
    if isinstance(policy, StagedPolicy):
        return FittedStaged(policy, stages.fitted(policy, alpha, beta))
    return FittedTwoStep(policy, fitting.fitted(policy, alpha, beta))
