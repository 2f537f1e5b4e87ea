import json
from typing import NamedTuple

import pytest
from hypothesis import settings

from sprcheck.cli import run

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")


class Ended(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    def assert_refused(self, *causes):
        assert (self.status, self.out) == (2, "")
        assert self.err.startswith("error: ")
        assert self.err.count("\n") == 1
        for cause in causes:
            assert cause in self.err


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder. The first argument is split at spaces."""
    monkeypatch.chdir(tmp_path)

    def invoke(line, *more):
        status = run([*line.split(), *map(str, more)])
        return Ended(status, *capsys.readouterr())

    return invoke
