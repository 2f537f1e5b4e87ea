"""Damages valid files and options. The outcome must be a result, or one line that has a cause.

`make fuzz` gives each parser SPRCHECK_FUZZ_SECONDS of fresh examples.
"""

import faulthandler
import gzip
import json
import os
import re
import resource
import signal
import time
from contextlib import contextmanager

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support import ROOT

SECONDS = float(os.environ.get("SPRCHECK_FUZZ_SECONDS", "0"))
PATIENCE, MEMORY = 60, 2 << 30
TESTS = ROOT / "tests"
ODD_NUMBERS = [
    *("0", "-1", "-0.0", "2", "7", "33", "0.5", "1e3", "1e999", "1e-999", "1e999999999"),
    *("9" * 19, "9" * 300, "9" * 5000, "1/0", "1/3", "0x10", "1_0", "１", "nan", "2^64", "2^999"),
]
ODD_TEXTS = [
    *ODD_NUMBERS,
    *(
        "",
        " ",
        ",",
        ";",
        "\t",
        "\n",
        "\r",
        "\0",
        '"',
        "'",
        "“",
        "\\",
        "\\ud800",
        "\ufeff",
        "#",
        "//",
    ),
    *("/*", "[", "]", "{", "}", ":", "null", "true", "NA", "%", "-", ".", "..", "[" * 50, "\xa0"),
]
WORDS = [
    *("spr", "two-phase", "tuned", "grid", "none", "reuse", "per-sign", "open", "decreasing"),
    *("board-order", "bias-cap", "signs-settle", "power-bound", "potential-bound", "state-size"),
    *("game-as-printed", "spr-forecaster", "minimax-optimal", "cell-partition", "interpolation"),
]
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(-3, 40) | st.sampled_from([*ODD_TEXTS, *WORDS]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.just("n"), inner),
    max_leaves=4,
)


def places(value):
    """Each (container, key). Long lists give only their ends, so that the keys get their share."""
    if isinstance(value, dict | list):
        keys = list(value) if isinstance(value, dict) else sorted({0, len(value) - 1})[: len(value)]
        for key in keys:
            yield value, key
            yield from places(value[key])


@st.composite
def restructured(draw, text):
    """Still JSON, with a value replaced, removed or moved to another key."""
    document = json.loads(text)
    for _ in range(draw(st.integers(1, 2))):
        if not (found := list(places(document))):
            break
        container, key = found[draw(st.integers(0, len(found) - 1))]
        change = draw(st.sampled_from(["replace", "like", "like", "remove", "rename"]))
        if change == "replace":
            container[key] = draw(VALUES)
        elif change == "like":
            is_text = isinstance(container[key], str)
            container[key] = draw(
                st.sampled_from(ODD_NUMBERS + WORDS) if is_text else st.integers()
            )
        elif change == "rename" and isinstance(container, dict):
            container[key[::-1]] = container.pop(key)
        else:
            del container[key]
    return json.dumps(document)


@st.composite
def mistyped(draw, text):
    for _ in range(draw(st.integers(1, 3))):
        spans = [found.span() for found in re.finditer(r"[\w.]+|\W", text[:3000])] or [(0, 0)]
        start, end = spans[draw(st.integers(0, len(spans) - 1))]
        end = draw(st.sampled_from([start, end, end, len(text)]))
        text = text[:start] + draw(st.sampled_from(ODD_TEXTS) | st.text(max_size=2)) + text[end:]
    return text


@st.composite
def damaged(draw, paths):
    path = draw(st.sampled_from(paths))
    text = path.read_text(encoding="utf-8", errors="replace")
    if ".json" in path.name and draw(st.booleans()):
        parts = text.splitlines() if path.suffix == ".jsonl" else [text]
        index = draw(st.integers(0, len(parts) - 1))
        text = "\n".join(
            [*parts[:index], draw(restructured(parts[index])), *parts[index + 1 :], ""]
        )
    else:
        text = draw(mistyped(text))
    content = text.encode(draw(st.sampled_from(["utf-8"] * 6 + ["utf-16", "cp1252"])), "replace")
    spoil = draw(st.sampled_from([bytes] * 8 + [gzip.compress, lambda data: data[:-1] + b"\xff"]))
    return spoil(content)


