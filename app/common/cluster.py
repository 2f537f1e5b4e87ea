"""Runs cells on a Dask cluster whose workers have the same code as we do."""

import os
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from sprcheck.spec.errors import SprcheckError

PATIENCE = 5  # seconds for the first worker; a lost one gets four times that to come back


@cache
def code_digest() -> str:
    """Of the rules and all the code that runs them."""
    root, digest = Path(__file__).parent.parent, sha256()
    found = (Path(at, name) for at, _, names in os.walk(root, followlinks=True) for name in names)
    for path in sorted(each for each in found if each.suffix in (".py", ".json")):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def _task(digest: str) -> Callable[[bytes | None], tuple[str | None, Any]]:
    """It travels by value, so that the scheduler needs no sprcheck. It gives (problem, answer)."""

    def run(cell: bytes | None) -> tuple[str | None, Any]:
        import pickle

        try:
            from sprcheck.common.cluster import code_digest as theirs
        except ImportError:
            return "a worker does not have this version of sprcheck: install it there", None
        if theirs() != digest:
            return f"a worker's sprcheck ({theirs()}) differs from this one ({digest})", None
        try:
            return None, pickle.loads(cell)() if cell else None
        except ImportError as error:
            return f"a worker cannot import what the plug-in needs: {error}", None
        except Exception as error:
            return None, error

    return run


def _answer(outcome: tuple[str | None, Any]) -> Any:
    problem, answer = outcome
    if problem or isinstance(answer, Exception):
        raise SprcheckError(problem) if problem else answer
    return answer


def _require_worker(client: Any, seconds: float) -> None:
    try:
        client.wait_for_workers(1, timeout=seconds)
    except TimeoutError:
        raise SprcheckError(f"the cluster at {client.scheduler.address} has no workers") from None


def on_cluster(cells: Mapping[str, Callable[[], Any]], address: str) -> Iterator[tuple[str, Any]]:
    """Dask itself gives the cells of a lost worker to the others."""
    import cloudpickle

    try:
        from distributed import Client, KilledWorker, wait
    except ImportError:
        raise SprcheckError(
            "--scheduler needs Dask: install sprcheck with the extra [dask]"
        ) from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise SprcheckError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    with client:
        _require_worker(client, PATIENCE)
        task = _task(code_digest())
        for outcome in client.run(task, None).values():
            _answer(outcome)
        futures = {
            client.submit(task, cloudpickle.dumps(cell), pure=False): key
            for key, cell in cells.items()
        }
        while futures:
            try:
                wait(list(futures), timeout=1)
            except TimeoutError:
                _require_worker(client, 4 * PATIENCE)
            except CancelledError:
                pass  # the future itself says so below
            for future in [each for each in futures if each.done()]:
                key = futures.pop(future)
                try:
                    yield key, _answer(future.result())
                except (KilledWorker, CancelledError) as error:
                    raise SprcheckError(f"the cluster could not run {key}: {error!r}") from error
