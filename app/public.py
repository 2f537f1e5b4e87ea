"""The public API, gathered from where it is defined."""

from sprcheck.api import (
    Calibration,
    Play,
    audit,
    calibrate,
    check,
    compare,
    explore,
    play,
    replay,
    save_trace,
    state_graph,
    value,
)
from sprcheck.checkers.explore import Exploration
from sprcheck.checkers.values import Values
from sprcheck.checkers.verdicts import Result
from sprcheck.comparison import Summary
from sprcheck.forecaster import Forecaster
from sprcheck.model.ledger import Scores
from sprcheck.model.plugins import GameState, Invariant, Labeler
from sprcheck.simulation import Adversary, Situation, simulate
from sprcheck.spec.errors import PluginError, SprcheckError

__all__ = [
    "Adversary",
    "Calibration",
    "Exploration",
    "Forecaster",
    "GameState",
    "Invariant",
    "Labeler",
    "Play",
    "PluginError",
    "Result",
    "Scores",
    "Situation",
    "SprcheckError",
    "Summary",
    "Values",
    "audit",
    "calibrate",
    "check",
    "compare",
    "explore",
    "play",
    "replay",
    "save_trace",
    "simulate",
    "state_graph",
    "value",
]
