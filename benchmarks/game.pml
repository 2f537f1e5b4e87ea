/* The SPR game against A/B without rollback, for SPIN. It is written for 8 cells.
 *
 * The labeler is a heap-ordered tree: node 1 is the root, and N..2N-1 are the leaves. A state
 * is the board and every field of the labeler, as in `sprcheck explore --rollback none`.
 * With -DORDER it asserts the claim `board-order` after each call.
 * The bound on the calls is the depth limit of a breadth-first search, so it is no part of a state.
 */
#define N 8

byte board[N]; /* 0 empty, 1 plus, 2 minus */
byte bias[2 * N]; /* plus 128 */
byte calls[N], guess[N], phase[N], halves[2 * N], previous[N];

/* Scratch, cleared after each step: SPIN allows no hidden variables in a breadth-first search. */
byte node, half, here, other, first, width, k, bottom, value, level, count, cell;

inline clear() {
    node = 0; half = 0; here = 0; other = 0; first = 0; width = 0; k = 0; bottom = 0;
    value = 0; level = 0; count = 0; cell = 0
}

inline initialize(root, b) {
    value = b; first = root; width = 1;
    do
    :: first >= 2 * N -> break
    :: else ->
        for (k : first .. first + width - 1) {
            bias[k] = value;
            if
            :: k < N ->
                calls[k] = 0; guess[k] = 1; phase[k] = 1; previous[k] = 2;
                halves[2 * k] = 0; halves[2 * k + 1] = 0
            :: else
            fi
        }
        first = 2 * first; width = 2 * width
    od
}

inline b_label() {
    calls[node]++; halves[2 * node + half]++;
    here = halves[2 * node + half]; other = halves[2 * node + 1 - half]; bottom = 0;
    if
    :: phase[node] == 1 && here == guess[node] && other >= guess[node] ->
        phase[node] = (other <= 2 * guess[node] -> 2 : 3)
    :: phase[node] == 2 && half != previous[node] -> bottom = 1
    :: phase[node] == 2 && half == previous[node] && here == 2 * other + 1 -> phase[node] = 3
    :: phase[node] == 3 && here == other / 2 + 1 ->
        phase[node] = 4; initialize(2 * node + half, bias[node] + 1 - 2 * half)
    :: phase[node] == 4 && here > other -> bottom = 1
    :: else
    fi;
    previous[node] = half
}

inline call(c) {
    d_step {
        board[c] == 0 ->
        for (cell : 0 .. N - 1) {
            if
            :: (cell < c && board[cell] == 2) || (cell > c && board[cell] == 1) -> board[cell] = 0
            :: else
            fi
        }
        node = 1; level = N / 2;
        do
        :: node >= N -> break
        :: else ->
            half = (c / level) % 2;
            b_label();
            if
            :: bottom -> count = calls[node]; initialize(node, bias[node]); guess[node] = count; b_label()
            :: else
            fi;
            node = 2 * node + half; level = level / 2
        od;
        board[c] = (bias[node] >= 128 -> 1 : 2);
#ifdef ORDER
        value = 0;
        for (cell : 0 .. N - 1) {
            assert(value != 2 || board[cell] != 1);
            value = (board[cell] != 0 -> board[cell] : value)
        }
#endif
        clear()
    }
}

active proctype player() {
    d_step { initialize(1, 128); clear() }
end:
    do
    :: call(0)
    :: call(1)
    :: call(2)
    :: call(3)
    :: call(4)
    :: call(5)
    :: call(6)
    :: call(7)
    od
}
