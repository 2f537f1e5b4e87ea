"""A whole policy file, of either family, and the one that ships as `tuned`."""

import json
from fractions import Fraction
from functools import cache
from importlib.resources import files
from typing import Any

from sprcheck.model.fields import is_line, require_keys
from sprcheck.model.game.policies import Policy, StagedPolicy, TwoStepPolicy
from sprcheck.model.game.policy_files import staged, two_step
from sprcheck.model.game.policy_files.fields import decimal, scaled
from sprcheck.spec.errors import SprcheckError
from sprcheck.spec.labelers.two_phase import SCALE

FORMAT = "sprcheck-policy"
VERSION = 1


def from_json(document: Any) -> Policy:
    given = document if isinstance(document, dict) else {}
    # A misspelt `stages` is still a list, where the other family has none.
    is_staged = staged.KEYS in given or any(isinstance(each, list) for each in given.values())
    keys = staged.KEYS if is_staged else two_step.KEYS
    require_keys("the policy", document, f"lambda {keys}", "format version name alpha beta")
    name = document.get("name", "policy")
    if not (isinstance(name, str) and is_line(name) and len(name) <= 80):
        raise SprcheckError("name must be a line of text, of 1 to 80 characters")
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
