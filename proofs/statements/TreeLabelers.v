(** * Tree labelers (Algorithms 3 and 4) *)

From Coq Require Import ZArith Reals List Bool.
From Spr Require Export Labelers.
Import ListNotations.
Open Scope Z_scope.

Record strategy := {
  counters : Type; fresh : counters; step : counters -> Z -> @Tree.Move counters; padded : bool }.

Definition ab := Build_strategy _ ABRules.start ABRules.move ABRules.padded.
Definition two_phase :=
  Build_strategy _ TwoPhaseRules.start TwoPhaseRules.move TwoPhaseRules.padded.

Inductive tree (s : strategy) := Fresh (bias : Z) | Node (bias : Z) (c : counters s) (l r : tree s).
Arguments Fresh {s}.
Arguments Node {s}.

Definition parts {s} (t : tree s) :=
  match t with Fresh b => (b, fresh s, Fresh b, Fresh b) | Node b c l r => (b, c, l, r) end.

(** The sign for [cell] and the new tree. The sign is 0 if the rules or the [fuel] give out;
    [always_answers] says that neither happens. *)
Fixpoint answer {s} (fuel : nat) (t : tree s) (low high cell : Z) : Z * tree s :=
  match fuel with
  | O => (0, t)
  | S fuel =>
    let '(bias, c, l, r) := parts t in
    if low =? high then (Tree.sgn bias, t) else
    let middle := Tree.midpoint low high in
    let half := Tree.half_of cell middle in
    let m := step s c half in
    if negb (Tree.answered m) then (0, t) else
    let l := if Tree.reset m then Fresh (bias + Tree.left_shift m) else l in
    let r := if Tree.reset m then Fresh (bias + Tree.right_shift m) else r in
    let renewed child := if Tree.renew m then Fresh (Tree.child_bias bias m) else child in
    if Tree.whole m || (half =? 0) then
      let a := answer fuel (renewed l) low (if Tree.whole m then high else middle) cell in
      (fst a, Node bias (Tree.counters m) (snd a) r)
    else
      let a := answer fuel (renewed r) (middle + 1) high cell in
      (fst a, Node bias (Tree.counters m) l (snd a))
  end.

(** A labeler on [n] cells is its tree and the number of calls so far. *)
Definition span (s : strategy) (n : Z) : Z := if padded s then 2 ^ Z.log2_up n else n.
Definition tree_player (s : strategy) : player := {|
  labeler := tree s * nat;
  new_labeler := (Fresh Tree.root_bias, O);
  ask n l cell :=
    let a := answer (Z.to_nat (span s n) + snd l) (fst l) 1 (span s n) cell in
    (fst a, (snd a, S (snd l))) |}.
Coercion tree_player : strategy >-> player.
