"""Which of a request's options each claim reads, so that the others are not ignored in silence."""

from sprcheck.checkers.common.protocol import DEEP, DEFAULT_POWER, Request
from sprcheck.spec.claims.claim import AS_PRINTED, BLACKWELL, GAME, TWO_PHASE, Claim
from sprcheck.spec.claims.predicates import OfRuns
from sprcheck.spec.conventions import CONVENTIONS

PLUGIN_GROUP = "Plug-in claims"
ON_GRAPHS = {"n", "calls", "deep", "engine", "max-memory", "labeler", "rollback", "game"}
ON_VALUES = ON_GRAPHS - {"rollback"}
LAYERS = {"rollback", "game", "calibrator", "forecaster"}
OWN = {
    "rollback-irrelevant": ON_GRAPHS - {"engine"},
    "optimal-within-plain": ON_VALUES,
    "power-bound": ON_VALUES | {"power"},
    "player-promise": {"n", "calls", "deep"},
    "promise-within-optimal": {"n", "calls", "deep"},
    "minimax-optimal": {"deep", "tie_break"},
    "error-decomposition": {"deep", "method", "seed", *LAYERS},
    "potential-bound": {"deep", "method", "h", "horizon", "max-memory", *LAYERS},
    "state-size": {"seed", *LAYERS} - {"forecaster"},
    "round-work": {"deep", "seed", *LAYERS},
    "game-as-printed": {"engine", "seed", "labeler", "rollback", "game"},
    "labeler-inequalities": {"labeler"},
    "grid-forecaster": {"deep", "engine", "seed"},
}


def options_read(claim: Claim) -> set[str]:
    """Options by name; a convention by its name or its layer."""
    if claim.id in OWN and claim.group != PLUGIN_GROUP:
        return OWN[claim.id]
    if isinstance(claim.predicate, OfRuns):
        read = {"tau", "h", "seed", "deep", "engine", "max-memory", *LAYERS} - {"forecaster"}
        return read if claim.proof or claim.group == TWO_PHASE else read | {"method", "labeler"}
    if claim.predicate or claim.group in (GAME, PLUGIN_GROUP):
        return ON_GRAPHS | {"seed"} if claim.proof else ON_GRAPHS
    return {"deep", "engine", "seed", *LAYERS} if claim.group in (BLACKWELL, AS_PRINTED) else set()


def idle_options(claim: Claim, request: Request, also_given: set[str]) -> list[str]:
    """The options that were given but play no part, as on the command line."""
    read = options_read(claim)
    sizes = ("n", "calls", "tau", "h", "horizon")
    given = {name: getattr(request, name) is not None for name in sizes} | {
        "seed": request.seed != 0,
        "deep": request.effort == DEEP,
        "engine": request.engine == "fast",
        "method": request.method is not None,
    }
    idle = [f"--{name}" for name in (*filter(given.get, given), *also_given) if name not in read]
    if request.power != DEFAULT_POWER and "power" not in read:
        idle.append("--constant, --alpha or --beta")
    if request.engine == "fast" and "engine" in read and not isinstance(request.labeler, str):
        idle.append("--engine, with a plug-in labeler,")
    for name in request.conventions.changes():
        if name != "rollback" and not {name, CONVENTIONS[name].layer} & read:
            idle.append(f"--convention {name}")
    return idle
