(** * Bounds on the survivors, and Lemma 3 with rollback *)

From Coq Require Import ZArith Reals List Bool.
From Spr Require Export Game.
Import ListNotations.
Open Scope R_scope.

(** At most c·n^α·t^β signs survive t calls on [n] cells. *)
Definition leaves_at_most (c : R) (s : player) (α β : R) (n : Z) : Prop :=
  forall cells, within 1 n cells ->
  IZR (survivors n (board_of (asked s n cells))) <= c * Rpower (IZR n) α * pw β (IZR (size cells)).

(** One constant serves all the labelers whose calls have no mass: C = 10^(10^27). *)
Definition C : R := Rpower 10 (IZR (10 ^ 27)).

(** At most C·n^α·t^β signs survive t calls, on any number n of cells. *)
Definition leaves_few (s : player) (α β : R) : Prop :=
  forall n, (1 <= n)%Z -> leaves_at_most C s α β n.

(** The same with the constant [c] on any board, and with 2 on a board of 2^i cells. *)
Definition leaves_very_few (c : R) (s : player) (α β : R) : Prop :=
  (forall n, (1 <= n)%Z -> leaves_at_most c s α β n) /\
  (forall i, (0 <= i)%Z -> leaves_at_most 2 s α β (2 ^ i)).

(** A/B always answers, and leaves few signs, with α = 0.0612 and β = 0.935, so ε = 0.0038. *)
Definition ab_bound : Prop := leaves_few ab 0.0612 0.935 /\ always_answers ab.

(** The same for the two-phase labeler, with α = 0.0083 and β = 0.95746, so ε = 0.03424. *)
Definition two_phase_bound : Prop :=
  leaves_few two_phase 0.0083 0.95746 /\ always_answers two_phase.

(** Lemma 3, under [labeler] and under [reuse]: however many calls were made, if rlen ≤ s then
    at most min(n, s, C·n^α·s^β) signs survive. Any n will do, not only a power of two. *)
Definition reduced_bound : Prop :=
  forall n s reading cells, reading <> Rollback.none -> (1 <= n)%Z -> within 1 n cells ->
  let p := play ab n reading cells in (size (reduced p) <= s)%Z ->
  (survivors n (board p) <= Z.min n s)%Z /\
  IZR (survivors n (board p)) <= C * Rpower (IZR n) 0.0612 * pw 0.935 (IZR s).
