"""A checkpoint's file: a run's settings and outcomes, which determine all else."""

import json
import logging
import os
from base64 import b64decode, b64encode
from dataclasses import dataclass
from typing import Any, NamedTuple

from sprcheck.common import documents, files
from sprcheck.common.bits import Bits
from sprcheck.common.documents import CHECKPOINT
from sprcheck.common.locks import locked
from sprcheck.model import limits
from sprcheck.model.fields import at_line, field, of_kind, require_keys
from sprcheck.spec.conventions import CONVENTIONS
from sprcheck.spec.errors import SprcheckError

SETTINGS = "horizon seed method h i0 grid conventions"
KEPT_BATCHES = 100


class Batch(NamedTuple):
    """The rounds that one file gave, with digests of its first and its last row."""

    start: int
    rounds: int
    first: str
    last: str


@dataclass(frozen=True)
class Checkpoint:
    settings: dict[str, Any]
    outcomes: Bits
    ledger: str
    batches: list[Batch]

    def extends(self, other: "Checkpoint") -> bool:
        return self.settings == other.settings and self.outcomes.starts_with(other.outcomes)

    def to_json(self) -> dict[str, Any]:
        batches = [batch._asdict() for batch in self.batches[-KEPT_BATCHES:]]
        return CHECKPOINT.header | {
            "settings": self.settings,
            "rounds": len(self.outcomes),
            "outcomes": b64encode(self.outcomes.packed()).decode(),
            "ledger": self.ledger,
            **({"batches": batches} if batches else {}),
        }


def _outcomes(saved: Any) -> Bits:
    rounds, text = field(saved, "rounds", int), field(saved, "outcomes", str)
    limits.require_range(f"{at_line(saved, 'rounds')}rounds", rounds, 0, limits.HORIZON)
    try:
        packed = b64decode(text, validate=True)
    except ValueError:
        raise SprcheckError(
            f"{at_line(saved, 'outcomes')}outcomes is damaged: not Base64"
        ) from None
    if len(packed) != -(-rounds // 8):
        raise SprcheckError("the checkpoint is damaged: rounds and outcomes do not agree")
    return Bits.unpacked(packed, rounds)


def _batch(given: Any, rounds: int) -> Batch:
    require_keys("a batch", given, " ".join(Batch._fields))
    limits.require_range("a batch's start", given["start"], 0, rounds)
    limits.require_range("a batch's rounds", given["rounds"], 1, rounds - given["start"])
    return Batch(
        given["start"], given["rounds"], *(field(given, k, str) for k in ("first", "last"))
    )


def _from_json(saved: Any) -> Checkpoint:
    documents.require_format(saved, CHECKPOINT)
    require_keys("settings", settings := saved["settings"], SETTINGS, "policy labeler outer patch")
    always = " ".join(name for name in CONVENTIONS if name != "records")
    require_keys("conventions", settings["conventions"], always, "records")
    for name in settings["conventions"]:
        field(settings["conventions"], name, str)
    for name in {"method", "labeler", "outer"} & set(settings):
        field(settings, name, str)
    if settings["conventions"].get("records") == "shared":
        del settings["conventions"]["records"]
    outcomes = _outcomes(saved)
    batches = of_kind("batches", saved.get("batches", []), list)
    checked = [_batch(batch, len(outcomes)) for batch in batches]
    return Checkpoint(settings, outcomes, field(saved, "ledger", str), checked)


def read(path: files.PathLike) -> Checkpoint:
    with documents.opened(path, CHECKPOINT) as saved:
        return _from_json(saved)


def _require_readable(path: files.PathLike, document: dict[str, Any]) -> None:
    try:
        _from_json(documents.parse(json.dumps(document), CHECKPOINT))
    except (SprcheckError, TypeError) as error:
        raise SprcheckError(f"{path} is not saved, as it would not load: {error}") from error


def write(path: files.PathLike, new: Checkpoint, seen: set[str]) -> None:
    """`seen` has the ledger that this run last read or wrote there, and is kept up to date."""
    warn = logging.getLogger("sprcheck").warning
    _require_readable(path, document := new.to_json())
    with locked(path):
        notice = _replacement(path, new, seen)
        seen.add(new.ledger)  # an interrupt may leave either in the file
        files.write_json(path, document)
        seen.intersection_update([new.ledger])
    if notice:
        warn(notice)
    if len(new.outcomes) == new.settings["horizon"]:
        warn(
            f"the run in {path} has reached its horizon of {len(new.outcomes):,} rounds, so it can "
            "never be continued: to leave room, start with a larger --horizon or --horizon none"
        )


def _replacement(path: files.PathLike, new: Checkpoint, seen: set[str]) -> str | None:
    """What would be lost with the file that is there."""
    if files.is_stream(path) or not os.path.exists(path) or not os.path.getsize(path):
        return None
    try:
        old = read(path)
    except SprcheckError:
        return f"{path} is replaced: it held something other than a whole checkpoint"
    if seen and old.ledger not in seen:
        raise SprcheckError(
            f"another job has saved to {path} since this run read it, and its rounds would be "
            "lost: nothing was saved. Use Forecaster.resuming to hold the lock in between"
        )
    if new.extends(old):
        return None
    return (
        f"{path} held another run, of {len(old.outcomes):,} rounds, which is now replaced: "
        "to go on from a saved run, use --resume"
    )
