"""The name of a labeler that comes from a policy file."""

from typing import Self

from sprcheck.model.families.family import Policy


class PolicyName(str):
    """A labeler's name that carries its policy, and so goes wherever a built-in's name does."""

    policy: Policy

    @classmethod
    def of(cls, name: str, policy: Policy) -> Self:
        named = cls(name)
        named.policy = policy
        return named
