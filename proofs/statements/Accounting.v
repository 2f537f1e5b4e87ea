(** * The accounting at one node
    It follows one sign. The *near* half is the one where the other half cannot erase that sign:
    the left for +. A child that has answered x calls is worth x^β times its weight λ^shift, and
    2^α times as much if it spans the whole interval. It then counts as the near child. *)

From Coq Require Import ZArith Reals List Bool.
From Spr Require Export Lemma3.
Import ListNotations.
Open Scope R_scope.

Record child := { shift : Z; calls : Z }.
Record books := {
  closed : R;  (* the worth of former children that no call erases *)
  frail : R;  (* and of those that a call in the near half does *)
  near : child; far : child;
  wide : bool;  (* whether the near child spans the whole interval *)
  erased : bool  (* whether the last call was in the near half *) }.

Section Accounting.
  Variables (α β λ : R) (s : strategy) (σ : Z).

  Definition worth (c : child) : R := Rpower λ (IZR (shift c)) * pw β (IZR (calls c)).
  Definition firm (b : books) := closed b + (if wide b then Rpower 2 α else 1) * worth (near b).
  Definition loose (b : books) := frail b + (if erased b then 0 else worth (far b)).
  Definition new_child (bias : Z) := Build_child (σ * bias) 0.
  Definition called (c : child) := Build_child (shift c) (calls c + 1).

  Definition after_reset {A} (m : @Tree.Move A) (b : books) : books :=
    let l := new_child (Tree.left_shift m) in let r := new_child (Tree.right_shift m) in
    let left_is_near := Tree.whole m || (σ =? 1)%Z in
    if Tree.reset m then
      Build_books (firm b) (loose b) (if left_is_near then l else r) (if left_is_near then r else l)
        (Tree.whole m) false
    else b.

  Definition after_renewal {A} (m : @Tree.Move A) (in_near : bool) (b : books) : books :=
    let c := new_child (Tree.shift m) in
    if negb (Tree.renew m) then b
    else if wide b || in_near then Build_books (firm b) (frail b) c (far b) (wide b) (erased b)
    else Build_books (closed b) (loose b) (near b) c (wide b) (erased b).

  Definition after_call (in_near : bool) (b : books) : books :=
    let to_near := wide b || in_near in
    Build_books (closed b) (if in_near then 0 else frail b)
      (if to_near then called (near b) else near b) (if to_near then far b else called (far b))
      (wide b) in_near.

  Definition is_near (half : Z) : bool := eqb (half =? 0)%Z (σ =? 1)%Z.
  Definition post {A} (m : @Tree.Move A) (half : Z) (b : books) : books :=
    after_call (is_near half) (after_renewal m (is_near half) (after_reset m b)).

  (** The node's counters and books after calls in these halves, latest first. *)
  Fixpoint account (halves : list Z) : counters s * books :=
    match halves with
    | [] => (fresh s, Build_books 0 0 (new_child 0) (new_child 0) false false)
    | half :: earlier =>
      let m := step s (fst (account earlier)) half in
      (Tree.counters m, post m half (snd (account earlier)))
    end.

  (** The t-th call is answered, by a child that keeps its span and has a bounded weight. Past
      10^26 calls, the children together are worth no more than the node itself. *)
  Definition sound_call {A} (m : @Tree.Move A) (half : Z) (b : books) (t : Z) : Prop :=
    let c := if wide b || is_near half then near b else far b in
    Tree.answered m = true /\ wide b = Tree.whole m /\
    ((calls c < t)%Z /\ Rpower λ (IZR (shift c)) <= 100 \/
     wide b = false /\ Rpower λ (IZR (shift c)) <= Rpower 2 α) /\
    ((10 ^ 26 <= t)%Z -> firm b + loose b <= Rpower 2 α * pw β (IZR t)).
End Accounting.

Definition within_budget (α β λ : R) (s : strategy) : Prop :=
  forall σ half earlier, is_sign σ -> within 0 1 (half :: earlier) ->
  sound_call α β λ σ (step s (fst (account α β λ s σ earlier)) half) half
    (snd (account α β λ s σ (half :: earlier))) (size (half :: earlier)).

(** A strategy whose accounting at one node stays within its budget leaves few signs. *)
Definition strategy_bound : Prop :=
  forall s α β λ, 0 <= α <= 1 -> 0 < β < 1 -> 1 <= λ -> within_budget α β λ s ->
  leaves_few s α β /\ always_answers s.
