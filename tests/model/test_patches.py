"""A patch replaces rules everywhere for one job, and nowhere else."""

import pickle
import re
import runpy
import threading
from functools import partial
from random import Random

import pytest
from support import ROOT, expanded, vectors

import sprcheck
from sprcheck import Forecaster, Patch, PluginError
from sprcheck.checkers.inputs.moves import Move, Player
from sprcheck.model.forecasting.runners import ReferenceRunner
from sprcheck.model.forecasting.setup import setup_of
from sprcheck.model.kernels.forecast import rounds
from sprcheck.model.kernels.forecast.runner import CompiledRunner
from sprcheck.model.kernels.game import explore
from sprcheck.model.patches.patch import applying
from sprcheck.ops import EMPTY, MINUS, PLUS, ite, larger, magnitude, smaller
from sprcheck.spec.calibrators import spr
from sprcheck.spec.patchable import PATCHABLE


def near_kills(cell, sign, called):
    return (sign * (cell - called) > 0) & (magnitude(cell - called) != 2)


def wider(interval, sign, count):
    return ite(sign == PLUS, larger(0, interval - 2), smaller(interval + 3, count))


WIDER = Patch("wider", {"prob": wider})
NEAR = Patch("near", {"kills": near_kills})
PER_SIGN = Patch("per-sign", {"record_key": lambda sign, per_sign: sign})
FIVE = {
    "kills": near_kills,
    "prob": wider,
    "removable": lambda cell, charged, own: (charged != EMPTY) & (magnitude(cell - own) == 1),
    "capacity": lambda i, j: 2 ** (j - i) + (3 if i == 2 else 0),
    "scales": lambda tau, h: [(min(3, tau), 4), (1, 2), *((i, i + 1) for i in range(2, tau))],
}


def code_of(cli, name):
    return cli("rules", name).out


@pytest.mark.parametrize("name", PATCHABLE)
def test_the_printed_code_of_each_rule_is_a_patch_that_changes_nothing(cli, name):
    exec(code_of(cli, name), scope := {})
    same = Patch("same", {name: scope[PATCHABLE[name].function.__name__]})
    settings = {"method": "two-phase" if "two-phase" in name else "spr", "h": 1}
    assert sprcheck.simulate(60, "drift", patch=same, **settings) == sprcheck.simulate(
        60, "drift", **settings
    )


def test_rules_lists_them(cli):
    listed = {each["name"]: each for each in cli("rules --json").json["rules"]}
    assert listed["prob"]["parameters"] == ["interval", "sign", "count"]
    assert listed["B3.rebias"]["source"] == "Algorithm 4, phase 3"
    cli("rules kill").assert_refused("did you mean kills")


