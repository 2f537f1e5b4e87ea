"""What the calibrators are proved to keep within, on any input of at most 2^τ rounds.

For each scale, `entries` is log₂ of a bound on each board's rlen, and `cells` log₂ of a bound on
the cells that its two boards ever use. Coq's theorems and `sprcheck bound` both read these.
"""

from sprcheck.spec.ops import Term, ite, quotient, smaller


def spr_entries(tau: Term, i: Term, j: Term) -> Term:
    """Twice the paper's bound; and none but the horizon at j = i + 1, where the cap is only 2."""
    return ite(j == i + 1, tau, tau - j + 2)


def spr_cells(tau: Term, h: Term, i: Term) -> Term:
    return smaller(i + 1, tau - h - i + 2)


def spr_forecasts(tau: Term, h: Term) -> Term:
    """The grid of the middle level, and four forecasts below each full cell from there on."""
    middle = quotient(tau - h + 1, 2)
    return (2 << middle) + 1 + (4 << tau - h - middle)


def two_phase_entries(tau: Term, i0: Term, h: Term, i: Term, j: Term) -> Term:
    return ite(i > i0, tau - i0 - h, ite(j == i0 + 1, tau, tau - j + 1))


def two_phase_cells(tau: Term, i0: Term, h: Term, i: Term) -> Term:
    return ite(i > i0, smaller(i + 1, tau - i0 - h), i + 1)


def two_phase_forecasts(tau: Term, i0: Term, h: Term) -> Term:
    return (2 << i0) + 1 + quotient(1 << tau, 2 << i0 + h)
