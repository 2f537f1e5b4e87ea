"""The quick audit compiles nothing, and shows its verdicts as they settle."""

import sys

import sprcheck
from sprcheck.commands.summary import print_settled
from sprcheck.output.console import Console


def test_it_gives_the_recorded_verdicts_as_they_settle(monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("SPRCHECK_CACHE", str(tmp_path / "cache"))
    settled = []
    results = sprcheck.audit(quick=True, settled=settled.append)
    assert all(result.verdict == result.expected for result in results)
    assert sorted(each.title for each in settled) == sorted(each.title for each in results)
    assert settled[0].verdict == "refuted"
    assert not list(tmp_path.rglob("*.nbc"))
    print_settled(Console(sys.stdout), settled[0])
    assert settled[0].claim in capsys.readouterr().out
