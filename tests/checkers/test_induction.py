"""Users' invariants of a node, counterexamples about nodes, and the exported queries."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from faults import BY_NAME

import sprcheck
from sprcheck.ops import implies

Z3 = shutil.which("z3", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


def checked(holds, **settings):
    return sprcheck.check(sprcheck.NodeInvariant("x", holds), engine="reference", **settings)


def test_an_invariant_that_needs_ours_is_proved():
    result = checked(lambda node: implies(node.phase == 4, node.calls > 3 * node.guess))
    assert (result.verdict, "phase invariant" in result.scope) == ("proved", True)


def test_a_false_one_is_refuted_by_a_shortest_play():
    example = checked(lambda node: node.phase != 2).counterexample
    assert example == {"n": 2, "cells": [1, 2]}


def test_a_play_is_found_beyond_the_small_boards():
    result = checked(lambda node: node.calls < 40)
    assert (result.verdict, len(result.counterexample["cells"])) == ("refuted", 40)


def test_one_that_induction_cannot_carry_shows_its_step():
    result = checked(lambda node: node.calls < 1000)
    assert (result.verdict, result.details["values"]["calls"]) == ("unknown", "999")
    assert f"step {result.details['step']!r} fails at" in result.scope


def test_our_invariant_is_not_assumed_under_a_patch_that_breaks_it():
    patch = BY_NAME["missed restart in phase 2"].patch()
    result = checked(lambda node: node.calls == node.left + node.right, patch=patch)
    assert (result.verdict, "phase invariant" in result.scope) == ("proved", False)


def test_pythons_and_gets_its_mend():
    with pytest.raises(sprcheck.PluginError, match=r"\(a\) & \(b\)"):
        checked(lambda node: node.phase == 1 and node.calls == 0)


@pytest.mark.parametrize("fault", ["lopsided leads to phase 2", "missed restart in phase 2"])
def test_a_counterexample_about_a_node_ends_on_a_call_that_can_be_made(fault):
    patch = BY_NAME[fault].patch()
    result = sprcheck.check("phase-invariants", patch=patch, engine="reference")
    n, cells = result.counterexample["n"], result.counterexample["cells"]
    assert len(sprcheck.play(n, cells, patch=patch).signs) == len(cells)
    assert result.problem.startswith(f"when cell {cells[-1]} is called")


@pytest.mark.parametrize(
    "line",
    [
        "check interpolation",
        "check bias-cap --engine reference --tau 2",
        "bmc --n 4 --calls 4 --more-than 3",
    ],
)
def test_the_z3_program_gives_our_answers(cli, tmp_path, line):
    cli(line, "--smt", "out")
    answers = set()
    for path in (tmp_path / "out").glob("*.smt2"):
        answers.add(answer := subprocess.check_output([Z3, path], text=True).strip())
        assert f"(set-info :status {answer})" in path.read_text(encoding="utf-8")
    assert answers == {"sat", "unsat"}


def test_a_check_without_z3_warns_of_the_folder(cli):
    assert "--smt plays no part" in cli("check reduced-is-legal --n 2 --smt out").err
