"""A whole policy file, of either family, and the one that ships as `tuned`."""

import json
from fractions import Fraction
from functools import cache
from importlib.resources import files
from typing import Any

from sprcheck.model.game.policies import Policy, StagedPolicy, TwoStepPolicy
from sprcheck.model.game.policy_files import staged, two_step
from sprcheck.model.game.policy_files.fields import decimal, require_keys, scaled
from sprcheck.spec.errors import SprcheckError
from sprcheck.spec.labelers.two_phase import SCALE

FORMAT = "sprcheck-policy"
VERSION = 1


def from_json(document: Any) -> Policy:
    is_staged = isinstance(document, dict) and staged.KEYS in document
    keys = staged.KEYS if is_staged else two_step.KEYS
    require_keys("the policy", document, f"lambda {keys}", "format version name alpha beta")
    name = document.get("name", "policy")
    if not (isinstance(name, str) and name.isprintable() and 0 < len(name) <= 80):
        raise SprcheckError("name must be a short line of text")
    if ("alpha" in document) != ("beta" in document):
        raise SprcheckError("alpha and beta go together")
    alpha, beta = (
        Fraction(scaled(key, document[key], 0, 1), SCALE) if key in document else None
        for key in ("alpha", "beta")
    )
    base = Fraction(scaled("lambda", document["lambda"], 1, 100), SCALE)
    if is_staged:
        return StagedPolicy(name, staged.read(document), base, alpha, beta)
    return TwoStepPolicy(name, *two_step.read(document), base, alpha, beta)


def to_json(policy: Policy) -> dict[str, Any]:
    numbers = {"alpha": policy.alpha, "beta": policy.beta, "lambda": policy.base}
    own = staged.written(policy) if isinstance(policy, StagedPolicy) else two_step.written(policy)
    return {
        "format": FORMAT,
        "version": VERSION,
        "name": policy.name,
        **{key: decimal(number) for key, number in numbers.items() if number is not None},
        **own,
    }


@cache
def tuned_policy() -> Policy:
    """Saved runs of `--method tuned` replay against this file, so it never changes."""
    return from_json(json.loads((files(__package__) / "tuned.json").read_bytes()))


def tuned_epsilon() -> int:
    """In units of 1/SCALE."""
    policy = tuned_policy()
    assert policy.alpha is not None and policy.beta
    return int((1 - policy.alpha - policy.beta) * SCALE)
