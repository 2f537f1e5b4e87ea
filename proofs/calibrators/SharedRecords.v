(** With one record a cell, the periodic input gives a bias that is linear in T.
    At h = 1 the right sides of Lemmas 1 and 4 are only √T, times logarithms. *)

From Coq Require Import ZArith Reals List Lia Lra Psatz.
From Spr Require Import Lemma1Fails Counting Sums Summaries Period.
Import ListNotations.
Open Scope Z_scope.

Local Opaque stem period run.

Lemma size_rev_append (l k : list Z) : size (rev_append l k) = size l + size k.
Proof.
  rewrite rev_append_rev, size_app.
  unfold size.
  now rewrite rev_length.
Qed.

Lemma total_within_bias M inputs p :
  total_at (log_of M inputs) (fun z p => z - p) p <= true_bias M inputs.
Proof.
  unfold true_bias, spread.
  set (log := log_of M inputs).
  set (error q := Z.abs (total_at log (fun z p => z - p) q)).
  destruct (in_dec Z.eq_dec p (map snd log)) as [Used%in_forecasts|Unused].
  - apply (sum_term error) in Used; unfold error in *; lia.
  - rewrite total_unused by easy.
    apply sum_nonneg.
    unfold error.
    lia.
Qed.

(** Each period adds at least 1/64 to the bias, at any τ. *)
Lemma bias_grows reading : reading <> Rollback.none -> exists start, forall τ k, 6 <= τ -> 0 <= k ->
  let M := as_printed reading τ 1 in
  exists inputs, size inputs = 2488 + 6916 * k /\ within 0 (one M) inputs /\
    one M * (start + k) <= 64 * true_bias M inputs.
