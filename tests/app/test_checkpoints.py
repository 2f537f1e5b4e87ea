"""A monthly job that runs twice, or at once with others, or is killed, loses no round."""

import json
import shutil
import subprocess
import sys

import pytest
from support import COMMAND, ROOT

import sprcheck
from sprcheck.common.bits import BLOCK, Bits
from sprcheck.common.locks import locked

F = "forecast --outcome rain"
RESUME = "--resume S --save S"


@pytest.fixture
def january(cli, tmp_path):
    for month in ("jan", "feb", "mar"):
        shutil.copy(ROOT / "tests" / "inputs" / "edited" / f"{month}.csv", tmp_path)
    assert cli(f"{F} jan.csv --horizon 365 --save S").err == ""
    return tmp_path


def outcomes_in(folder):
    return list(b"".join(sprcheck.Forecaster.load(folder / "S")._outcomes.chunks()))


def write_days(folder, name, days):
    (folder / name).write_text("date,rain\n" + "".join(f"2024-{d},{y}\n" for d, y in days))


def test_a_month_that_is_run_twice_gets_a_warning(cli, january):
    assert cli(f"{F} feb.csv {RESUME}").err == ""
    assert "feb.csv repeats the last 3 saved rows" in cli(f"{F} feb.csv {RESUME}").err


def test_an_earlier_month_and_an_overlap_get_a_warning(cli, january):
    cli(f"{F} feb.csv {RESUME}")
    write_days(january, "window.csv", [("02-02", 1), ("02-03", 1), ("02-04", 0)])
    assert "repeats the last 2 saved rows" in cli(f"{F} window.csv --resume S").err
    cli(f"{F} mar.csv {RESUME}")
    assert "the saved rows of rounds 5 to 7" in cli(f"{F} feb.csv --resume S").err


def test_equal_outcomes_on_new_dates_get_no_warning(cli, january):
    write_days(january, "same.csv", [("04-01", 1), ("04-02", 0), ("04-03", 0), ("04-04", 1)])
    write_days(january, "day.csv", [("04-05", 1)])
    assert [cli(f"{F} {name} {RESUME}").err for name in ("same.csv", "day.csv")] == ["", ""]


def test_a_repeat_is_told_by_its_outcomes_where_no_rows_are_known(cli, january):
    forecaster = sprcheck.Forecaster(365)
    forecaster.update_many([1, 1, 0, 1, 1])
    forecaster.save(january / "S")
    assert "repeats the last 3 saved rows" in cli(f"{F} feb.csv --resume S").err


def test_a_repeat_is_told_when_the_rows_are_played_in_reverse(cli, january):
    write_days(january, "new.csv", [("02-03", 0), ("02-02", 1), ("02-01", 1)])
    assert cli(f"{F} new.csv --reverse {RESUME}").err == ""
    assert outcomes_in(january)[4:] == [1, 1, 0]
    assert "repeats the last 3" in cli(f"{F} new.csv --reverse {RESUME}").err


def test_replacing_a_run_gets_a_warning_unless_no_round_is_lost(cli, january):
    assert cli(f"{F} jan.csv --horizon 365 --save S").err == ""
    warning = cli(f"{F} mar.csv --horizon 365 --save S").err
    assert ("another run, of 4 rounds" in warning, "--resume" in warning) == (True, True)


def test_a_run_that_cannot_go_on_gets_a_warning(cli, january):
    warning = cli(f"{F} jan.csv --save T").err
    assert ("never be continued" in warning, "--horizon" in warning) == (True, True)


@pytest.mark.slow
def test_twenty_jobs_at_once_each_add_their_rounds_once(january):
    jobs = []
    for job in range(20):
        bits = [1, *map(int, f"{job:05b}")]
        write_days(january, f"{job}.csv", [(f"05-{job}-{k}", y) for k, y in enumerate(bits)])
        command = [*COMMAND, *f"{F} {job}.csv {RESUME} --json".split()]
        jobs.append(subprocess.Popen(command, cwd=january, stdout=subprocess.PIPE))
    ends = [json.loads(job.communicate()[0])["rounds"] for job in jobs]
    saved = outcomes_in(january)
    assert len(saved) == 4 + 20 * 6
    assert [int("".join(map(str, saved[end - 5 : end])), 2) for end in ends] == list(range(20))


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_run_that_is_killed_while_it_saves_leaves_no_lock_and_no_draft(cli, january, step):
    script = (
        f"import os; os.{step} = lambda *_: os.kill(os.getpid(), 9);"
        "from sprcheck.cli import main; main()"
    )
    command = [sys.executable, "-c", script, *f"{F} feb.csv {RESUME}".split()]
    assert subprocess.run(command, cwd=january).returncode == -9
    assert list(january.glob(".S.*.tmp"))
    ended = cli(f"{F} feb.csv {RESUME} --wait 1 --json")
    assert (ended.json["rounds"], ended.err, list(january.glob(".S.*.tmp"))) == (7, "", [])


def test_a_job_that_cannot_get_the_lock_says_so(january):
    (january / "link").symlink_to("S")
    with locked(january / "S"):
        line = f"{F} feb.csv --resume link --save link --wait 0.1"
        ended = subprocess.run([*COMMAND, *line.split()], cwd=january, capture_output=True)
    assert (ended.returncode, b"another job has held the lock" in ended.stderr) == (2, True)
    assert len(outcomes_in(january)) == 4


def test_the_api_refuses_a_save_that_would_lose_another_jobs_rounds(january):
    first, second = (sprcheck.Forecaster.load(january / "S") for _ in range(2))
    first.update(1)
    first.save(january / "S")
    second.update(0)
    with pytest.raises(sprcheck.SprcheckError, match="another job has saved"):
        second.save(january / "S")
    with sprcheck.Forecaster.resuming(january / "S") as third:
        third.update(0)
    assert outcomes_in(january) == [1, 0, 0, 1, 1, 0]


def test_outcomes_are_compared_across_blocks():
    pattern, saved, tail = bytes([0, 1, 1] * BLOCK), Bits(), Bits()
    saved.extend(pattern)
    tail.extend(pattern[BLOCK - 2 :])
    assert (tail.starts_with(saved, BLOCK - 2), tail.starts_with(saved, BLOCK - 1)) == (True, False)
    assert b"".join(saved.reversed().chunks()) == pattern[::-1]
    assert b"".join(Bits.unpacked(tail.packed(), len(tail)).chunks()) == pattern[BLOCK - 2 :]
