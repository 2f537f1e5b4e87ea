"""Loads a policy file, as a labeler."""

import os

from sprcheck.common import documents, files
from sprcheck.model.game.labelers import LABELERS
from sprcheck.model.game.policies import PolicyName
from sprcheck.model.game.policy_files import document as policy_format


def load_policy(path: files.PathLike) -> PolicyName:
    """The labeler in a policy file. Pass it wherever a labeler's name goes."""
    with documents.opened(path, documents.POLICY) as document:
        documents.require_format(document, documents.POLICY)
        name, policy = os.fspath(path), policy_format.from_json(document)
    return PolicyName.of(os.path.join(os.curdir, name) if name in LABELERS else name, policy)
