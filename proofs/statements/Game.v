(** * The game (Algorithm 2, Definitions 3 and 4) *)

From Coq Require Import ZArith Reals List Bool.
From Spr Require Export TreeLabelers.
Import ListNotations.
Open Scope Z_scope.

Record entry (s : player) := { cell_at : Z; sign_at : Z; saved : labeler s }.
Arguments cell_at {s}.
Arguments sign_at {s}.
Arguments saved {s}.

Record position (s : player) := { board : Z -> Z; reduced : list (entry s); state : labeler s }.
Arguments board {s}.
Arguments reduced {s}.
Arguments state {s}.

(** The board that a transcript leaves when it is played alone. *)
Fixpoint board_of {s} (entries : list (entry s)) (c : Z) : Z :=
  match entries with
  | [] => 0
  | e :: earlier => Board.sign_after c (board_of earlier c) (cell_at e) (sign_at e)
  end.

Fixpoint kept {s} (entries : list (entry s)) (called : Z) : list (entry s) :=
  match entries with
  | e :: earlier =>
    if Board.drops true (cell_at e) (sign_at e) called then kept earlier called else entries
  | [] => []
  end.

Definition last_saved {s} (entries : list (entry s)) : labeler s :=
  match entries with e :: _ => saved e | [] => new_labeler s end.

Definition call {s} (n : Z) (reading : Rollback.reading) (p : position s) (cell : Z) : position s :=
  let entries := kept (reduced p) cell in
  let l := if Rollback.rewinds reading then last_saved entries else state p in
  let again := if Rollback.reuses reading then board_of entries cell else 0 in
  let placed sign c := Board.sign_after c (board p c) cell sign in
  if again =? 0 then
    let '(sign, l) := ask n l cell in
    Build_position s (placed sign) (Build_entry s cell sign l :: entries) l
  else Build_position s (placed again) entries l.

Definition start (s : player) := Build_position s (fun _ => 0) [] (new_labeler s).
Definition play (s : player) n reading (cells : list Z) : position s :=
  fold_left (call n reading) cells (start s).

(** The transcript of a fresh labeler that is asked for these cells, with nothing dropped. *)
Definition asked (s : player) (n : Z) (cells : list Z) : list (entry s) :=
  fold_left (fun entries c =>
    let '(sign, l) := ask n (last_saved entries) c in Build_entry s c sign l :: entries) cells [].

Definition survivors (n : Z) (b : Z -> Z) : Z :=
  size (filter (fun c => negb (b c =? 0)) (range 1 n)).

(** Each answer of the labeler is a + or a −. *)
Definition always_answers (s : player) : Prop :=
  forall n reading cells, 1 <= n -> within 1 n cells ->
  forall c, 1 <= c <= n -> is_sign (board (play s n reading (cells ++ [c])) c).
