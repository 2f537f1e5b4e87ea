"""An outer layer that bisects. It previews about log K grid points, where the paper's takes all.

sprcheck audit --quick --plugin examples/bisecting_layer.py
"""

import sprcheck


def choose(preview):
    """It looks for two neighbours whose residuals point at each other, and hedges between them."""
    low, high = 0, preview.size
    if preview.residual(low) <= 0:
        return [(low, 1)]
    if preview.residual(high) >= 0:
        return [(high, 1)]
    while high - low > 1:
        middle = (low + high) // 2
        if preview.residual(middle) == 0:
            return [(middle, 1)]
        low, high = (middle, high) if preview.residual(middle) > 0 else (low, middle)
    return [(low, -preview.residual(high)), (high, preview.residual(low))]


bisecting = sprcheck.OuterLayer("bisecting", choose)
