import subprocess
import sys

import pytest
from support import HALVING, ROOT

import sprcheck

SHORT = ROOT / "examples" / "short_transcripts.py"


def test_halving_example(cli):
    values = cli("value plain --n 8 --json --plugin", HALVING).json["values"]
    assert values[:4] == [1, 2, 3, 3]
    best = sprcheck.value("optimal", 8).values
    assert all(a <= b for a, b in zip(best, values, strict=True))
    assert values[7] < 8
    assert f"halving {values}" in subprocess.check_output([sys.executable, HALVING], text=True)


def test_invariant_example(cli):
    ended = cli("check --json --trace t.json --plugin", SHORT)
    example = ended.json["counterexample"]
    assert ended.status == 1
    assert len(sprcheck.play(example["n"], example["cells"]).reduced) > example["n"]
    fewer = cli(f"check --n {example['n']} --calls {len(example['cells']) - 1} --plugin", SHORT)
    assert fewer.status == 0
    cli("replay t.json").assert_refused("--plugin")
    assert cli("replay t.json --json --plugin", SHORT).json["reproduced"]
    assert f"refuted {example}" in subprocess.check_output([sys.executable, SHORT], text=True)


def test_an_invariant_that_fails_at_the_start():
    result = sprcheck.check(sprcheck.Invariant("never-empty", lambda state: "+" in state.board))
    assert result.counterexample == {"n": 1, "cells": []}


LABELERS = {
    "lambda s, c: (random.choice('+-'), s)": "nondeterministic",
    "lambda s, c: ('+-'[next(count) // 4 % 2], s)": "nondeterministic",
    "lambda s, c: ('+', object())": "nondeterministic",
    "lambda s, c: 1 / (c - 3) and ('+', s)": "ZeroDivisionError",
    "lambda s, c: exit(0)": "crashed",
    "lambda s, c: ('+', [c])": "not hashable",
    "lambda s, c: (1, s)": 'must return ("+" or "-"',
}
PREAMBLE = "import itertools, random, sprcheck\ncount = itertools.count()\n"


@pytest.mark.parametrize("label", LABELERS)
@pytest.mark.parametrize(
    "line", ["value plain --n 6", "check reduced-is-legal --n 6", "explore --n 6"]
)
def test_a_faulty_labeler_gives_no_verdict(cli, tmp_path, label, line):
    (tmp_path / "own.py").write_text(f"{PREAMBLE}x = sprcheck.Labeler('own', lambda n: 0, {label})")
    cli(line, "--plugin", "own.py").assert_refused("plug-in", LABELERS[label])


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("x = sprcheck.Invariant('own', lambda s: next(count) < 20)", "nondeterministic"),
        ("x = sprcheck.Invariant('own', lambda s: s.missing)", "AttributeError"),
        ("x = sprcheck.Invariant('own', lambda s: None)", "not True or False"),
        ("x = sprcheck.Invariant('board-order', bool)", "already taken"),
        ("x = (", "SyntaxError"),
        ("x = 1", "defines no"),
    ],
)
def test_a_faulty_invariant_gives_no_verdict(cli, tmp_path, source, cause):
    (tmp_path / "own.py").write_text(PREAMBLE + source)
    cli("check --plugin own.py").assert_refused("plug-in", cause)


def test_a_plug_in_that_never_returns_is_unknown():
    def forever(state):
        while True:
            pass

    assert sprcheck.check(sprcheck.Invariant("slow", forever), timeout=0.2).verdict == "unknown"


def test_a_plug_ins_prints_leave_the_json_alone(cli, tmp_path):
    source = (
        "print('hello')\nx = sprcheck.Labeler('own', lambda n: 0, lambda s, c: ('-', print(c)))"
    )
    (tmp_path / "own.py").write_text(PREAMBLE + source)
    assert cli("play --n 2 --cells 2,1 --plugin own.py --json").json["signs"] == "--"


def test_a_faulty_adversary():
    for choose in (lambda situation: 2, lambda situation: situation.forecast):
        with pytest.raises(sprcheck.PluginError, match="plug-in adversary 'own'"):
            sprcheck.simulate(5, sprcheck.Adversary("own", choose))
