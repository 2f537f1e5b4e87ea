"""A claim of your own. It is false, and sprcheck finds the shortest play that shows it.

python examples/short_transcripts.py
sprcheck check --plugin examples/short_transcripts.py
"""

import sprcheck

short = sprcheck.Invariant(
    "short-transcripts",
    lambda state: len(state.reduced) <= state.n,
    statement="Red(H) never has more entries than the board has cells.",
)

if __name__ == "__main__":
    result = sprcheck.check(short)
    print(result.verdict, result.counterexample)
