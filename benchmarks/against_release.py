"""Runs each job here and in an earlier release, one after the other, and prints a Markdown table.

Usage: python benchmarks/against_release.py [COMMIT]
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from speed import once

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "5a1f799"
LIST_THEOREMS = "from sprcheck.spec.claims.theorems import THEOREMS; print(*THEOREMS)"
PATCH = ROOT / "examples" / "wider_forecasts.py"


class Checkout:
    def __init__(self, folder, caches):
        self.folder, self.caches = folder, caches
        subprocess.run(["make", "-s", ".venv-dev/installed"], cwd=folder, check=True)
        self.python = folder / ".venv-dev" / "bin" / "python"

    def run(self, *command, is_cold=True, statuses=(0,)):
        """A run that is not cold has the cache that the last one left."""
        if is_cold:
            self.cache = tempfile.mkdtemp(dir=self.caches)
        os.environ["SPRCHECK_CACHE"] = self.cache
        return once(command, self.folder, statuses)

    def sprcheck(self, *arguments, **options):
        return self.run(self.python, "-m", "sprcheck", *arguments, **options)


def audits(old, new):
    """One pair of runs for each job."""
    cold = old.sprcheck("audit"), new.sprcheck("audit")
    warm = tuple(each.sprcheck("audit", is_cold=False) for each in (old, new))
    quick = new.sprcheck("audit", "--quick")
    patched = new.sprcheck("audit", "--quick", "--plugin", PATCH, statuses=(1,))
    return {
        "`audit --quick`, beside the cold audit": (cold[0], quick),
        "the same with a patch": (cold[0], patched),
        "the cold audit": cold,
        "the warm audit": warm,
    }


def ratio(pair):
    return pair[1].seconds / pair[0].seconds


def rows(old, new):
    # The machine's speed drifts within minutes, so the pair with the median ratio is shown.
    repeats = [audits(old, new) for _ in range(3)]
    for job in repeats[0]:
        yield job, *sorted((each[job] for each in repeats), key=ratio)[1]
    yield "`make test`, cold", *(each.run("make", "-s", "test") for each in (old, new))
    if shutil.which("coqc"):
        theorems = old.run(old.python, "-c", LIST_THEOREMS).out.split()
        proved = (each.sprcheck("prove", *theorems) for each in (old, new))
        yield "`prove`, cold, on that release's theorems", *proved


def main(release):
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run(["git", "clone", "-q", ROOT, clone := Path(scratch, "old")], check=True)
        subprocess.run(["git", "checkout", "-q", release], cwd=clone, check=True)
        print(f"| job | {release} | now | ratio |\n| --- | --- | --- | --- |")
        for job, old, new in rows(Checkout(clone, scratch), Checkout(ROOT, scratch)):
            print(f"| {job} | {old} | {new} | {ratio((old, new)):.2f} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1] if sys.argv[1:] else RELEASE)
