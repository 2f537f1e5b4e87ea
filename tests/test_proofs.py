"""The proofs, what `prove` refuses, and Coq's loops against the reference. These need Coq."""

import json
from fractions import Fraction
from random import Random

import pytest
from coq import evaluated, listed, needs_coq
from support import ROOT, vectors

import sprcheck
from sprcheck.checkers.coq import theorems
from sprcheck.checkers.graphs.claims import long_play
from sprcheck.checkers.inputs.steering import tour_inputs
from sprcheck.model.forecasting import guarantee
from sprcheck.model.forecasting.calibrators import board_calibrator, default_rollback
from sprcheck.model.forecasting.plan import make_plan
from sprcheck.model.forecasting.runs import expand, runs
from sprcheck.model.game.labelers import tree_labeler
from sprcheck.model.game.play import Game
from sprcheck.spec.claims.theorems import THEOREMS
from sprcheck.spec.conventions import ROLLBACKS, Conventions

pytestmark = [pytest.mark.coq, needs_coq]


def test_every_theorem_is_proved_as_stated(cli):
    ended = cli("prove --json")
    assert (ended.status, ended.err) == (0, "")
    assert [result["claim"] for result in ended.json["results"]] == list(THEOREMS)
    for result in ended.json["results"]:
        details = result["details"]
        assert details["theorem"].startswith(f"Definition {details['name']} ")
        assert bool(details["axioms"]) == (
            THEOREMS[result["claim"]].module not in ("Transcripts", "Calibrators")
        )


def test_coq_plays_as_the_reference_does():
    random, plays = Random(0), [("ab", v["n"], v["rollback"], v["cells"]) for v in vectors("plays")]
    plays += [("ab", v["n"], "none", v["cells"]) for v in vectors("full-board-without-rollback")]
    for name in ("ab", "two-phase", "tuned"):
        for rollback in ROLLBACKS:
            for n in (1, 5, 11, 16, 27):
                calls = long_play(Game(n, tree_labeler(name), rollback), random, 90)
                plays.append((name, n, rollback, [call.cell for call in calls]))
    terms = [
        f"let p := play {name.replace('-', '_')} {n} Rollback.{rollback} {listed(cells)} in "
        f"map (board p) (range 1 {n}) ++ "
        "flat_map (fun e => [cell_at e; sign_at e]) (rev (reduced p))"
        for name, n, rollback, cells in plays
    ]
    for (name, n, rollback, cells), found in zip(plays, evaluated(terms), strict=True):
        position = Game(n, tree_labeler(name), rollback).after(cells)
        board = [dict(position.board).get(cell, 0) for cell in range(1, n + 1)]
        assert found == board + [number for entry in position.reduced for number in entry]


@pytest.mark.parametrize(
    ("method", "records"), [("spr", "shared"), ("spr", "per-sign"), ("two-phase", "shared")]
)
def test_coq_calibrates_as_the_reference_does(method, records):
    conventions = Conventions(default_rollback(method), records=records)
    terms, due = [], []
    blocks = sprcheck.check("bias-ledger").counterexample["inputs"]
    changes_sign = list(expand([(Fraction(z), count) for z, count in blocks]))
    changes_sign += changes_sign[-1:] * (128 - len(changes_sign))
    for tau, h in ((7, 1), (7, 3)) if method == "spr" else ((10, 1), (10, 3)):
        calibrator, one = board_calibrator(method, tau, h, None, conventions), 25 << tau + 1
        inputs = tour_inputs(calibrator, Random(h))[-400:] if terms else changes_sign
        reading = f"Rollback.{conventions.rollback}"
        rules = (
            f"zhang ab {reading} {str(conventions.per_sign).lower()} {one} {tau} {h}"
            if method == "spr"
            else f"dai_fishelson two_phase {reading} {one} {calibrator.i0} {h}"
        )
        terms.append(
            f"let M := {rules} in rev (fst (fold_left (fun '(log, st) z => let '(p, st) := "
            f"calibrate M st z in (p :: log, st)) {listed(z * one for z in inputs)} "
            "([], memory_after M [])))"
        )
        due.append([run.last.action.forecast * one for run in runs(calibrator, inputs)])
    assert evaluated(terms) == due


@pytest.mark.parametrize(("k", "j"), [(0, 7), (2, 2), (3, 3), (6, 2)])
def test_the_play_that_coq_proves_to_fill_the_board_does_so_on_the_reference(k, j):
    (cells,) = evaluated([f"filling {k} {j} {j + k} 0"], "Filling")
    played = sprcheck.play(2**k * (j + k), cells, rollback="none")
    assert len(cells) == 3**k * 2**j - 2**k
    assert 2 * played.board.count("+") == 2 * len(played.reduced) == 2**k * (2 * j + k)


