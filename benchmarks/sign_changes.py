"""How fast the true bias outgrows the records when a cell changes sign on every lap, for each h."""

from fractions import Fraction

from sprcheck.checkers.graphs.known_loops import lassos
from sprcheck.checkers.inputs.steering import Driver
from sprcheck.model.forecasting.setup import PAPER

LEVEL, LAPS = 5, 12


def after_laps(driver, loop):
    assert all(driver.play(loop, loop) for _ in range(LAPS))
    calibrator, run = driver.calibrator, driver.run
    return run.rounds, calibrator.true_bias(run) - calibrator.recorded_bias(run.state)


print("| h | rounds a lap | excess gained a lap | excess a round, times 2^h |")
print("| --- | --- | --- | --- |")
for h in range(1, 7):
    calibrator = PAPER.boards(24, h)
    lasso = next(lassos(calibrator.games[calibrator.scales.index((LEVEL, LEVEL + 1))]))
    driver = Driver(calibrator, LEVEL, 1, Fraction(0))
    assert driver.play(lasso.stem, ())
    (start, before), (end, after) = (after_laps(driver, lasso.loop) for _ in range(2))
    rounds, gain = (end - start) / LAPS, float(after - before) / LAPS
    print(f"| {h} | {rounds:,.0f} | {gain:.2f} | {gain / rounds * 2**h:.4f} |", flush=True)
