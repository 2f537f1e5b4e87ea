"""What can be said of `prove` without Coq."""

from fractions import Fraction

import pytest
from support import in_new_process

from sprcheck.checkers.coq import theorems
from sprcheck.checkers.coq.rules import Writer
from sprcheck.checkers.coq.terms import Untranslatable
from sprcheck.spec.claims import CLAIMS
from sprcheck.spec.claims.theorems import THEOREMS


def test_without_coq_it_names_the_line_that_installs_it(tmp_path):
    ended = in_new_process("prove", env={"PATH": str(tmp_path)}, text=True)
    assert (ended.returncode, ended.stdout, ended.stderr.count("\n")) == (3, "", 1)
    assert "apt-get install coq libcoq-interval" in ended.stderr


def test_a_claim_is_sent_to_the_command_that_decides_it(cli):
    cli("prove bias-cap").assert_refused("sprcheck check bias-cap")
    cli("check ab-bound").assert_refused("sprcheck prove ab-bound")
    cli("prove everything").assert_refused("unknown theorem", "ab-bound")


def test_the_numbers_that_are_reported_are_those_in_the_statements():
    sources = theorems.all_sources()
    for theorem in THEOREMS.values():
        words = (
            theorems.statement_text(sources[theorem.stated_in], theorem.name).rstrip(".").split()
        )
        stated = {Fraction(word) for word in words if word.startswith("0.")}
        assert words
        assert stated == {number for key, number in theorem.numbers if key != "epsilon"}
        if theorem.id in CLAIMS and theorem.id != "labeler-total":
            assert theorem.statement == CLAIMS[theorem.id].statement


def test_a_rule_that_branches_in_python_is_not_translated():
    def rule(cell):
        return 1 if cell > 0 else 0

    with pytest.raises(Untranslatable, match="use `ite`"):
        Writer().define(rule)


def test_a_forbidden_word_counts_only_outside_comments():
    found = theorems.FORBIDDEN.search
    assert not found(theorems.without_comments("(* Axiom (* nested *) admit *) Qed."))
    assert found(theorems.without_comments('Check "(*". Axiom a : False. Check "*)".'))