def test_the_bound_that_is_printed_is_the_sum_that_is_proved():
    plans = [make_plan(1 << tau, method) for tau in (4, 13, 22) for method in ("spr", "two-phase")]
    terms = []
    for plan in plans:
        shape = f"{plan.one} {plan.tau} {plan.i0} {plan.h}"
        rules, limits = (
            (
                f"dai_fishelson ab Rollback.reuse {plan.one} {plan.i0} {plan.h}",
                f"dai_fishelson_limits {shape}",
            )
            if plan.i0
            else (
                f"zhang ab Rollback.reuse true {plan.one} {plan.tau} {plan.h}",
                f"zhang_limits {plan.tau} {plan.h}",
            )
        )
        terms.append(
            f"let L := {limits} in [sum (fun '(i, j) => 2 ^ (j - i) * Z.min (2 ^ cells L i) "
            "(2 * Z.min (2 ^ i) (2 ^ entries L i j)) + 2 * 2 ^ cells L i) "
            f"(scales ({rules})); slip L; distinct L]"
        )
    for plan, (records, slip, distinct) in zip(plans, evaluated(terms), strict=True):
        bias = records + Fraction(slip * plan.horizon, 2 * plan.one)
        assert guarantee.terms(plan, plan.horizon) == (bias, distinct)


def test_a_policy_gets_a_theorem_of_its_own(cli, tmp_path):
    document = json.loads((ROOT / "examples" / "dai_fishelson.json").read_text())
    document["same"]["table"][0]["kappa"], document["beta"] = "0.42", "0.96"
    (tmp_path / "mine.json").write_text(json.dumps(document))
    (result,) = cli("prove --policy mine.json --json").json["results"]
    assert (result["claim"], result["verdict"]) == ("policy-bound", "proved")
    assert result["details"]["theorem"].endswith("leaves_few user 0.0083 0.96.")


def test_a_staged_policy_gets_a_theorem_and_coq_checks_its_planes(monkeypatch):
    path = ROOT / "tests" / "released" / "policy-1-staged.json"
    assert [result.verdict for result in sprcheck.prove(policy=path)] == ["proved"]

    def misplaced(policy, exponents, honest=theorems._fitted):
        found = honest(policy, exponents)
        if policy.name == "sample":
            found.witnesses.touches[0][1] = found.witnesses.touches[0][1]._replace(
                own=Fraction(1, 10**9)
            )
        return found

    monkeypatch.setattr(theorems, "_fitted", misplaced)
    (result,) = sprcheck.prove(policy=path)
    assert result.verdict == "unknown"
    assert "Coq rejects stage_1 in UserOdd.v" in result.scope


EDITS = {
    "one record for both signs": (
        "spec/calibrators/spr.py",
        "ite(per_sign, sign, EMPTY)",
        "ite(per_sign, EMPTY, EMPTY)",
        "repaired-error",
        "own_record",
    ),
    "b + 1 and b − 1 swapped": (
        "spec/labelers/ab.py",
        "ite(half == 0, 1, -1)",
        "ite(half == 0, -1, 1)",
        "ab-bound",
        "move_spec",
    ),
    "no restart in phase 4": (
        "spec/labelers/ab.py",
        "4, BOTTOM",
        "4, ANSWER",
        "ab-bound",
        "fire_spec",
    ),
    "a leaf ignores its bias": (
        "spec/labelers/strategy.py",
        "(bias > 0) |",
        "(bias != 0) |",
        "ab-bound",
        "sgn_spec",
    ),
    "+ is never erased": (
        "spec/game/board.py",
        "(cell > called)",
        "(cell > called + 9)",
        "reduced-bound",
        "kills_spec",
    ),
    "a stage favours the wrong sign": (
        "spec/labelers/staged.py",
        "return direction(memory)",
        "return -direction(memory)",
        "tuned-bound",
        "child_shift_spec",
    ),
    "step 2 is too short": (
        "spec/labelers/two_phase.py",
        "KAPPA = 4",
        "KAPPA = 1",
        "two-phase-bound",
        "holds in TwoPhasePolicy.v",
    ),
}


@pytest.mark.parametrize("name", EDITS)
def test_an_edit_that_breaks_the_bound_breaks_the_proof(edited_copy, name):
    *edit, claim, lemma = EDITS[name]
    ended = edited_copy(*edit)("-m", "sprcheck", "prove", claim, "--json")
    (result,) = json.loads(ended.stdout)["results"]
    assert (ended.returncode, result["verdict"]) == (3, "unknown")
    assert lemma in result["scope"]


PROOF = "Proof. intros s n reading cells. apply play_contained. Qed."
INSTEAD = "Definition board_within_reduced :="
PLANTED = {
    "Admitted": "Proof. Admitted.",
    "Axiom": "Proof. Axiom trust : forall P : Prop, P. apply trust. Qed.",
    "rests on": f"Abort. Hypothesis trust : Statements.board_within_reduced. {INSTEAD} trust.",
    "Coq rejects board_within_reduced in CheckTranscripts": f"Abort. {INSTEAD} I.",
}


@pytest.mark.parametrize("cause", PLANTED)
def test_a_planted_gap_is_refused(monkeypatch, cause):
    sources = theorems.written_sources()
    assert PROOF in sources["Transcripts"]
    sources["Transcripts"] = sources["Transcripts"].replace(PROOF, PLANTED[cause])
    monkeypatch.setattr(theorems, "written_sources", lambda: sources)
    (result,) = sprcheck.prove("two-phase-board")
    assert result.verdict == "unknown"
    assert cause in result.scope