@pytest.mark.parametrize(
    ("rules", "mend"),
    [
        ({"probe": wider}, "did you mean prob"),
        ({"prob": lambda interval, sign: 0}, "def prob(interval, sign, count):"),
        ({"prob": lambda sign, interval, count: 0}, "def prob(interval, sign, count):"),
        ({"prob": 3}, "a def or a lambda"),
        ({"prob": lambda m, s, n: m if s == PLUS else n}, "ite(condition, then, otherwise)"),
        ({"prob": lambda m, s, n: max(0, m)}, "larger"),
        ({"prob": lambda m, s, n: m + 0.5}, "whole numbers"),
        ({"prob": lambda m, s, n: m / 2}, "quotient"),
        ({"prob": lambda m, s, n: ite(s == PLUS, 0.5, m)}, "whole numbers"),
        ({"prob": lambda m, s, n: {1: 0, -1: 1}[s]}, "ite"),
        ({"kills": lambda c, s, k: s == MINUS and c < k}, "(a) & (b)"),
        ({"kills": lambda c, s, k: ~(c < k)}, "negate"),
        ({"kills": lambda c, s, k: c - k}, "not True or False"),
        ({"capacity": lambda i, j: 1.5 * (j - i)}, "whole numbers"),
        ({"capacity": lambda i, j: 1 // (i - 2)}, "ZeroDivisionError"),
        ({"capacity": lambda i, j, r=0: 2}, "def capacity(i, j):"),
        ({"scales": lambda tau, h: [(tau + 1, tau + 2)]}, "i ≤ tau"),
        ({"has_room": lambda bias, cap, strict: magnitude(bias) < cap + 1}, "unit of bias and cap"),
        ({"B3.stay": lambda v: v.phase == 3}, "(guard, a phase"),
    ],
)
def test_a_wrong_rule_gets_its_mend(rules, mend):
    with pytest.raises(PluginError, match=re.escape(mend)):
        Patch("wrong", rules)


def test_a_rule_may_call_the_one_that_it_replaces():
    same = Patch(
        "same", {"prob": lambda m, s, n: spr.prob(m, s, n), "kills": PATCHABLE["kills"].function}
    )
    assert sprcheck.simulate(40, "drift", patch=same) == sprcheck.simulate(40, "drift")


def test_per_sign_records_can_be_a_patch():
    (witness,) = vectors("bias-ledger-witness")
    run = partial(sprcheck.calibrate, expanded(witness["inputs"]), witness["tau"], witness["h"])
    assert run(patch=PER_SIGN) == run(conventions={"records": "per-sign"}) != run()


def test_it_never_leaks():
    outcomes = [Random(k).getrandbits(1) for k in range(40)]
    usual, patched = (Forecaster(40, patch=each).update_many(outcomes) for each in (None, WIDER))
    first, second = Forecaster(40), pickle.loads(pickle.dumps(Forecaster(40, patch=WIDER)))
    in_turn = [(first.update_many([y]) + second.update_many([y])) for y in outcomes]
    assert usual != patched
    assert in_turn == list(map(list, zip(usual, patched, strict=True)))

    seen = []

    def choose(state):
        look = lambda: seen.append(sprcheck.play(3, [3, 1]).board)  # noqa: E731
        (thread := threading.Thread(target=look)).start()
        thread.join()
        look()
        raise RuntimeError

    with pytest.raises(PluginError):
        sprcheck.duel(3, 1, sprcheck.Player("p", choose), patch=NEAR)
    assert [*seen, sprcheck.play(3, [3, 1]).board] == ["+.."] * 3
    assert sprcheck.play(3, [3, 1], patch=NEAR).board == "+.+"


def test_a_duel_under_another_kill_rule_is_the_same_play():
    for player in ("reuse", "greedy"):
        duel = sprcheck.duel(20, 40, player, patch=NEAR)
        assert (duel.board, duel.promised) == (
            sprcheck.play(20, duel.cells, patch=NEAR).board,
            None,
        )


def test_an_engine_that_cannot_see_a_patch_says_so(cli, plugin):
    doubled = Patch("doubled", {"recorded": lambda bias, z, forecast: bias + 2 * (z - forecast)})
    with pytest.raises(sprcheck.SprcheckError, match="fast engine cannot run a patch of the rule"):
        Forecaster(9, patch=doubled, engine="fast")
    with pytest.raises(sprcheck.SprcheckError, match="fast engine cannot find values"):
        sprcheck.value("plain", 5, patch=NEAR, engine="fast")
    own = plugin('p = sprcheck.Patch("p", {"sgn": lambda bias, zero_is_plus: 1})')
    assert "the reference engine runs" in cli("explore --n 3 --plugin", own).err


def test_only_the_kernels_that_use_a_rule_are_compiled_again():
    with applying(WIDER):
        assert explore.expand.dispatcher() is explore.expand.usual
        assert rounds.play.dispatcher() is not rounds.play.usual


def test_saved_files_record_it(cli, tmp_path):
    own = ROOT / "examples" / "wider_forecasts.py"
    (tmp_path / "y.txt").write_text("1\n0\n1\n")
    found = cli("forecast y.txt --horizon 9 --save s.json --json --plugin", own).json
    assert (found["patch"], found["bound"]) == ("wider", None)
    cli("forecast y.txt --resume s.json").assert_refused("patch 'wider'", "--plugin")
    assert cli("forecast y.txt --resume s.json --json --plugin", own).json["rounds"] == 6

    found = cli("check forecast-brackets-cell --trace t.json --json --plugin", own).json
    assert (found["verdict"], found["patch"]) == ("refuted", "wider")
    cli("replay t.json").assert_refused("patch 'wider'")
    assert cli("replay t.json --plugin", own).status == 0

    line = "compare --horizons 20 --seeds 1 --methods spr --adversaries drift --resume j --json"
    assert cli(line).json != cli(line, "--plugin", own).json


@pytest.mark.parametrize(
    "line",
    [
        "play --n 3 --cells 3,1",
        "explore --n 4",
        "value plain --n 4",
        "value optimal --n 5",
        "duel --n 9 --calls 20",
        "bmc --n 3 --calls 3 --more-than 2",
        "certify --labeler ab",
        "bound --horizon 99 --method two-phase",
    ],
)
def test_it_applies_in_every_command(cli, plugin, line):
    own = plugin('p = sprcheck.Patch("none", {"kills": lambda cell, sign, called: cell < 0})')
    if line.startswith(("value plain", "bmc")):  # there A/B's board fills anyway
        own = plugin('p = sprcheck.Patch("all", {"kills": lambda cell, sign, called: cell > 0})')
    results = [cli(line, "--json", *more).json for more in ((), ("--plugin", own))]
    usual, patched = ({k: v for k, v in each.items() if k != "patch"} for each in results)
    assert usual != patched


def test_a_patch_that_plays_no_part_gets_a_warning(cli):
    ended = cli("check board-order --n 2 --json --plugin", ROOT / "examples" / "wider_forecasts.py")
    assert (ended.json["patch"], ended.err) == (
        None,
        "warning: the patch wider plays no part in board-order\n",
    )


def test_z3_does_not_prove_a_cap_that_only_large_scales_break():
    patch = Patch("deep", {"capacity": lambda i, j: (1 << j - i) * (4 if i > 20 else 1)})
    result = sprcheck.check("bias-cap", patch=patch, engine="reference", tau=2)
    assert (result.verdict, "each cap is from 2" in result.scope) == ("unknown", True)


@pytest.mark.slow
@pytest.mark.parametrize("rule", FIVE)
def test_both_engines_give_the_same_results(rule):
    patch = Patch(rule, {rule: FIVE[rule]})
    for records in ("shared", "per-sign"):
        settings = {"h": 1, "grid": 32, "conventions": {"records": records}}
        run = partial(sprcheck.simulate, 2500, "switching", **settings)
        assert run(patch=patch, engine="fast") == run(patch=patch, engine="reference") != run()
    explored = [sprcheck.explore(6, calls=7, patch=patch, engine=e) for e in ("fast", "reference")]
    assert explored[0] == explored[1]


@pytest.mark.slow
def test_the_search_over_inputs_is_the_same_on_both_engines():
    early = runpy.run_path(str(ROOT / "examples" / "early_rebias.py"))["early"]
    setup = setup_of(patch=Patch("all", FIVE | early.rules)).under(records="per-sign")
    with setup.applied():
        players = [
            Player(runner(setup.boards(11, 1))) for runner in (CompiledRunner, ReferenceRunner)
        ]
        for player in players:
            player.make_all(tuple(Move(step * 797 % 4096, 20) for step in range(90)))
        fast, reference = ((each.runner.state().cells, each.runner.fired()) for each in players)
    assert fast == reference
    assert fast[1]["remove"]
