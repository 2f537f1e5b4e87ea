"""Draws docs/lemma-1.svg from the counterexample to `bias-ledger-slack`."""

from pathlib import Path

import sprcheck
from sprcheck.output.bias_figure import bias_panels

result = sprcheck.check("bias-ledger-slack")
printed, repaired = bias_panels(result.counterexample, result.request.setup)
Path(__file__).parent.parent.joinpath("docs", "lemma-1.svg").write_text(
    "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 650 215' width='650' "
    f"font-family='sans-serif' font-size='12'>{printed}"
    f"<g transform='translate(330)'>{repaired}</g></svg>\n"
)
