"""A labeler of your own: answer so that the gap left open is the smaller one.

python examples/halving_labeler.py
sprcheck value plain --n 8 --plugin examples/halving_labeler.py
"""

import sprcheck


def initial(n):
    return "." * n


def label(board, cell):
    """The state is the board. Player-P can go on without an erasure only between + and −."""
    left = board[: cell - 1].replace("-", ".")
    right = board[cell:].replace("+", ".")
    gap_on_left = len(left) - len(left.rstrip("."))
    gap_on_right = len(right) - len(right.lstrip("."))
    sign = "+" if gap_on_right <= gap_on_left else "-"
    return sign, left + sign + right


halving = sprcheck.Labeler("halving", initial, label)

if __name__ == "__main__":
    print("halving", sprcheck.value("plain", 8, labeler=halving).values)
    print("A/B    ", sprcheck.value("plain", 8).values)
    print("optimal", sprcheck.value("optimal", 8).values)
