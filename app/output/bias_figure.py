"""The true and the recorded bias on one input, as printed and repaired, as SVG."""

from itertools import islice

from sprcheck.checkers.common.protocol import Example, Request
from sprcheck.checkers.inputs.examples import read_example
from sprcheck.model.forecasting.runs import expand, runs
from sprcheck.model.forecasting.setup import Setup

POINTS = 160
LEFT, TOP, WIDTH, HEIGHT = 40, 24, 270, 170
TRUE, RECORDED, INK = "#d32f2f", "#1e88e5", "#808080"
TITLES = {"shared": "As printed: one record a cell", "per-sign": "Repaired: a record for each sign"}

Course = list[tuple[int, float, float]]


def bias_course(example: Example, setup: Setup) -> Course:
    """The round, the true bias and the recorded bias, at evenly spaced rounds."""
    calibrator, blocks = read_example(example, Request(setup))
    stride = max(1, sum(count for _, count in blocks) // POINTS)
    return [
        (run.rounds, float(calibrator.true_bias(run)), float(calibrator.recorded_bias(run.state)))
        for run in islice(runs(calibrator, expand(blocks)), 0, None, stride)
    ]


def _panel(title: str, course: Course, top: float) -> str:
    def text(x: float, y: float, content: str, anchor: str = "middle", fill: str = INK) -> str:
        return (
            f"<text x='{x:.0f}' y='{y:.0f}' text-anchor='{anchor}' fill='{fill}'>{content}</text>"
        )

    def line(column: int, style: str) -> str:
        places = (
            (LEFT + WIDTH * row[0] / rounds, floor - HEIGHT * row[column] / top) for row in course
        )
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y in places)
        return f"<polyline fill='none' {style} points='{points}'/>"

    rounds, floor = course[-1][0], TOP + HEIGHT
    return "".join(
        [
            text(LEFT + WIDTH / 2, 14, title),
            f"<path d='M{LEFT} {TOP}V{floor}h{WIDTH}' fill='none' stroke='{INK}'/>",
            *(
                text(LEFT - 5, floor + 4 - HEIGHT * k / 2, f"{top * k / 2:.0f}", "end")
                for k in range(3)
            ),
            text(LEFT, floor + 15, "0"),
            text(LEFT + WIDTH, floor + 15, f"{rounds:,} rounds", "end"),
            line(2, f"stroke='{RECORDED}' stroke-width='3'"),
            line(1, f"stroke='{TRUE}' stroke-width='1.5'"),
            text(LEFT + 8, TOP + 14, "true bias", "start", TRUE),
            text(LEFT + 8, TOP + 30, "recorded bias", "start", RECORDED),
        ]
    )


def bias_panels(example: Example, setup: Setup) -> list[str]:
    """Two drawings of 320 by 215, on one scale."""
    with setup.applied():
        courses = {
            title: bias_course(example, setup.under(records=records))
            for records, title in TITLES.items()
        }
    top = 20 * (max(max(row[1:]) for course in courses.values() for row in course) // 20 + 1)
    return [_panel(title, course, top) for title, course in courses.items()]
