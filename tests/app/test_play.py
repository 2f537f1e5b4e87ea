"""Looking at a play: through a terminal, as a tree, and as a trace."""

import json
import os
import select
import subprocess

import pytest
from support import COMMAND, in_new_process


def read_until(terminal, prompt):
    shown = ""
    while not shown.endswith(prompt):
        assert select.select([terminal], [], [], 120)[0], shown
        shown += os.read(terminal, 4096).decode()
    return shown


def test_a_play_through_a_terminal(tmp_path):
    ours, theirs = pytest.importorskip("pty").openpty()
    line = [*COMMAND, "play", "--n", "3", "--tree", "--json", "--trace", "p.itf.json"]
    streams = {"stdin": theirs, "stderr": theirs, "stdout": subprocess.PIPE}
    with subprocess.Popen(line, cwd=tmp_path, **streams) as process:

        def typed(text, next_call):
            os.write(ours, f"{text}\n".encode())
            return read_until(ours, f"call {next_call}> ")

        try:
            assert "board ..." in read_until(ours, "call 1> ")
            assert "no call to take back" in typed("undo", 1)
            assert "[1..3] b=0 calls=1" in typed("3", 2)
            assert "error: " in typed("3", 2)
            assert "error: " in typed("three", 2)
            assert "board .+." in typed("2", 3)
            assert "board ..+" in typed("undo", 2)
            typed("1", 3)
            os.write(ours, b"\x04")
            assert json.loads(process.communicate(timeout=120)[0])["board"] == "+.."
        finally:
            process.kill()
    os.close(ours)
    os.close(theirs)
    saved = json.loads((tmp_path / "p.itf.json").read_text())
    assert json.loads(saved["#meta"]["sprcheck"])["counterexample"] == {"n": 3, "cells": [3, 1]}


def test_calls_may_come_from_a_pipe():
    ended = in_new_process("play", "--n", 3, "--json", input=b"1,2\n\n3\nquit\n1\n")
    assert json.loads(ended.stdout)["signs"] == "+++"


def test_the_tree_has_each_nodes_phase_bias_and_counters(cli):
    trees = cli("play --n 6 --cells 1,2,3,5,6,4,5 --tree --json").json["trees"]
    assert len(trees) == 7
    assert trees[-1][0].startswith("[1..6] b=0 calls=6 guess=1 phase=4")


def test_a_saved_play_replays_and_can_be_tried_under_another_reading(cli):
    cli("play --n 3 --cells 3,2,1,2,3 --trace p.itf.json")
    assert cli("replay p.itf.json").status == 0
    assert cli("replay p.itf.json --rollback reuse").status == 0
    other = cli("replay p.itf.json --rollback none --json")
    assert other.status == 1
    assert "other states" in other.json["reason"]


def test_a_repair_is_tried_on_a_counterexample(cli):
    cli("check reduced-is-legal --trace gap.itf.json")
    assert "holds all along" in cli("replay gap.itf.json --rollback reuse").out
    assert cli("replay gap.itf.json --convention records=per-sign").status == 0
    cli("replay gap.itf.json --convention records=none").assert_refused("records")
