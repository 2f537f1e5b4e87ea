(** * Statements about the game
    Each is for any [n] and any list of cells, whether they are empty when called or not. *)

From Coq Require Import ZArith Reals List Bool.
From Spr Require Export Game.
Import ListNotations.
Open Scope Z_scope.

(** A/B and the two-phase labeler always answer. *)
Definition labelers_answer : Prop := always_answers ab /\ always_answers two_phase.

(** Every sign on the real board is on the board of the reduced play. *)
Definition board_within_reduced : Prop :=
  forall s n reading cells c, let p := play s n reading cells in
  board p c <> 0 -> board_of (reduced p) c = board p c.

(** Every surviving sign is an entry of Red(H), so at most min(n, rlen) survive. *)
Definition survivors_in_reduced : Prop :=
  forall s n reading cells, 0 <= n -> let p := play s n reading cells in
  (forall c, board p c <> 0 ->
     exists e, In e (reduced p) /\ cell_at e = c /\ sign_at e = board p c) /\
  survivors n (board p) <= Z.min n (size (reduced p)).

(** No entry of Red(H) is killed by the next, and reducing again changes nothing. *)
Definition reduced_irreducible : Prop :=
  forall s n reading cells, let entries := reduced (play s n reading cells) in
  (forall later next e earlier, entries = later ++ next :: e :: earlier ->
     Board.kills (cell_at e) (sign_at e) (cell_at next) = false) /\
  fold_right (fun e earlier => e :: kept earlier (cell_at e)) [] entries = entries.

(** Under rollback, Red(H) and the labeler's state are what replaying Red(H)'s cells gives. *)
Definition rollback_deterministic : Prop :=
  forall s n reading cells, reading <> Rollback.none -> let p := play s n reading cells in
  let replayed := asked s n (rev (map cell_at (reduced p))) in
  reduced p = replayed /\ state p = last_saved replayed.

(** Under [reuse], Red(H), replayed alone, only ever queries empty cells. *)
Definition reduced_is_legal : Prop :=
  forall s n cells later e earlier,
  reduced (play s n Rollback.reuse cells) = later ++ e :: earlier ->
  board_of earlier (cell_at e) = 0.
