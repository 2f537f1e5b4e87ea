"""Searches the family for the policy with the largest ε. Nothing here is trusted."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import count
from math import log
from typing import Any

import numpy as np
from scipy.optimize import minimize

from sprcheck.checkers.certificates.fitting import Fitter, fixed_needs
from sprcheck.model.game.policies import Policy
from sprcheck.spec.labelers import certificate
from sprcheck.spec.labelers.certificate import Certificate
from sprcheck.spec.labelers.policy import Knobs, Row
from sprcheck.spec.labelers.two_phase import SCALE

BASE = Fraction("1.0005")  # close to 1, so that whole shifts give fine weights
UNIT = 1 / log(BASE)  # the search takes a shift as the logarithm of its weight
SLACK = 2e-5  # it costs about as much of ε, and keeps Coq's check short
STEP = 1e-6

SHARED = {
    "alpha": (0.03, 0, 0.3),
    "beta": (0.95, 0.8, 0.99),
    "kept": (0.85, 0.3, 1.2),
    "total": (0.95, 0.3, 1.2),
    "erased": (0.85, 0.3, 1.2),
    "log delta": (2.3, 0.1, 5),
    "log same rho": (-4.3, -9, -0.1),
    "log other rho": (-4.3, -9, -0.1),
    "same shift": (0, -0.1, 0.1),
    "other shift": (0, -0.1, 0.1),
}
"""Each variable's start and range. Then each side has its rows' log widths, shifts and κ."""
BY_ROW = (0, -9, 3), (0.7, 0.01, 3), (0.45, 0.02, 2.9)


def _unpacked(x: Any) -> tuple[Certificate, Knobs, list[Any]]:
    """The last axis of `x` is over several points, so that one pass gives a whole Jacobian."""
    alpha, beta, kept, total, erased = x[:5]
    knobs = Knobs(*np.exp(x[5:8]) * SCALE, *x[8:10] * UNIT)
    tables = []
    for widths, shifts, kappas in x[len(SHARED) :].reshape(2, 3, -1, x.shape[-1]):
        ends = np.cumsum(np.exp(widths), axis=0)
        starts = (ends - np.exp(widths)) / ends[-1] * knobs.delta
        tables.append((Row(starts, shifts * UNIT, kappas * SCALE), ends / ends[-1] * knobs.delta))
    return Certificate(alpha, beta, float(BASE), kept, total, erased), knobs, tables


def _room(x: Any) -> Any:
    """What each inequality has to spare, at a few points of each row."""
    c, knobs, tables = _unpacked(x)
    room = [[need.large - need.small] for need in fixed_needs(c, knobs)]
    for end, (row, ends) in zip(
        (certificate.same_ending, certificate.other_ending), tables, strict=True
    ):
        ending, low, high = end(c, knobs), np.maximum(row.start, 0) / SCALE, ends / SCALE
        shares = np.linspace(0, 1, max(4, 96 // len(low)))
        corner = np.clip(ending.delta * ending.rho, low, high)
        points = np.array([*(low + share * (high - low) for share in shares), corner])
        for need in certificate.step_two(c, ending, row, points):
            room.append((need.large - need.small).reshape(-1, x.shape[-1]))
    return np.concatenate(room) - SLACK


def _improved(start: Any, rows: int, report: Callable[[str], None]) -> Any:
    def jacobian(x: Any) -> Any:
        nudges = STEP * np.eye(len(x))
        return (_room(x[:, None] + nudges) - _room(x[:, None] - nudges)) / (2 * STEP)

    steps, slope = count(1), np.zeros(len(start))
    slope[:2] = 100
    bounds = [each[1:] for each in (*SHARED.values(), *np.repeat(BY_ROW * 2, rows, axis=0))]
    solve: Any = minimize  # its stubs refuse a plain dict of constraints
    return solve(
        lambda x: slope @ x,
        start,
        jac=lambda x: slope,
        method="SLSQP",
        bounds=bounds,
        constraints={
            "type": "ineq",
            "fun": lambda x: 100 * _room(x[:, None])[:, 0],
            "jac": lambda x: 100 * jacobian(x),
        },
        callback=lambda x: report(
            f"{rows} rows a side, step {next(steps)}: ε ≈ {1 - x[0] - x[1]:.5f}"
        ),
        options={"maxiter": 250, "ftol": 1e-6},
    ).x


def _split(x: Any, rows: int) -> Any:
    """The same policy with more rows: every row is halved, or as many of the first as fit."""
    old = x[len(SHARED) :].reshape(2, 3, -1)
    copies = 1 + (np.arange(old.shape[-1]) < rows - old.shape[-1])
    new = np.repeat(old, copies, axis=-1)
    new[:, 0] -= np.log(np.repeat(copies, copies))
    return np.append(x[: len(SHARED)], new)


def _rounded(x: Any) -> Policy:
    def ratio(scaled: Any) -> int:
        return round(float(scaled.item()) / 10**4) * 10**4

    _, knobs, tables = _unpacked(x[:, None])
    same, other = (
        tuple(
            {
                ratio(a): Row(ratio(a), round(b.item()), ratio(k))
                for a, b, k in zip(*row, strict=True)
            }.values()
        )
        for row, _ in tables
    )
    whole = Knobs(*map(ratio, knobs[:3]), *(round(shift.item()) for shift in knobs[3:]))
    return Policy("tuned", whole, same, other, BASE)


def search(rows: int, seed: int, report: Callable[[str], None]) -> Policy:
    """From one row a side, doubling. The exponents are fitted again after rounding."""
    x = np.array([each[0] for each in (*SHARED.values(), *BY_ROW * 2)])
    x, size = x * np.random.default_rng(seed).uniform(0.98, 1.02, len(x)), 1
    with np.errstate(all="ignore"):
        x = _improved(x, size, report)
        while size < rows:
            size = min(2 * size, rows)
            x = _improved(_split(x, size), size, report)
        report("fitting the exponents")
        policy = _rounded(x)
        exponents = Fitter(policy, SLACK).best_exponents(x[1] - 0.001, x[1] + 0.003)
    return replace(policy, alpha=exponents[0], beta=exponents[1]) if exponents else policy
