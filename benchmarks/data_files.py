"""Every method on one outcome file, over 20 seeds, as Markdown rows.

The arguments are those of `sprcheck forecast`:

    python benchmarks/data_files.py seattle-weather.csv --outcome precipitation --above 0
"""

import json
import subprocess
import sys
from statistics import fmean

from sprcheck.forecasting.comparison import MEASURES, margin_of
from sprcheck.model.forecasting.methods import METHODS

SEEDS = 20


def forecast(method, seed):
    options = ["--method", method, "--seed", str(seed), "--json"]
    command = [sys.executable, "-m", "sprcheck", "forecast", *sys.argv[1:], *options]
    return json.loads(subprocess.check_output(command))


for method in METHODS:
    runs = [forecast(method, seed) for seed in range(SEEDS)]
    error, bias, residual, brier, distinct = (fmean(run[m] for run in runs) for m in MEASURES)
    margin = margin_of([run["calibration_error"] for run in runs])
    print(
        f"| {method} | {error:.1f} ± {margin:.1f} | {bias:.1f} | {residual:.1f} "
        f"| {brier:.4f} | {distinct:.0f} |"
    )