Proof.
  intros Hreading.
  pose proof (period_gains reading Hreading) as Gains.
  unfold returns_with_gain in Gains.
  destruct (run reading watched _ 0 stem) as [[d start]|] eqn:Stem; [|discriminate Gains].
  destruct (run reading watched d 0 period) as [[d' gain]|] eqn:Lap; [|discriminate Gains].
  destruct (same_summary d' d) as [->|]; [|discriminate Gains].
  apply Z.ltb_lt in Gains.
  destruct lengths as [Stem_length Lap_length].
  exists start.
  intros τ k Hτ Hk.
  unfold as_printed.
  replace (τ + 1) with (τ - 5 + 6) by lia.
  rewrite Z.pow_add_r by lia.
  change (2 ^ 6) with 64.
  set (unit := 2 ^ (τ - 5)).
  assert (Hunit : 0 < unit) by (apply Z.pow_pos_nonneg; lia).
  pose proof (run_leads_to reading Hreading τ unit Hτ Hunit watched) as Runs.
  assert (Laps : exists inputs,
      size inputs = 2488 + 6916 * k /\ leads_to reading τ unit watched inputs d (start + k * gain)).
  { revert k Hk.
    apply natlike_ind.
    - exists (rev_append (map (Z.mul unit) stem) []).
      split; [now rewrite size_rev_append, size_map, Stem_length|].
      replace (start + 0 * gain) with (0 + start) by lia.
      apply (Runs stem [] (empty reading) 0 0); [|exact Stem].
      split; [constructor|now apply empty_agrees|now rewrite Z.mul_0_r].
    - intros k Hk (inputs & Length & Leads).
      exists (rev_append (map (Z.mul unit) period) inputs).
      split; [rewrite size_rev_append, size_map, Lap_length, Length; lia|].
      replace (start + Z.succ k * gain) with (start + k * gain + gain) by lia.
      apply (Runs period inputs d _ 0); [now rewrite Z.add_0_r|exact Lap]. }
  destruct Laps as (inputs & Length & [Valid _ Error]).
  exists inputs.
  repeat split; [easy|easy|].
  set (M := zhang _ _ _ _ _ _) in *.
  pose proof (total_within_bias M inputs (unit * watched)) as Within.
  change (one M) with (unit * 64).
  assert (unit * k <= unit * k * gain) by nia.
  lia.
Qed.

Lemma power_beats_square n : 1 <= n -> exists m, n <= m /\ n * (m * m) < 2 ^ m.
Proof.
  intros Hn.
  set (a := 9 * n).
  exists (a + a + a).
  pose proof (Z.pow_gt_lin_r 2 a ltac:(lia) ltac:(lia)) as Linear.
  rewrite !Z.pow_add_r by lia.
  split; [lia|].
  assert (a * a < 2 ^ a * 2 ^ a) by nia.
  assert (a * a * a < 2 ^ a * 2 ^ a * 2 ^ a) by (apply Z.mul_lt_mono_nonneg; lia).
  lia.
Qed.

(** So no bound of the order of τ²·√T holds. It is enough to look at even τ. *)
Lemma not_root_of_T reading bound : reading <> Rollback.none ->
  (forall m, 1 <= m -> (bound (m + m)%Z <= IZR (12 * (m * m) * 2 ^ m))%R) ->
  ~ bias_is_O reading 1 bound.
Proof.
  intros Hreading Small (c & shortest & Hc & Bounded).
  destruct (bias_grows reading Hreading) as [start Grows].
  destruct (archimed c) as [Above _].
  assert (Hup : 0 < up c) by (apply lt_IZR; lra).
  set (n := 6916 * (768 * up c + Z.abs start + Z.abs shortest + 3)).
  destruct (power_beats_square n ltac:(lia)) as (m & Hm & Beats).
  assert (Root : n <= 2 ^ m) by nia.
  set (k := (2 ^ m * 2 ^ m - 2488) / 6916).
  assert (Hk : 2 ^ m * 2 ^ m - 6916 < 2488 + 6916 * k <= 2 ^ m * 2 ^ m).
  { unfold k.
    Z.div_mod_to_equations.
    lia. }
  assert (Long : n <= 2 ^ m * 2 ^ m) by nia.
  destruct (Grows (m + m) k) as (inputs & Length & Valid & Large); [lia|lia|].
  assert (Horizon : Z.log2_up (size inputs) = m + m).
  { apply Z.log2_up_unique; [lia|].
    pose proof (Z.pow_succ_r 2 (Z.pred (m + m)) ltac:(lia)) as Half.
    rewrite Z.succ_pred in Half.
    rewrite Z.pow_add_r in * by lia.
    lia. }
  specialize (Bounded inputs).
  cbv zeta in Bounded.
  rewrite Horizon in Bounded.
  specialize (Bounded ltac:(lia) ltac:(lia) Valid).
  set (M := as_printed reading (m + m) 1) in *.
  assert (One : 0 < one M) by (apply Z.pow_pos_nonneg; lia).
  specialize (Small m ltac:(lia)).
  set (limit := 12 * (m * m) * 2 ^ m) in *.
  assert (Limit : 0 <= limit) by (unfold limit; nia).
  assert (Capped : true_bias M inputs <= up c * limit * one M).
  { apply le_IZR.
    apply IZR_lt in One.
    apply IZR_le in Limit.
    rewrite 2!mult_IZR.
    apply Rmult_le_reg_r with (/ IZR (one M))%R; [now apply Rinv_0_lt_compat|].
    rewrite (Rmult_assoc _ (IZR (one M))), Rinv_r by lra.
    nra. }
  assert (Few : start + k <= 64 * up c * limit).
  { apply Z.mul_le_mono_pos_l with (one M); lia. }
  assert (Square : 1 <= m * m * 2 ^ m) by nia.
  apply (Z.mul_lt_mono_pos_r (2 ^ m)) in Beats; [|lia].
  apply (Z.mul_le_mono_nonneg_l _ _ (Z.abs start + Z.abs shortest + 3)) in Square; [|lia].
  unfold limit, n in *.
  lia.
Qed.

Lemma sum_real_within {A} (g : A -> R) l limit :
  (forall x, In x l -> (g x <= limit)%R) -> (sum_real g l <= limit * IZR (size l))%R.
Proof.
  rewrite <- sum_real_const.
  apply sum_real_le.
Qed.

Lemma over_levels m (g : Z -> R) limit : 1 <= m -> 0 <= limit ->
  (forall i, 1 <= i < m + m -> (g i <= IZR limit)%R) ->
  (sum_real g (range 1 (m + m - 1)) <= IZR (2 * m * limit))%R.
Proof.
  intros Hm Hlimit Each.
  eapply Rle_trans.
  - apply sum_real_within.
    intros i Hi%in_range.
    apply Each.
    lia.
  - rewrite size_range, <- mult_IZR by lia.
    apply IZR_le.
    lia.
Qed.

(** At h = 1 each level has the one scale j = i + 1. *)
Lemma over_scales_within m term limit : 1 <= m -> 0 <= limit ->
  (forall i, 1 <= i < m + m -> (term i (i + 1)%Z <= IZR limit)%R) ->
  (over_scales (m + m) 1 term <= IZR (2 * m * limit))%R.
Proof.
  intros Hm Hlimit Each.
  apply over_levels; [easy|easy|].
  intros i Hi%Each.
  change (range (i + 1) 1) with [i + 1 + 0].
  rewrite Z.add_0_r.
  cbn [sum_real fold_right].
  lra.
Qed.

Lemma smaller_power a b m : a + b <= m + m -> Z.min (2 ^ a) (2 ^ b) <= 2 ^ m.
Proof.
  pose proof (Z.pow_le_mono_r 2 a m).
  pose proof (Z.pow_le_mono_r 2 b m).
  lia.
Qed.

Lemma lemma_1_small Val m : (forall n s, 1 <= n -> 1 <= s -> Val n s <= Z.min n s) -> 1 <= m ->
  (lemma_1_sum Val 1 (m + m) <= IZR (12 * (m * m) * 2 ^ m))%R.
Proof.
  intros Trivial Hm.
  pose proof (Z.pow_pos_nonneg 2 m ltac:(lia) ltac:(lia)) as Positive.
  eapply Rle_trans; [apply (over_scales_within m _ (3 * 2 ^ m)); [easy|lia|]|apply IZR_le; nia].
  intros i Hi.
  apply IZR_le.
  replace (i + 1 - i) with 1 by lia.
  set (rest := m + m - (i + 1) + 1).
  pose proof (Z.pow_le_mono_r 2 0 i).
  pose proof (Z.pow_le_mono_r 2 0 rest).
  specialize (Trivial (2 ^ i) (2 ^ rest)).
  pose proof (smaller_power i rest m).
  pose proof (smaller_power i (m + m - 1 - i) m).
  unfold used_cells.
  lia.
Qed.

Lemma lemma_4_small γ m : (γ <= 1 / 2)%R -> 1 <= m ->
  (lemma_4_sum γ 1 (m + m) <= IZR (12 * (m * m) * 2 ^ m))%R.
Proof.
  intros Hγ Hm.
  pose proof (Z.pow_pos_nonneg 2 m ltac:(lia) ltac:(lia)) as Positive.
  apply Rle_trans with (IZR (2 * m * (2 * 2 ^ m)) + IZR (m + m) * IZR (2 * m * 2 ^ m))%R.
  - apply Rplus_le_compat.
    + apply over_scales_within; [easy|lia|].
      intros i _.
      rewrite <- Z.pow_succ_r, <- (Z2Nat.id (Z.succ m)), <- pow_IZR, <- Rpower_pow by (lia || lra).
      rewrite INR_IZR_INZ, Z2Nat.id, succ_IZR by lia.
      apply Rle_Rpower; [lra|].
      apply IZR_le in Hm.
      rewrite !minus_IZR, !plus_IZR.
      nra.
    + apply Rmult_le_compat_l; [apply IZR_le; lia|].
      apply over_levels; [easy|lia|].
      intros i Hi.
      apply IZR_le, smaller_power.
      lia.
  - rewrite <- mult_IZR, <- plus_IZR.
    apply IZR_le.
    nia.
Qed.

(** Lemmas 1 and 4 are false with rollback and one record a cell. *)
Theorem shared_records_fail : Lemma1Fails.shared_records_fail.
Proof.
  intros reading Hreading.
  split.
  - intros Val Trivial.
    apply not_root_of_T; auto using lemma_1_small.
  - intros γ Hγ.
    apply not_root_of_T; auto using lemma_4_small.
Qed.
