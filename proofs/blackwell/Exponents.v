(** From the guarantee at one horizon to a power of T: each term is at most 2^(θτ + 6). *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz.
From Interval Require Import Tactic.
From Spr Require Import Theorem1 Power Counting Sums Sites Levels Potential Guarantee Bound.
Open Scope R_scope.

Notation two := (Rpower 2).

Lemma two_le x y : x <= y -> two x <= two y.
Proof.
  apply Rle_Rpower.
  lra.
Qed.

Lemma two_of z : (0 <= z)%Z -> IZR (2 ^ z) = two (IZR z).
Proof.
  intros.
  rewrite <- (Z2Nat.id z), <- pow_IZR, <- INR_IZR_INZ by easy.
  symmetry.
  apply Rpower_pow.
  lra.
Qed.

Lemma two_above z : IZR (2 ^ z) <= two (IZR z).
Proof.
  destruct (Z_le_dec 0 z); [rewrite two_of; lra || easy|].
  rewrite Z.pow_neg_r by lia.
  left.
  apply Rpower_pos.
Qed.

Lemma two_1 x : two (x + 1) = 2 * two x.
Proof. rewrite Rpower_plus, Rpower_1; lra. Qed.

(** 2^x lies above its tangent through the origin, whose slope is e·ln 2. *)
Lemma tangent_of_two x : 1.86 * x <= two x.
Proof.
  assert (Log : 0.69 <= ln 2 <= 0.7) by (split; interval).
  assert (Euler : 2.7 <= exp 1) by interval.
  pose proof (exp_ineq1_le (x * ln 2 - 1)) as Tangent.
  pose proof (exp_pos (x * ln 2 - 1)) as Positive.
  unfold Rpower.
  replace (x * ln 2) with (1 + (x * ln 2 - 1)) at 1 by ring.
  rewrite exp_plus.
  destruct (Rle_dec 0 x); nra.
Qed.

(** A factor of [x] is lost in a sliver [δ] of the exponent. *)
Lemma linear_below δ x : 0 < δ -> δ * x <= two (δ * x).
Proof.
  intros _.
  pose proof (tangent_of_two (δ * x)) as Tangent.
  pose proof (Rpower_pos 2 (δ * x)) as Positive.
  lra.
Qed.

(** The horizon is more than half of 2^τ. *)
Lemma half_below T : (3 <= T)%Z -> two (IZR (Z.log2_up T) - 1) <= IZR T.
Proof.
  intros HT.
  destruct (Z.log2_up_spec T) as [First _]; [lia|].
  pose proof (Z.log2_up_pos T) as Positive.
  rewrite <- minus_IZR, <- two_of by lia.
  apply IZR_le, Z.lt_le_incl, First.
Qed.

(** The bound of [error_below] is a multiple of a power of T. *)
Lemma to_power T θ δ k : (3 <= T)%Z -> 0 <= θ -> 0 <= δ -> θ + δ <= 1 -> 0 <= k ->
  let τ := IZR (Z.log2_up T) in
  k * two (δ * τ) * two (θ * τ + 6) <= 128 * k * Rpower (IZR T) (θ + δ).
Proof.
  intros HT Hθ Hδ Hsum Hk τ.
  pose proof (half_below T HT) as Half.
  assert (Grown : two (δ * τ + (θ * τ + 6)) <= two 7 * Rpower (IZR T) (θ + δ)).
  { apply Rle_trans with (two (7 + (τ - 1) * (θ + δ))); [apply two_le; lra|].
    rewrite Rpower_plus, <- Rpower_mult.
    apply Rmult_le_compat_l; [left; apply Rpower_pos|].
    apply Rle_Rpower_l; [lra|].
    split; [apply Rpower_pos | exact Half]. }
  rewrite Rpower_plus, <- (two_of 7) in Grown by easy.
  change (2 ^ 7)%Z with 128%Z in Grown.
  nra.
Qed.

Lemma constant_covers : C * 10000000000000000 <= Rpower 10 (IZR (10 ^ 28)).
Proof.
  apply Rle_trans with (C * Rpower 10 17).
  - apply Rmult_le_compat_l; [pose proof C_large; lra|interval].
  - unfold C.
    rewrite <- Rpower_plus, <- plus_IZR.
    apply Rle_Rpower; [lra|].
    apply IZR_le.
    lia.
Qed.

Lemma errs_within_weaker M K T bound larger :
  bound <= larger -> errs_within M K T bound -> errs_within M K T larger.
Proof.
  intros Weaker Errs tie_break adversary Hadversary.
  now apply Rle_trans with bound; [apply Errs|].
Qed.

Section Power.
  Variables (τ T : Z) (M : method) (L : limits) (c α β θ : R).
  Let top := θ * IZR τ + 6.
  Hypothesis Hc : 1 <= c.
  Hypotheses (Hcalibrator : calibrator τ M L) (Hrepaired : is_repaired c α β M)
    (Hone : one M = (1 * 2 ^ (τ + 1))%Z).
  Hypotheses (HT : (3 <= T)%Z) (Hτ : τ = Z.log2_up T).
  Hypothesis each_scale : forall i j, In (i, j) (scales M) -> (0 <= i < j)%Z /\
    (0 <= entries L i j)%Z /\ IZR (cells L i) <= top /\ (IZR (j - i) + IZR (cells L i) <= top \/
      IZR (j - i) + IZR i * α + IZR (entries L i j) * β <= top).
  Hypothesis little_rounding :
    IZR (slip L) * two (IZR τ) / IZR (one M) <= two top /\ 0 <= IZR (slip L).
  Hypothesis few_forecasts : IZR (distinct L) <= two (2 * (top - 3) - IZR τ).

  Lemma horizon : (2 <= τ /\ 2 ^ (τ - 1) < T <= 2 ^ τ)%Z.
  Proof.
    subst τ.
    split; [apply (Z.log2_up_le_mono 3); easy|].
    apply Z.log2_up_spec.
    lia.
  Qed.

  Lemma enough_levels : (2 <= τ)%Z.
  Proof. apply horizon. Qed.

  Lemma within_horizon : (T <= 2 ^ τ)%Z.
  Proof. apply horizon. Qed.

  (** The bias is a sum over the scales, and the rounding. Each term is within a constant times
      2^top. *)
  Lemma bias_below : bias_limit c α β M L T <= (4 * c * IZR (size (scales M)) + 1) * two top.
  Proof.
    pose proof (Rpower_pos 2 top).
    rewrite Rmult_plus_distr_r.
    apply Rplus_le_compat.
    - eapply Rle_trans; [apply sum_real_le with (h := fun _ => 4 * c * two top)|].
      2: { rewrite sum_real_const.
           lra. }
      intros [i j] (Hij & Hentries & Cells%two_le & Term)%each_scale.
      cbv zeta.
      pose proof (two_above (cells L i)) as Used.
      rewrite (two_of (j - i)) by lia.
      pose proof (Rpower_pos 2 (IZR (j - i))) as Cap.
      set (signs := Rmin _ _).
      assert (two (IZR (j - i)) * signs <= 2 * c * two top); [|nra].
      destruct Term as [Term%two_le|Term%two_le]; rewrite !Rpower_plus in Term.
      + pose proof (Rmin_l _ _ : signs <= _).
        nra.
      + assert (Val : signs <= 2 * (c * two (IZR i * α) * two (IZR (entries L i j) * β))); [|nra].
        eapply Rle_trans; [apply Rmin_r|].
        apply Rmult_le_compat_l; [lra|].
        eapply Rle_trans; [apply Rmin_r|].
        rewrite !two_of, pw_pos, !Rpower_mult by (lia || apply Rpower_pos).
        lra.
    - destruct little_rounding as [Slip Positive].
      pose proof enough_levels as Levels.
      pose proof (IZR_le _ _ within_horizon) as Last.
      rewrite two_of in Last by lia.
      assert (0 < / IZR (one M))
        by (apply Rinv_0_lt_compat; rewrite Hone, Z.mul_1_l, two_of by lia; apply Rpower_pos).
      rewrite mult_IZR.
      unfold Rdiv in *.
      rewrite Rinv_mult.
      assert (0 <= IZR (slip L) * / IZR (one M)) by nra.
      nra.
  Qed.

  Lemma grid_size : let K := Blackwell.dyadic_size τ in (1 <= K)%Z /\ (K | one M)%Z /\
    two (IZR τ / 2) <= IZR K.
  Proof.
    pose proof enough_levels as Levels.
    unfold Blackwell.dyadic_size.
    rewrite Hone, !Z.mul_1_l.
    set (g := ((τ + 1) / 2)%Z).
    assert (Hg : (0 <= g <= τ + 1 /\ τ <= 2 * g)%Z) by (unfold g; Z.div_mod_to_equations; lia).
    destruct Hg as [Hg Half%IZR_le].
    pose proof (power_parts _ _ Hg) as E.
    pose proof (lower_part_pos _ _ Hg) as Lower.
    split; [lia|].
    split; [eexists; exact E|].
    rewrite two_of by lia.
    apply two_le.
    rewrite mult_IZR in Half.
    lra.
  Qed.

  Lemma grid_pos : (1 <= Blackwell.dyadic_size τ)%Z.
  Proof. apply grid_size. Qed.

  Lemma grid_divides : (Blackwell.dyadic_size τ | one M)%Z.
  Proof. apply grid_size. Qed.

  Lemma grid_is_fine : two (IZR τ / 2) <= IZR (Blackwell.dyadic_size τ).
  Proof. apply grid_size. Qed.

  (** The residual term is within 2^top too, as there are few forecasts and the grid is fine. *)
  Lemma residual_below : sqrt (IZR (distinct L)) * drift (Blackwell.dyadic_size τ) T <= two top.
  Proof.
    pose proof grid_pos as HK.
    pose proof grid_is_fine as Fine.
    pose proof enough_levels as Levels.
    pose proof (IZR_le _ _ within_horizon) as Last.
    rewrite two_of in Last by lia.
    assert (Root : forall x y, x <= two (2 * y) -> sqrt x <= two y).
    { intros x y Hx.
      rewrite <- (sqrt_square (two y)), <- Rpower_plus by (left; apply Rpower_pos).
      apply sqrt_le_1_alt.
      now replace (y + y) with (2 * y) by lra. }
    pose proof (Root (IZR T) (IZR τ / 2)) as RootT.
    replace (2 * (IZR τ / 2)) with (IZR τ) in RootT by lra.
    specialize (RootT Last).
    replace top with (top - 3 - IZR τ / 2 + (IZR τ / 2 + 1 + 1 + 1)) by lra.
    rewrite Rpower_plus, !two_1.
    pose proof (Rpower_pos 2 (IZR τ / 2)).
    apply Rmult_le_compat; [apply sqrt_pos|left; apply drift_pos; lia|apply Root; eapply Rle_trans;
        [exact few_forecasts|apply two_le; lra]|].
    unfold drift.
    assert (2 * IZR T / IZR (Blackwell.dyadic_size τ) <= 2 * two (IZR τ / 2)); [|lra].
    replace (IZR τ) with (IZR τ / 2 + IZR τ / 2) in Last by lra.
    rewrite Rpower_plus in Last.
    apply Rmult_le_reg_r with (IZR (Blackwell.dyadic_size τ)); [lra|].
    field_simplify; nra.
  Qed.

  (** The error is at most 2^(θτ + 6) for each scale, times the labeler's constant. *)
  Theorem error_below :
    errs_within M (Blackwell.dyadic_size τ) T ((4 * c * IZR (size (scales M)) + 2) * two top).
  Proof.
    pose proof grid_pos as HK.
    pose proof grid_divides as Divides.
    pose proof within_horizon as Last.
    eapply errs_within_weaker; [|apply (Guarantee.guarantee τ M L c α β _ T); auto; lia].
    pose proof bias_below.
    pose proof residual_below.
    lra.
  Qed.
End Power.

(** Moves the hypotheses about whole numbers to the reals. *)
Ltac to_reals := repeat match goal with
  | H : _ /\ _ |- _ => destruct H
  | H : (_ <= _)%Z |- _ => apply IZR_le in H
  | H : (_ < _)%Z |- _ => apply IZR_lt in H
  | H : @eq Z _ _ |- _ => apply (f_equal IZR) in H end;
  repeat (rewrite ?plus_IZR, ?minus_IZR, ?mult_IZR in * ).
