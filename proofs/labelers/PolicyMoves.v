(** What a policy's node does on a call: the only facts about its rules that the proof uses. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From Spr Require Import Rules.
Import Policy.
Open Scope Z_scope.

Notation SCALE := 10000000000.

Lemma epoch_fire phase ready remaining : 1 <= phase <= 3 ->
  TwoPhaseRules.fire (TwoPhaseRules.Visit_of phase ready remaining) =
  if phase =? 1 then (if ready then (1, 2, 0) else (0, 1, 0))
  else if 0 <? remaining then (if phase =? 2 then (2, 3, 1) else (3, 3, 0)) else (4, 1, 2).
Proof.
  intros.
  assert (phase = 1 \/ phase = 2 \/ phase = 3) as [->|[->| ->]] by lia; unfold TwoPhaseRules.fire;
    cbn; destruct ready, (Z.ltb_spec 0 remaining), (Z.leb_spec remaining 0); easy || lia.
Qed.

Definition calls_so_far (c : Counters) := earlier c + left c + right c + whole c.

(** The counters after a call of step 1. *)
Definition count_call knobs c half :=
  counted c half (if step_one_ends knobs (counted c half 1) then 2 else 1).

Lemma serve_spec knobs row c half :
  1 <= phase c <= 3 -> serve knobs row c half = let handed next := Counters_of (earlier c)
  (whole c + 1) next (left c) (right c) (previous c) (memory c) in
  if phase c =? 1
  then (count_call knobs c half, if step_one_ends knobs (counted c half 1) then 1 else 0, 0)
  else if whole c <? step_two_length row c
  then (if phase c =? 2 then (handed 3, 2, 1) else (handed 3, 3, 0)) else (handed 1, 4, 2).
Proof.
  intros.
  unfold serve, visit_of, count_call.
  rewrite epoch_fire by easy.
  replace (whole c <? step_two_length row c) with (0 <? step_two_length row c - whole c) by lia.
  now destruct (phase c =? 1), (0 <? step_two_length row c - whole c), (phase c =? 2),
    (step_one_ends knobs (counted c half 1)).
Qed.

Lemma step_spec knobs row c half :
  1 <= phase c <= 3 -> let m := step knobs row c half in
  Tree.answered m = true /\ Tree.left_shift m = child_shift knobs (memory (Tree.counters m)) 0 /\
  Tree.right_shift m = child_shift knobs (memory (Tree.counters m)) 1 /\
  Tree.shift m = direction (previous c) * shift row /\
  (Tree.counters m, Tree.reset m, Tree.renew m, Tree.whole m) = if phase c =? 1
  then (count_call knobs c half, left c + right c =? 0, false, false)
  else if whole c <? step_two_length row c
  then (Counters_of (earlier c) (whole c + 1) 3 (left c) (right c) (previous c) (memory c),
    (phase c =? 2) || (left c + right c =? 0), phase c =? 2, true)
  else (count_call knobs (epoch (calls_so_far c) (previous c)) half, true, false, false).
Proof.
  intros Hphase.
  cbv zeta.
  split; [|do 3 (split; [reflexivity|])].
  all: cbv beta iota delta [step Tree.answered Tree.counters Tree.reset Tree.renew Tree.whole];
    rewrite !serve_spec by (cbn; lia); cbn [phase epoch Z.eqb Pos.eqb]; unfold count_call,
    calls_so_far; destruct (phase c =? 1), (whole c <? step_two_length row c), (phase c =? 2);
    cbn [fst snd Z.eqb Pos.eqb]; repeat destruct (step_one_ends _ _); reflexivity.
Qed.

Definition rho_of knobs (same : bool) := if same then same_rho knobs else other_rho knobs.

Lemma ends_spec knobs c :
  step_one_ends knobs c = true <-> let lo := Z.min (left c) (right c) in
  SCALE * earlier c <= delta knobs * lo /\
  rho_of knobs ((if left c <? right c then 0 else 1) =? memory c) * Z.max (left c) (right c) <=
  SCALE * lo.
Proof.
  unfold step_one_ends, rho_of.
  cbv zeta.
  destruct (Z.ltb_spec (left c) (right c));
    [rewrite Z.min_l, Z.max_r by lia | rewrite Z.min_r, Z.max_l by lia];
    destruct (_ =? memory c), (_ || _) eqn:?; lia.
Qed.

Lemma reaches_spec c start :
  reaches c start = true <-> start * Z.max (left c) (right c) <= SCALE * earlier c.
Proof.
  unfold reaches.
  destruct (Z.ltb_spec (left c) (right c)); [rewrite Z.max_r by lia | rewrite Z.max_l by lia];
    destruct Z.ltb eqn:?; lia.
Qed.

Lemma length_spec row c : let L := step_two_length row c in
  SCALE * L <= kappa row * Z.max (left c) (right c) < SCALE * (L + 1).
Proof.
  unfold step_two_length.
  destruct (Z.ltb_spec (left c) (right c)); [rewrite Z.max_r by lia | rewrite Z.max_l by lia];
    cbv zeta; Z.div_mod_to_equations; lia.
Qed.

Definition count_of c half := if half =? 0 then left c else right c.

(** Step 1 goes on: the lighter half [light] is below one of its thresholds. *)
Definition short knobs c (light lo hi : Z) :=
  delta knobs * lo <= SCALE * earlier c \/ SCALE * lo <= rho_of knobs (light =? memory c) * hi.

(** Step 1 has just ended, with a call in the lighter half. *)
Definition ended knobs c :=
  let lo := count_of c (previous c) in let hi := count_of c (1 - previous c) in
  0 <= previous c <= 1 /\ 1 <= lo <= hi /\ short knobs c (previous c) (lo - 1) hi /\
  SCALE * earlier c <= delta knobs * lo /\ rho_of knobs (previous c =? memory c) * hi <= SCALE * lo.

Lemma going_on_spec knobs c : step_one_ends knobs c = false ->
  short knobs c 0 (left c) (right c) \/ short knobs c 1 (right c) (left c).
Proof.
  rewrite <- not_true_iff_false, ends_spec.
  unfold short.
  cbv zeta.
  destruct (Z.ltb_spec (left c) (right c));
    [rewrite Z.min_l, Z.max_r by lia | rewrite Z.min_r, Z.max_l by lia]; lia.
Qed.

(** Calls in the heavier half cannot end step 1, because no threshold falls as hi grows. *)
Lemma ends_in_light_half knobs c half :
  (forall same, 0 < rho_of knobs same <= SCALE) -> 0 <= half <= 1 ->
  0 <= left c -> 0 <= right c -> left c + right c = 0 \/ step_one_ends knobs c = false ->
  step_one_ends knobs (counted c half 1) = true -> ended knobs (counted c half 2).
Proof.
  intros Hρ Hhalf Hl Hr.
  rewrite <- not_true_iff_false, !ends_spec.
  destruct c as [u w phase l r previous memory].
  unfold ended, short, count_of.
  pose proof (Hρ (0 =? memory)).
  pose proof (Hρ (1 =? memory)).
  assert (half = 0 \/ half = 1) as [-> | ->] by lia;
    cbn -[Z.mul Z.add Z.sub Z.eqb] in *; rewrite ?Z.add_simpl_r, ?Z.sub_0_r, ?Z.add_0_r;
    change (1 - 1) with 0; change (1 =? 0) with false; change (0 =? 0) with true;
    cbv iota; repeat match goal with |- context [?a <? ?b] => destruct (Z.ltb_spec a b) end;
    repeat match goal with | |- context [Z.min ?a ?b] => first [rewrite (Z.min_l a b) by lia |
      rewrite (Z.min_r a b) by lia] | |- context [Z.max ?a ?b] =>
    first [rewrite (Z.max_l a b) by lia | rewrite (Z.max_r a b) by lia] end; try lia; nia.
Qed.
