(** * Player-L *)

From Coq Require Import ZArith.
From Spr Require Export Basics.

(** A deterministic Player-L. On [n] cells, [ask n l cell] is its sign and its next state. *)
Record player := {
  labeler : Type;
  new_labeler : labeler;
  ask : Z -> labeler -> Z -> Z * labeler }.
Arguments ask {_}.
