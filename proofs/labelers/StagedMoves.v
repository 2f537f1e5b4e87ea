(** What a staged policy's node does on a call: the only facts about its rules that the proof
    uses. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From Spr Require Import Rules.
Import Staged.
Open Scope Z_scope.

Notation UNIT := 1000000.

Definition count_in (c : Counters) (half : Z) := if half =? 0 then left c else right c.
Definition rate_in (s : Stage) (c : Counters) (half : Z) :=
  if half =? memory c then same_rate s else other_rate s.
Definition shift_in (s : Stage) (c : Counters) (half : Z) :=
  if half =? memory c then same_shift s else other_shift s.
Definition calls_so_far (c : Counters) := earlier c + left c + right c.
Definition restarted (c : Counters) (index : Z) :=
  Counters_of (calls_so_far c) index (previous c) 0 0 (-1).

Lemma step_spec s index following c half : let m := step s index following c half in
  let serving := if is_over s c then following else s in
  Tree.answered m = true /\ Tree.renew m = false /\ Tree.whole m = false /\
  Tree.reset m = is_over s c || (left c + right c =? 0) /\
  Tree.counters m = counted (if is_over s c then restarted c index else c) half 1 /\
  Tree.left_shift m = child_shift serving (memory (Tree.counters m)) 0 /\
  Tree.right_shift m = child_shift serving (memory (Tree.counters m)) 1.
Proof.
  unfold step.
  now destruct (is_over s c).
Qed.

Lemma counted_spec c half : 0 <= half <= 1 -> let c' := counted c half 1 in
  count_in c' half = count_in c half + 1 /\ count_in c' (1 - half) = count_in c (1 - half) /\
  calls_so_far c' = calls_so_far c + 1.
Proof.
  intros.
  unfold count_in, calls_so_far.
  cbn -[Z.mul Z.sub Z.add].
  destruct (Z.eqb_spec half 0), (Z.eqb_spec (1 - half) 0); lia.
Qed.

Lemma halves_add_up c half :
  0 <= half <= 1 -> left c + right c = count_in c half + count_in c (1 - half).
Proof.
  intros.
  unfold count_in.
  destruct (Z.eqb_spec half 0), (Z.eqb_spec (1 - half) 0); lia.
Qed.

(** Whether a stage is over, from the progress of one half and of the opposite one. *)
Definition is_done (s : Stage) (own opposite u : Z) : Prop :=
  if waits s =? 1 then UNIT * u <= own /\ UNIT * u <= opposite else UNIT * u <= own + opposite.

Lemma over_spec s c half :
  0 <= half <= 1 -> is_over s c = true <-> 0 < left c + right c /\
  is_done s (rate_in s c half * count_in c half) (rate_in s c (1 - half) * count_in c (1 - half))
  (earlier c).
Proof.
  intros.
  unfold is_over, is_done.
  change (rate_in s c half * _) with (progress s c half).
  change (rate_in s c _ * _) with (progress s c (1 - half)).
  assert (half = 0 \/ half = 1) as [-> | ->] by lia; change (1 - 0) with 1; change (1 - 1) with 0;
    destruct (waits s =? 1), (Z.ltb_spec (progress s c 0) (progress s c 1)); lia.
Qed.

Lemma reaches_spec s c start : reaches s c start = true <->
  start * earlier c <= rate_in s c (1 - previous c) * count_in c (1 - previous c).
Proof. apply Z.leb_le. Qed.

Lemma child_shift_spec s c half :
  child_shift s (memory c) half = (if memory c =? 0 then 1 else -1) * shift_in s c half.
Proof. reflexivity. Qed.
