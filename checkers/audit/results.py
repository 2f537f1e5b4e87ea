"""A verdict as users get it: with its scope, its evidence and the command that repeats it."""

import shlex
from dataclasses import dataclass
from typing import Any

from sprcheck.checkers.common.protocol import DEEP, DEFAULT_POWER, Example, Request
from sprcheck.model.game.policies import PolicyName

FAILING = ("refuted", "absent", "unknown")


@dataclass(frozen=True)
class Result:
    """A verdict with its scope. `expected` is the recorded verdict, in an audit."""

    claim: str
    verdict: str
    scope: str
    counterexample: Example | None
    problem: str | None
    coverage: dict[str, int]
    details: dict[str, Any]
    request: Request
    statement: str
    source: str
    expected: str | None = None
    witness: Example | None = None  # the play that answers a user's question with yes
    uses_rollback: bool = True
    proving: tuple[str, ...] = ()  # the arguments of `sprcheck prove`, if that gave the verdict

    @property
    def example(self) -> Example | None:
        return self.counterexample or self.witness

    @property
    def title(self) -> str:
        return f"{self.claim} (rollback {self.rollback})" if self.uses_rollback else self.claim

    @property
    def rollback(self) -> str:
        return self.request.rollback

    @property
    def proof_tried(self) -> bool:
        """A proof that had no Coq to run it has not failed."""
        return bool(self.proving) and not self.details.get("coq_missing")

    @property
    def as_expected(self) -> bool:
        """A plug-in's claim has no recorded verdict, and is expected to hold."""
        if self.expected is None:
            return self.verdict not in FAILING
        return self.verdict == self.expected

    @property
    def command(self) -> str:
        """The command line that repeats this check."""
        if self.proving:
            return shlex.join(["sprcheck", "prove", *self.proving])
        request = self.request
        words = [
            "sprcheck",
            "check",
            self.claim,
            *["--rollback", request.rollback] * self.uses_rollback,
        ]
        example = self.example or {}
        # A play with a rollback of its own, or a seeded one, was not found on the board of --n.
        is_elsewhere = "rollback" in example or self.claim == "game-as-printed"
        found_at = None if is_elsewhere else example.get("n")
        options = {
            "n": request.n or found_at,
            "calls": request.calls,
            "tau": request.tau,
            "h": request.h,
            "horizon": request.horizon,
            "seed": request.seed or None,
            "plugin": request.plugin,
            "method": getattr(request.method, "name", request.method),
            "policy" if isinstance(request.labeler, PolicyName) else "labeler": (
                None if request.labeler == "ab" else request.labeler_name
            ),
        }
        if request.power != DEFAULT_POWER:
            options |= dict(
                zip(("constant", "alpha", "beta"), map(str, request.power), strict=True)
            )
        for name, value in options.items():
            words += [] if value is None else [f"--{name}", str(value)]
        for name, value in request.conventions.changes().items():
            words += [] if name == "rollback" else ["--convention", f"{name}={value}"]
        return shlex.join(words + ["--deep"] * (request.effort == DEEP))

    def to_json(self) -> dict[str, Any]:
        return {
            "claim": self.claim,
            "rollback": self.rollback,
            "labeler": self.request.labeler_name,
            "verdict": self.verdict,
            "scope": self.scope,
            "counterexample": self.counterexample,
            "witness": self.witness,
            "problem": self.problem,
            "coverage": self.coverage,
            "details": self.details,
            "command": self.command,
            "expected": self.expected,
        }
