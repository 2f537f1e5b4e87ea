"""Loads a policy file, as a labeler."""

import os

from sprcheck.common import files
from sprcheck.model.game.labelers import LABELERS
from sprcheck.model.game.policies import PolicyName
from sprcheck.model.game.policy_files import document as policy_format
from sprcheck.spec.errors import SprcheckError


def load_policy(path: files.PathLike) -> PolicyName:
    """The labeler in a policy file. Pass it wherever a labeler's name goes."""
    document, name = files.read_json(path, "sprcheck policy"), os.fspath(path)
    files.require_format(path, document, policy_format.FORMAT, policy_format.VERSION)
    try:
        policy = policy_format.from_json(document)
    except SprcheckError as error:
        raise SprcheckError(f"{name}: {error}") from None
    return PolicyName.of(os.path.join(os.curdir, name) if name in LABELERS else name, policy)
