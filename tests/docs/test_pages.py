"""Runs the examples in the docs, and checks that the reference pages are complete.

In a `console` block each `$` line runs, and its output must begin with the lines below it, where
`...` stands for anything. The lines of a `sh` block go to a shell in the slow tests, but for those
that take minutes, which are only parsed. A block after "`name.ext`:" is that file, byte for byte.
"""

import doctest
import json
import os
import re
import shlex
import sys
from pathlib import Path

import pytest
from support import ROOT, in_new_process

import sprcheck
from sprcheck.checkers.coq.sources import all_sources, statement_text
from sprcheck.cli import cli as group
from sprcheck.model.families.numbers import decimal
from sprcheck.model.game.labelers import LABELERS
from sprcheck.spec.claims import CLAIMS
from sprcheck.spec.claims.theorems import THEOREMS
from sprcheck.spec.conventions import CONVENTIONS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TAKES_MINUTES = re.compile(r"^make|^sprcheck (audit|prove|tune|compare|conventions)|--deep")


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(path):
    """(file name, kind, text) for each block."""
    pattern = r"(?:`(\w+\.\w+)`:\n\n)?^```(\w+)\n(.*?)^```"
    return re.findall(pattern, path.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.slow
@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_shell_blocks_run_as_pasted(tmp_path, path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    env = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for name, kind, block in blocks(path):
        if name:
            (tmp_path / name).write_text(block, encoding="utf-8")
        for line in block.splitlines() if kind == "sh" else ():
            if not TAKES_MINUTES.search(line):
                ended = in_new_process(line, command=["sh", "-c"], env=env, cwd=tmp_path)
                assert ended.returncode in ((0, 1) if " check " in line else (0,)), line
                assert not ended.stderr.startswith((b"error", b"warning")), line


def commands_in(block):
    """(command, a pattern of its output) for each command of a console block."""
    for line, shown in re.findall(r"^\$ (sprcheck .*)\n((?:[^$].*\n)*)", block, re.M):
        pattern = re.escape(shown).replace("\\.\\.\\.\\\n", ".*").replace("\\.\\.\\.", ".*")
        yield line, re.compile(pattern, re.S)


@pytest.mark.slow
@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_audits_print_what_is_shown(cli, tmp_path, path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    for block in (block for _, kind, block in blocks(path) if kind == "console"):
        for line, shown in commands_in(block):
            if TAKES_MINUTES.search(line):
                assert shown.match(cli("", *shlex.split(line)[1:]).out), line


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_examples_and_links(cli, tmp_path, path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    text, python = path.read_text(encoding="utf-8"), ""
    for name, kind, block in blocks(path):
        if kind == "json":
            json.loads(block)
        if name:
            (tmp_path / name).write_text(block, encoding="utf-8")
        elif kind == "pycon":
            python += block
        elif kind == "console":
            for line, shown in commands_in(block):
                if not TAKES_MINUTES.search(line):
                    assert shown.match(cli("", *shlex.split(line)[1:]).out), line
        elif kind == "sh":
            for line in re.findall(r"^sprcheck (.*)", block, re.M):
                name, *arguments = shlex.split(line, comments=True)
                group.commands[name].make_context(name, arguments)
            for target in re.findall(r"^make (\S+)", block, re.M):
                assert f"\n{target}:" in (ROOT / "Makefile").read_text()
    examples = doctest.DocTestParser().get_doctest(python, {}, path.name, None, 0)
    assert doctest.DocTestRunner().run(examples).failed == 0

    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        linked = path.parent / target if target else path
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_every_command_and_option_is_documented():
    for name, command in group.commands.items():
        assert f"| `{name}" in page("cli.md")
        for option in (o for parameter in command.params for o in parameter.opts if o[0] == "-"):
            assert re.search(f"`{option}[` ]", page("cli.md")), option


def test_every_public_name_and_convention_is_documented():
    for name in sprcheck.__all__:
        assert getattr(sprcheck, name)
        assert re.search(f"`{name}[`(]", page("api.md")), name
    for name, convention in CONVENTIONS.items():
        assert all(f"`{word}`" in page("paper-map.md") for word in (name, *convention.values))


def test_the_map_points_at_real_code_and_covers_every_claim():
    text = page("paper-map.md")
    for path, names in re.findall(r"`([\w/]+\.py)`: ((?:`\w+`(?:, )?)+)", text):
        source = (ROOT / path).read_text(encoding="utf-8")
        for name in re.findall(r"\w+", names):
            assert re.search(rf"^(def |class )?{name}\b", source, re.M), name
    assert all(f"`{claim}`" in text for claim in CLAIMS)


def test_the_table_of_values():
    rows = re.findall(r"^\| (\d+) \| (.*) \|$", page("values.md"), re.M)
    assert len(rows) == 16
    for n, listed in rows:
        kinds = [*(("plain", labeler) for labeler in LABELERS), ("optimal", "ab")]
        for text, (kind, labeler) in zip(listed.split("|"), kinds, strict=True):
            if labeler == "weighted" and int(n) > 7:  # those need a kernel of their own
                continue
            values = list(map(int, text.split()))
            values += values[-1:] * (2 * int(n) - len(values))
            assert sprcheck.value(kind, int(n), labeler=labeler).values == values


def test_the_map_has_each_theorem_with_its_name_in_coq():
    sources = all_sources()
    listed = re.findall(r"`([\w-]+)` as `(\w+)`", page("paper-map.md"))
    assert set(listed) == {(each.id, each.name) for each in THEOREMS.values()}
    for claim, name in listed:
        assert statement_text(sources[THEOREMS[claim].stated_in], name)
        assert f"Theorem {name} " in sources[THEOREMS[claim].module]


def test_the_table_of_exponents_has_the_figures_of_the_theorems():
    for theorem in THEOREMS.values():
        for name, number in theorem.numbers:
            assert name == "constant" or decimal(number) in page("proofs.md"), theorem.id


def test_the_citation_has_this_version():
    assert f"\nversion: {sprcheck.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
