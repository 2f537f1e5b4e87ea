(** * Labelers that are given as tables of numbers *)

From Coq Require Import ZArith Reals List Bool.
From Spr Require Export TreeLabelers.
Import ListNotations.
Open Scope Z_scope.

(** A two-step policy has a table for each side, of which the last row that the node reaches
    applies. *)
Definition table : Type := Policy.Row * list Policy.Row.
Definition row_for (rows : table) (node : Policy.Counters) : Policy.Row :=
  fold_left (fun chosen row => if Policy.reaches node (Policy.start row) then row else chosen)
    (snd rows) (fst rows).
Definition policy (knobs : Policy.Knobs) (same other : table) : strategy :=
  Build_strategy _ Policy.initialize
    (fun node => Policy.step knobs
       (row_for (if Policy.ended_on_same_side node then same else other) node) node) true.

(** A staged policy has, for each stage and side, a table of (start, next stage). *)
Definition plan : Type := Staged.Stage * list (Z * Z) * list (Z * Z).
Definition plan_at (plans : list plan) (index : Z) : plan :=
  nth (Z.to_nat index) plans (Staged.Stage_of 0 0 0 0 0, [], []).
Definition stage_of (p : plan) : Staged.Stage := fst (fst p).
Definition next_index (p : plan) (node : Staged.Counters) : Z :=
  fold_left
    (fun chosen turn => if Staged.reaches (stage_of p) node (fst turn) then snd turn else chosen)
    (if Staged.ended_on_same_side node then snd (fst p) else snd p) 0.
Definition staged (plans : list plan) : strategy :=
  Build_strategy _ Staged.initialize (fun node =>
    let p := plan_at plans (Staged.stage node) in let index := next_index p node in
    Staged.step (stage_of p) index (stage_of (plan_at plans index)) node) false.
