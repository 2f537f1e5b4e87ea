import json
import shutil

from support import ROOT, in_new_process


def test_an_edited_rule_is_not_hidden_by_a_cached_kernel(tmp_path):
    package = tmp_path / "site" / "sprcheck"
    shutil.copytree(ROOT / "app", package)
    for layer in ("spec", "model", "checkers"):
        shutil.copytree(ROOT / layer, package / layer)
    env = {"PYTHONPATH": str(package.parent), "SPRCHECK_CACHE": str(tmp_path / "kernels")}
    env["PYTHONDONTWRITEBYTECODE"] = "1"  # the edit keeps the file's size

    def explored(engine):
        ended = in_new_process(
            "explore", "--n", 7, "--engine", engine, "--json", env=env, check=True
        )
        return json.loads(ended.stdout)

    assert explored("fast")["states"] == 537
    assert list((tmp_path / "kernels").rglob("explore.*.nbc"))
    rules = package / "spec" / "ab.py"
    rules.write_text(rules.read_text().replace("ite(half == 0, 1, -1)", "ite(half == 0, -1, 1)"))
    assert explored("fast") == explored("reference")
    assert explored("fast")["states"] != 537


def test_small_jobs_and_help_load_no_heavy_library(tmp_path):
    for line in ("--help", "explore --n 5", "value plain --n 6", "simulate --horizon 64"):
        ended = in_new_process(
            *line.split(), env={"PYTHONPROFILEIMPORTTIME": "1"}, text=True, check=True
        )
        loaded = {line.split("|")[-1].strip() for line in ended.stderr.splitlines()}
        assert "click" in loaded
        assert not loaded & {"numba", "z3", "networkx", "matplotlib"}
