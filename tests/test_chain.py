"""The status of each lemma follows from the verdicts of the run."""

import sys
from dataclasses import replace

from support import in_new_process, only_claim

from sprcheck.checkers.audit.chain import standings
from sprcheck.checkers.audit.results import Result
from sprcheck.checkers.common.protocol import Request
from sprcheck.spec.claims import CLAIMS
from sprcheck.spec.claims.lemmas import LEMMAS
from sprcheck.spec.claims.theorems import THEOREMS
from sprcheck.spec.conventions import Conventions


def made(claim, verdict, rollback="labeler", labeler="ab", **more):
    request = Request(Conventions(rollback), labeler)
    return Result(claim, verdict, "", None, None, {}, {}, request, "", "", expected=verdict, **more)


RECORDED = [made(claim.id, *case) for claim in CLAIMS.values() for case in claim.cases]
PROVED = [made(name, "proved", proving=(name,)) for name in THEOREMS]


def statuses(results, **changed):
    results = [
        replace(r, verdict=changed.get(r.claim.replace("-", "_"), r.verdict)) for r in results
    ]
    return [" ".join(filter(None, (s.printed, s.repaired))) for s in standings(results)]


def test_the_chain_names_only_what_exists():
    recorded = {(each.claim, each.rollback) for each in RECORDED if each.verdict == "refuted"}
    for lemma in LEMMAS.values():
        assert set(lemma.steps) <= set(CLAIMS)
        assert {*lemma.theorems, *lemma.disproofs} <= set(THEOREMS)
    assert recorded == {check for each in LEMMAS.values() for check in (*each.refuters, *each.gaps)}


def test_nothing_is_proved_unless_coq_ran():
    assert statuses(RECORDED) == [
        "false not run",
        "supported",
        "gap not run",
        "false not run",
        "supported",
        "unchecked",
        "gap not run",
    ]
    assert statuses(RECORDED + PROVED) == [
        "false proved",
        "proved",
        "false proved",
        "false proved",
        "proved",
        "unchecked",
        "gap proved",
    ]
    assert statuses(RECORDED + PROVED, repaired_error="unknown")[-1] == "gap unknown"
    assert statuses(RECORDED + PROVED, reduced_bound_fails="unknown")[2] == "gap proved"


def test_without_coq_no_proof_is_said_to_have_failed(tmp_path):
    command, env = [sys.executable, *only_claim("cell-partition")], {"PATH": str(tmp_path)}
    ended = in_new_process("audit", "--proofs", command=command, env=env, text=True)
    (theorem,) = (line for line in ended.stdout.splitlines() if line.startswith("Theorem 1"))
    assert (ended.returncode, theorem[23:33].strip()) == (3, "not run")
    assert "Coq was not run" in ended.stdout
    assert "apt-get install coq" in ended.stderr


def test_a_missing_verdict_is_never_a_pass():
    assert statuses(RECORDED, bias_ledger_slack="unknown")[0] == "gap not run"
    assert statuses(RECORDED, minimax_optimal="unknown")[4] == "unknown"
    assert all(status.startswith("unknown") for status in statuses([]))


def test_a_seeded_fault_changes_the_lemmas_above_it(edited_copy):
    run = edited_copy("spec/labelers/ab.py", "(counted.calls)", "(counted.guess)")
    lines = run(
        *only_claim("restart-doubles"), "audit", "--engine", "reference"
    ).stdout.splitlines()
    broken = [line[:11].strip() for line in lines if line[11:].startswith("broken")]
    assert broken == ["Lemma 3", "Lemma 4", "Theorem 1"]
