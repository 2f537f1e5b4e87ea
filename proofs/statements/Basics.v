(** * Lists, sums and powers

    Start here. Names with a module in front, such as [Board.kills] or [ABRules.move], are in
    Rules.v, which is generated from the Python rules in spec/. The files of this folder add the
    loops around those rules, and the statements. None of them holds a proof.

    A sign is 1 for +, -1 for − and 0 for an empty cell. Transcripts and histories list their
    latest entry first; lists of calls, their earliest. *)

From Coq Require Import ZArith Reals List Bool.
From Spr Require Export Rules.
Import ListNotations.
Open Scope Z_scope.

Definition size {A} (l : list A) : Z := Z.of_nat (length l).
Definition range (first count : Z) : list Z :=
  map (fun k => first + Z.of_nat k) (seq 0 (Z.to_nat count)).
Definition is_sign (s : Z) : Prop := s = 1 \/ s = -1.
Definition within (low high : Z) : list Z -> Prop := Forall (fun c => low <= c <= high).

Definition sum {A} (g : A -> Z) (l : list A) : Z := fold_right (fun x total => g x + total) 0 l.

Open Scope R_scope.

Definition sum_real {A} (g : A -> R) (l : list A) : R :=
  fold_right (fun x total => g x + total) 0 l.

(** x^β, with 0^β = 0. *)
Definition pw (β x : R) : R := if Rle_dec x 0 then 0 else Rpower x β.
