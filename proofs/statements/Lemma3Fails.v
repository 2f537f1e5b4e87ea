(** * Lemma 3 is false without rollback, which is how Definition 4 is printed *)

From Coq Require Import ZArith Reals List Bool.
From Spr Require Export Game.
Import ListNotations.
Open Scope R_scope.

Definition is_legal (n : Z) (cells : list Z) : Prop :=
  within 1 n cells /\
  forall earlier c later, cells = earlier ++ c :: later ->
    board (play ab n Rollback.none earlier) c = 0%Z.

(** A legal play leaves a sign for each entry of Red(H), on half the board or more. With k = 0 it
    fills any board, in 2^n − 1 calls. With j = 2 it takes at most n² calls. *)
Definition fills_without_rollback : Prop := (forall k j, 0 <= k -> 2 <= j ->
  let n := 2 ^ k * (j + k) in exists cells, let p := play ab n Rollback.none cells in
  is_legal n cells /\ size cells = 3 ^ k * 2 ^ j - 2 ^ k /\
  size (reduced p) = survivors n (board p) /\ 2 * survivors n (board p) = 2 ^ k * (2 * j + k))%Z.

(** So no constants with α + β < 1 will do, even for plays of n² calls on boards of 2^i cells. *)
Definition no_bound_without_rollback : Prop := forall c α β, 0 <= c /\ 0 <= β -> α + β < 1 ->
  exists i cells, let n := (2 ^ i)%Z in let p := play ab n Rollback.none cells in
  is_legal n cells /\ (size cells <= n * n)%Z /\
  c * Rpower (IZR n) α * Rpower (IZR (size (reduced p))) β < IZR (survivors n (board p)).
