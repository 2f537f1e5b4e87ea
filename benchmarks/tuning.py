"""Measures the forecasters' free choices, as Markdown tables.

Defaults are chosen on the tuning adversaries and seeds from 1000 up. The other adversaries, and
the seeds that `sprcheck compare` uses, play no part in the choice.
"""

from statistics import fmean, geometric_mean

from sprcheck import simulate
from sprcheck.spec import blackwell, calibration, grid, two_phase_calibration
from sprcheck.spec.conventions import TIE_BREAKS

TUNING = ("iid", "drift", "contrarian")
HELD_OUT = ("switching", "greedy")
TAUS = (12, 14, 16, 18, 20)
SEEDS = range(1000, 1008)


def mean_error(adversaries, method, settings_for):
    """The geometric mean, over adversaries and horizons, of the mean calibration error."""
    return geometric_mean(
        fmean(
            simulate(
                1 << tau, adversary, seed, method=method, engine="fast", **settings_for(tau)
            ).calibration_error
            for seed in SEEDS
        )
        for adversary in adversaries
        for tau in TAUS
    )


def candidates():
    for method in ("spr", "two-phase"):
        for name in TIE_BREAKS:
            yield method, f"tie-break {name}", lambda _, n=name: {"conventions": {"tie_break": n}}
    for shift in (-2, -1, 1):
        yield "spr", f"h {shift:+}", lambda tau, d=shift: {"h": calibration.default_h(tau) + d}
    for shift in (-1, 1):
        yield (
            "two-phase",
            f"i₀ {shift:+}",
            lambda tau, d=shift: {"i0": two_phase_calibration.default_i0(tau) + d},
        )
    for shift in (-2, 2):
        yield (
            "two-phase",
            f"h {shift:+}",
            lambda tau, d=shift: {
                "h": two_phase_calibration.default_h(tau, two_phase_calibration.default_i0(tau)) + d
            },
        )
    for factor in (2, 4):
        yield (
            "two-phase",
            f"η / {factor}",
            lambda tau, f=factor: {"grid": f * blackwell.grid_size(1 << tau, tau, "dyadic")},
        )
    for density in (1, 2, 3, 4, 6):
        yield (
            "grid",
            f"K = {density}·T^(1/3)",
            lambda tau, d=density: {"grid": grid.grid_size(1 << tau, d)},
        )


def main():
    print("| method | choice | tuning adversaries | held out |\n| --- | --- | --- | --- |")
    for method, choice, settings_for in candidates():
        errors = (mean_error(group, method, settings_for) for group in (TUNING, HELD_OUT))
        print(
            f"| {method} | {choice} | " + " | ".join(f"{error:.0f}" for error in errors) + " |",
            flush=True,
        )


if __name__ == "__main__":
    main()
