"""Another forecast for a sign: one interval further from the cell, on both sides.

sprcheck audit --quick --plugin examples/wider_forecasts.py
"""

import sprcheck
from sprcheck.ops import PLUS, ite, larger, smaller


def prob(interval, sign, count):
    return ite(sign == PLUS, larger(0, interval - 2), smaller(interval + 3, count))


wider = sprcheck.Patch("wider", {"prob": prob})
