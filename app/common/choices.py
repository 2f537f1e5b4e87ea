"""The labeler in a policy file, and the method that a user's arguments name."""

import os

from sprcheck.common import documents, files
from sprcheck.model.families import policy_files as policy_format
from sprcheck.model.forecasting.methods import FOR_POLICIES, USUAL, Chosen, Method, method_named
from sprcheck.model.game.labelers import LABELERS
from sprcheck.model.game.policies import PolicyName


def load_policy(path: files.PathLike) -> PolicyName:
    """The labeler in a policy file. Pass it wherever a labeler's name goes."""
    with documents.opened(path, documents.POLICY) as document:
        documents.require_format(document, documents.POLICY)
        name, policy = os.fspath(path), policy_format.from_json(document)
    return PolicyName.of(os.path.join(os.curdir, name) if name in LABELERS else name, policy)


def as_policy(policy: files.PathLike) -> PolicyName:
    return policy if isinstance(policy, PolicyName) else load_policy(policy)


def method_for(method: Chosen | None, policy: files.PathLike | None) -> Method:
    """A policy takes the place of the method's labeler."""
    if policy is None:
        return method_named(USUAL if method is None else method)
    return method_named(FOR_POLICIES if method is None else method).around(as_policy(policy))
