"""Lets the tests share what is slow to make: worker processes, and compiled kernels."""

import atexit
import importlib
import os
import sys
from functools import partial

import sprcheck
from sprcheck.checkers.common.processes import Workers
from sprcheck.model.fingerprints import is_users

_spare = []  # the environment, the queue and the idle workers of blocks that have ended
_stop = Workers.__exit__


def _environment():
    return {name: value for name, value in os.environ.items() if name != "PYTEST_CURRENT_TEST"}


def _move_to(folder, path):
    """Makes a worker as a fresh one would be, but for the libraries that it has loaded."""
    os.chdir(folder)
    sys.path[:] = path
    importlib.invalidate_caches()
    for name, module in list(sys.modules.items()):
        is_loaded_from_a_file = getattr(module, "__file__", None)
        if is_loaded_from_a_file and name != __name__ and is_users(module):
            del sys.modules[name]


def _borrow(workers):
    if _spare and _spare[-1][0] == _environment():
        _, workers.messages, workers.idle = _spare.pop()
        while len(workers.idle) > workers.count:
            workers.idle.pop().stop()
        list(workers.run([partial(_move_to, os.getcwd(), sys.path)] * len(workers.idle), None))
    return workers


def _give_back(workers, *error):
    if workers.busy or not workers.idle:
        return _stop(workers, *error)
    stop_spare_workers()
    _spare.append((_environment(), workers.messages, workers.idle))


@atexit.register
def stop_spare_workers():
    while _spare:
        for worker in _spare.pop()[2]:
            worker.stop()


def share_workers(monkeypatch):
    """Starting a worker takes longer than most of the checks that the tests ask of it."""
    monkeypatch.setattr(Workers, "__enter__", _borrow)
    monkeypatch.setattr(Workers, "__exit__", _give_back)


FIRST_USES = (
    partial(sprcheck.simulate, 4, "iid"),
    partial(sprcheck.check, "phase-invariants", n=2),
    partial(sprcheck.simulate, 4, "iid", method="weighted"),
    partial(sprcheck.check, "reduced-irreducible", n=2),
    partial(sprcheck.value, "plain", 2),
    partial(sprcheck.check, "distinct-forecasts", tau=2),
)


def compile_share_of_kernels(number, count):
    """Left alone, each of the processes that run the tests would compile most of the kernels."""
    for use in FIRST_USES[number::count]:
        use(engine="fast")