def released(pattern):
    return damaged(sorted((TESTS / "released").glob(pattern)))


def with_file(contents, *lines):
    return st.tuples(st.sampled_from(lines).map(str.split), contents)


TABLES = damaged([p for p in sorted((TESTS / "inputs").glob("*.*")) if p.suffix != ".jsonl"])
OPTIONS = [
    "bound --method two-phase --horizon 64 --h 2 --i0 1 --grid 8",
    "play --n 6 --cells 1,2,3",
    "explore --n 2 --calls 3 --timeout 9 --max-memory 1G --engine reference",
    "value plain --n 2 --rounds 3 --calls 2 --engine reference --timeout 1",
    "calibrate z --tau 3 --h 1 --column-number 1",
    "forecast z --above 0.5 --horizon 9 --seed 1 --missing 7 --method grid --engine reference",
]


@st.composite
def options(draw):
    words = draw(st.sampled_from(OPTIONS)).split()
    index = draw(st.sampled_from([k for k, word in enumerate(words) if word[0].isdigit()]))
    words[index] = draw(st.sampled_from(ODD_NUMBERS) | mistyped(words[index]))
    return words, b""


PARSERS = {
    "trace": with_file(released("*.itf.json"), "replay f"),
    "policy": with_file(released("policy*.json"), "play --n 5 --cells 1,2,3,5,4 --policy f"),
    "checkpoint": with_file(released("*.checkpoint.json"), "forecast y --resume f"),
    "journal": with_file(
        released("*.jsonl"),
        "compare --horizons 16 --adversaries iid --seeds 1 --resume f",
        "value plain --n 2..3 --resume f",
    ),
    "table": with_file(
        TABLES,
        "forecast f --method grid",
        "forecast f --method grid --column-number 2 --above 0.5 --skip-invalid --reverse",
        "forecast f --method grid --outcome y --positive yes",
        "calibrate f --tau 5 --column-number 1",
    ),
    "options": options(),
}


@contextmanager
def caps():
    """On the processor's time, and on the memory beyond what the process already has."""

    def overrun(*_):
        faulthandler.dump_traceback(2)
        pytest.fail(f"still running after {PATIENCE} s")

    with open("/proc/self/statm") as sizes:
        held = int(sizes.read().split()[0]) * resource.getpagesize()
    limits, handler = resource.getrlimit(resource.RLIMIT_AS), signal.signal(signal.SIGPROF, overrun)
    resource.setrlimit(resource.RLIMIT_AS, (held + MEMORY, limits[1]))
    signal.setitimer(signal.ITIMER_PROF, PATIENCE)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, handler)
        resource.setrlimit(resource.RLIMIT_AS, limits)


@pytest.mark.skipif(not os.path.exists("/proc/self/statm"), reason="its caps need Linux")
@pytest.mark.parametrize("parser", PARSERS)
def test_damage_gives_a_result_or_a_cause(cli, tmp_path, monkeypatch, parser):
    (tmp_path / "y").write_text("1\n0\n")
    (tmp_path / "z").write_text("0.25\n0.75\n")
    monkeypatch.setattr(  # a worker for each missing cell would take most of the time
        "sprcheck.common.sweeps._here", lambda cells, _: ((k, cell()) for k, cell in cells.items())
    )
    statuses = []

    @settings(
        derandomize=not SECONDS,
        max_examples=500 if SECONDS else 60,
        suppress_health_check=list(HealthCheck),
    )
    @given(PARSERS[parser])
    def attempt(case):
        words, content = case
        (tmp_path / "f").write_bytes(content)
        with caps():
            ended = cli("", *words)
        statuses.append(ended.status)
        assert ended.status in (0, 1, 2, 3), ended.err
        assert "out of memory" not in ended.err
        if ended.status == 2:
            assert re.fullmatch(r"(warning: .*\n)*error: .{10,1200}\n", ended.err), ended.err

    deadline = time.monotonic() + SECONDS
    attempt()
    while time.monotonic() < deadline:
        attempt()
    print(f"{parser}: {len(statuses):,} examples, {statuses.count(2):,} refused")
    assert 2 in statuses
