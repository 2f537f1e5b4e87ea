(** The damped forecaster's error at one horizon: the bias, and residuals that the potential
    bounds. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz ZifyBool.
From Spr Require Import DampedForecaster Counting Sums RealSums Sites Work Records Levels Bias.
From Spr Require Import DampedLimits Expected Slope OneRound Residuals.
Import ListNotations.
Open Scope R_scope.

Section Guarantee.
  Variables (s : player) (r : Rollback.reading) (τ i0 h : Z).
  Hypotheses (Hh : (1 <= i0 <= h)%Z) (Hs : always_answers s).
  Notation K := (Damped.grid_size h).
  Notation M := (damped s r K i0 h).
  Notation residual := (level_residual s r i0 h).
  Notation keys := (keys i0 h).
  Notation cells i := (2 ^ Limits.damped_cells τ i0 h i)%Z.

  Lemma K_pos : 0 < IZR K.
  Proof.
    apply IZR_lt.
    pose proof (places i0 h Hh) as Places.
    lia.
  Qed.

  (** In each round p − y = −(amount − p) − (y − amount). *)
  Lemma signed_error_splits (weight : Z -> Z) past : within 0 K (map fst past) ->
    IZR (sum (fun r => weight (snd r) * (snd r - snd (fst r) * K))%Z (rounds fst (predict M) past))
      =
    IZR (sum (fun r => - weight (snd r) * (fst r - snd r))%Z (log_of M (map fst past))) +
    sum_real (fun '(i, p) => - IZR (weight p) * IZR (residual past i p)) keys.
  Proof.
    induction past as [|[z y] past IH]; intros Inputs.
    - rewrite sum_real_zero; [cbn; lra|].
      intros [i p] _.
      apply Rmult_0_r.
    - rewrite (over_keys s r i0 h Hh Hs (fun _ p r => - IZR (weight p) * IZR r)) by easy.
      cbn [map rounds fst log_of].
      rewrite !sum_cons, !plus_IZR, IH by exact (Forall_inv_tail Inputs).
      unfold Blackwell.residual_after.
      cbn [fst snd].
      rewrite !mult_IZR, !minus_IZR, plus_IZR, !mult_IZR, opp_IZR.
      ring.
  Qed.

  (** The error is at most the bias of the amounts plus the residuals' sizes, by the triangle
      inequality. *)
  Lemma error_within past : within 0 K (map fst past) ->
    calibration_error K (predict M) past <=
    IZR (true_bias M (map fst past)) / IZR K +
    sum_real (fun '(i, p) => Rabs (IZR (residual past i p)) / IZR K) keys.
  Proof.
    intros Inputs.
    pose proof (Rinv_0_lt_compat _ K_pos) as Unit.
    unfold calibration_error.
    destruct (spread_signed (rounds fst (predict M) past) (fun '(_, y) p => p - y * K)%Z)
      as (weight & Weight & ->).
    rewrite (sum_ext _ (fun r => weight (snd r) * (snd r - snd (fst r) * K))%Z)
      by now intros [[z y] p] _.
    rewrite signed_error_splits, Rdiv_plus_distr by easy.
    apply Rplus_le_compat.
    - apply Rmult_le_compat_r, IZR_le; [lra|].
      rewrite <- (regrouped (fun p => - weight p)%Z _ (fun z p => z - p)%Z).
      apply sum_le.
      intros p _.
      specialize (Weight p).
      nia.
    - unfold Rdiv.
      rewrite Rmult_comm, <- sum_real_times.
      apply sum_real_le.
      intros [i p] _.
      rewrite Rmult_comm, <- opp_IZR, <- mult_IZR, <- abs_IZR.
      apply Rmult_le_compat_r, IZR_le; [lra|].
      specialize (Weight p).
      nia.
  Qed.

  (** A residual that is not 0 belongs to a forecast that was made at its level. *)
  Lemma few_residuals past i : within 0 K (map fst past) -> (size (map fst past) <= 2 ^ τ)%Z ->
    (i0 <= i <= h)%Z ->
    (how_many (fun p => negb (residual past i p =? 0)) (range 0 (K + 1)) <=
      Limits.damped_residuals i (cells i))%Z.
  Proof.
    intros Inputs Hsize Hi.
    assert (Inputs' : within 0 (1 * 2 ^ (h + 2 + 1)) (map fst past))
      by (rewrite <- grid_size_spec by lia; exact Inputs).
    apply (few_at_level s r 1 i0 h (Z.le_refl 1) Hh Hs τ (map fst past)); try easy.
    { apply NoDup_filter, range_distinct. }
    intros p [_ Nonzero]%filter_In.
    pose proof (damped_lawful s r 1 i0 h (Z.le_refl 1) Hh Hs) as Lawful.
    clear Inputs Hsize.
    induction past as [|[z y] past IH]; [easy|].
    cbn [level_residual] in Nonzero.
    destruct (_ && _) eqn:Here.
    - apply andb_prop in Here as [<-%Z.eqb_eq <-%Z.eqb_eq].
      unfold level_at.
      rewrite grid_size_spec by lia.
      eexists.
      split; [reflexivity|].
      now apply (round_explained Lawful (always_coherent Lawful)).
    - destruct (IH (Forall_inv_tail Inputs') Nonzero) as (a & Level & Explained).
      exists a.
      split; [easy|].
      now apply (explains_stays Lawful).
  Qed.

  Variable a : Z.
  Hypothesis Ha : (1 <= a)%Z.
  Let price := IZR (2 ^ (i0 + 1)) / IZR (2 ^ a).

  Lemma power_pos e : (0 <= e)%Z -> 0 < IZR (2 ^ e).
  Proof.
    intros He.
    now apply IZR_lt, Z.pow_pos_nonneg.
  Qed.

  (** The second fact about φ, with a + i − i₀ at level i, so that each level has the same price. *)
  Lemma residual_within i x : (i0 <= i <= h)%Z ->
    Rabs (IZR x) / IZR K <=
    IZR (2 ^ (i + 1) * (a + i - i0)) * IZR (Z.b2z (negb (x =? 0)%Z)) +
    price * φ (scaled K (width K i) x).
  Proof.
    intros Hi.
    pose proof K_pos as HK.
    destruct (size_within_φ (a + i - i0) (scaled K (width K i) x)) as [Nonneg Within]; [lia|].
    pose proof (power_pos (i + 1) ltac:(lia)) as Count.
    pose proof (power_pos (i0 + 1) ltac:(lia)) as First.
    pose proof (power_pos a ltac:(lia)) as Steep.
    assert (Price : 0 < price) by now apply Rdiv_lt_0_compat.
    destruct (Z.eqb_spec x 0) as [->|Nonzero]; cbn [negb Z.b2z].
    { rewrite Rabs_R0.
      nra. }
    destruct (width_in_points i0 h Hh i) as (Width & Positive & Whole); [lia|].
    assert (Wide : 0 < IZR (width K i)) by (apply IZR_lt; lia).
    apply (f_equal IZR) in Whole.
    rewrite mult_IZR in Whole.
    assert (Size : Rabs (IZR x) / IZR K = IZR (2 ^ (i + 1)) * Rabs (scaled K (width K i) x)).
    { unfold scaled, Rdiv.
      rewrite !Rabs_mult, (Rabs_pos_eq (IZR (width K i))), (Rabs_pos_eq (/ _));
        [|left; apply Rinv_0_lt_compat; nra|lra].
      rewrite Whole.
      field.
      lra. }
    assert (Balance : price * IZR (2 ^ (a + i - i0)) = IZR (2 ^ (i + 1))).
    { replace (a + i - i0)%Z with (a + (i - i0))%Z by ring.
      replace (i + 1)%Z with (i0 + 1 + (i - i0))%Z by ring.
      rewrite !(Z.pow_add_r 2 _ (i - i0)), !mult_IZR by lia.
      unfold price.
      field.
      lra. }
    apply (Rmult_le_compat_l price) in Within; [|lra].
    rewrite <- Rmult_assoc, Balance in Within.
    rewrite Size, mult_IZR.
    lra.
  Qed.

  Lemma residuals_within past : within 0 K (map fst past) -> (size (map fst past) <= 2 ^ τ)%Z ->
    sum_real (fun '(i, p) => Rabs (IZR (residual past i p)) / IZR K) keys <=
    IZR (sum (fun i => 2 ^ (i + 1) * Limits.damped_residuals i (cells i) * (a + i - i0))%Z
      (range i0 (h - i0 + 1))) + price * Φ s r i0 h past.
  Proof.
    intros Inputs Hsize.
    unfold Φ, Residuals.keys.
    rewrite !sum_real_flat_map, IZR_sum, <- sum_real_times, <- sum_real_add.
    apply sum_real_le.
    intros i Hi%in_range.
    rewrite !sum_real_map.
    eapply Rle_trans; [apply sum_real_le; intros p _; apply (residual_within i); lia|].
    rewrite sum_real_linear, <- IZR_sum, sum_count, <- mult_IZR.
    apply Rplus_le_compat_r, IZR_le.
    pose proof (few_residuals past i Inputs Hsize ltac:(lia)) as Few.
    assert (Positive : (0 < 2 ^ (i + 1))%Z) by (apply two_power_pos; lia).
    rewrite Z.mul_shuffle0.
    apply Z.mul_le_mono_nonneg_r, Z.mul_le_mono_nonneg_l; lia.
  Qed.

  Lemma price_of_potential : price * (widest i0 * widest i0 / 2) = / IZR (2 ^ (a + i0 + 2)).
  Proof.
    pose proof (power_pos (i0 + 1) ltac:(lia)) as First.
    pose proof (power_pos a ltac:(lia)) as Steep.
    replace (a + i0 + 2)%Z with (a + (i0 + 1) + 1)%Z by ring.
    rewrite power_doubles, (Z.pow_add_r 2 a), mult_IZR by lia.
    unfold price, widest.
    field.
    lra.
  Qed.
End Guarantee.

(** The bias is bounded on every run, and the residuals by the potential, whose mean is small. *)
Theorem damped_guarantee : DampedForecaster.damped_guarantee.
Proof.
  intros s r τ i0 h c α β a T K M Hs Repaired Hh Ha HT adversary Hadversary.
  assert (Analysed : analysed τ M (damped_limits K τ i0 h)).
  { unfold M, K.
    rewrite grid_size_spec by lia.
    now apply damped_analysed. }
  set (price := IZR (2 ^ (i0 + 1)) / IZR (2 ^ a)).
  assert (Price : 0 < price) by (apply Rdiv_lt_0_compat; apply power_pos; lia).
  unfold residual_limit.
  set (levels := IZR (sum _ _)).
  set (bias := bias_limit _ _ _ _ _ _).
  eapply Rle_trans.
  - apply (mean_le K _ adversary (damped_draws s r i0 h Hh) Hadversary _ _ (Φ s r i0 h) price
      (bias + levels)); [lra|].
    intros past [Length Inputs].
    assert (Hsize : size (map fst past) = T) by (unfold size; rewrite map_length; lia).
    pose proof (error_within s r i0 h Hh Hs past Inputs) as Error.
    pose proof (residuals_within s r τ i0 h Hh Hs a Ha past Inputs ltac:(lia)) as Residuals.
    pose proof (bias_within_limit τ M _ c α β _ Analysed Repaired Inputs ltac:(lia)) as Bias.
    rewrite Hsize in Bias.
    eapply Rle_trans; [exact Error|].
    eapply Rle_trans; [exact (Rplus_le_compat _ _ _ _ Bias Residuals)|].
    fold price levels bias.
    lra.
  - pose proof (mean_potential s r i0 h Hh Hs adversary (Z.to_nat T) Hadversary) as Mean.
    rewrite INR_IZR_INZ, Z2Nat.id in Mean by lia.
    apply (Rmult_le_compat_l price) in Mean; [|lra].
    unfold Rdiv at 1.
    rewrite <- (price_of_potential i0 h Hh a Ha).
    fold price.
    lra.
Qed.
