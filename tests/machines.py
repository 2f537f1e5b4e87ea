"""Runs Hypothesis's state machines, as they are and with a seeded fault."""

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis.stateful import run_state_machine_as_test


def run_machine(machine, examples, steps):
    chosen = settings(
        max_examples=examples,
        stateful_step_count=steps,
        suppress_health_check=list(HealthCheck),
        phases=(Phase.generate, Phase.shrink),
        report_multiple_bugs=False,
    )
    run_state_machine_as_test(machine, settings=chosen)


def steps_to_failure(machine, examples, steps):
    """The steps of the shrunk run in which the machine fails, without its checks."""
    with pytest.raises(AssertionError) as failure:
        run_machine(machine, examples, steps)
    lines = "\n".join(failure.value.__notes__).splitlines()
    return [line for line in lines if line.startswith("state.") and not line.startswith(CHECKS)]


CHECKS = ("state.agrees", "state.teardown", "state.start")
