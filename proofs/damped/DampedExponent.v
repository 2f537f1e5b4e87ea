(** From the damped forecaster's guarantee to a power of T, for any labeler with α ≤ β. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz.
From Spr Require Import DampedForecaster Power Counting Sums RealSums Sites Exponents.
From Spr Require Import DampedGuarantee DampedSum.
Open Scope Z_scope.

Lemma errs_within_larger s r i0 h T bound larger : (bound <= larger)%R ->
  damped_errs_within s r i0 h T bound -> damped_errs_within s r i0 h T larger.
Proof.
  intros Weaker Errs adversary Hadversary.
  now apply Rle_trans with bound; [apply Errs|].
Qed.

(** The first τ at which the defaults depend on the labeler. *)
Definition first_large := 400.

(** The guarantee at a = 1 with a sign in every used cell, rounded up. It needs no labeler. *)
Definition crude_limit (τ i0 h : Z) : Z :=
  let cells i := 2 ^ Limits.damped_cells τ i0 h i in
  sum (fun '(i, j) => (2 ^ (j - i) + 2) * cells i) (scales (damped ab Rollback.none 0 i0 h)) +
  2 ^ Z.max 0 (τ - (h + 1)) +
  sum (fun i => 2 ^ (i + 1) * Limits.damped_residuals i (cells i) * (1 + i - i0))
    (range i0 (h - i0 + 1)) +
  2 ^ Z.max 0 (τ - (1 + i0 + 2)).

Definition is_small_enough (τ : Z) : bool :=
  let i0 := Damped.default_i0 τ 0 in
  let h := Damped.default_h τ i0 in
  (1 <=? i0) && (i0 <=? h) && (crude_limit τ i0 h <=? 10000 * 2 ^ (643 * (τ - 1) / 1000)).

Lemma all_small_enough : forallb is_small_enough (range 2 (first_large - 2)) = true.
Proof. now vm_compute. Qed.

Open Scope R_scope.

(** The guarantee at a = 1 is within a whole number that allows a sign in every cell. *)
Lemma within_crude_limit s r τ i0 h c α β T : (1 <= i0 <= h)%Z -> (1 <= T <= 2 ^ τ)%Z ->
  let K := Damped.grid_size h in
  bias_limit c α β (damped s r K i0 h) (damped_limits K τ i0 h) T + residual_limit τ i0 h 1 T <=
  IZR (crude_limit τ i0 h).
Proof.
  intros Hh HT K.
  assert (RoundedUp : forall e, (0 <= e)%Z -> IZR T / IZR (2 ^ e) <= IZR (2 ^ Z.max 0 (τ - e))).
  { intros e He.
    eapply Rle_trans; [now apply (over_power T τ)|].
    rewrite two_of, <- minus_IZR by lia.
    apply two_le, IZR_le.
    lia. }
  unfold bias_limit, residual_limit, crude_limit, K.
  cbn [damped damped_limits scales one slip cells entries].
  rewrite rounding_term, !plus_IZR, <- Rplus_assoc by lia.
  apply Rplus_le_compat; [|apply RoundedUp; lia].
  apply Rplus_le_compat_r, Rplus_le_compat; [|apply RoundedUp; lia].
  rewrite IZR_sum.
  apply sum_real_le.
  intros [i j] _.
  rewrite mult_IZR, plus_IZR, Rmult_plus_distr_r.
  apply Rplus_le_compat_r, Rmult_le_compat_l, Rmin_l.
  now apply IZR_le, Z.pow_nonneg.
Qed.

Lemma power_of_horizon T θ : (3 <= T)%Z -> 0 <= θ ->
  two ((IZR (Z.log2_up T) - 1) * θ) <= Rpower (IZR T) θ.
Proof.
  intros HT Hθ.
  rewrite <- Rpower_mult.
  apply Rle_Rpower_l; [easy|].
  split; [apply Rpower_pos|now apply half_below].
Qed.

Section Exponent.
  Variables (s : player) (c α β : R) (ε T : Z).
  Hypotheses (Answers : always_answers s) (Hc : 0 <= c) (Hβ : 0 < β < 1) (HT : (3 <= T)%Z).
  Hypothesis Few : forall i, (0 <= i)%Z -> leaves_at_most c s α β (2 ^ i).
  Let τ := Z.log2_up T.
  Let i0 := Damped.default_i0 τ ε.
  Let h := Damped.default_h τ i0.
  Notation errs_within := (damped_errs_within s Damped.rollback i0 h T).

  Lemma horizon_within : (2 <= τ /\ 1 <= T <= 2 ^ τ)%Z.
  Proof.
    split; [now apply (Z.log2_up_le_mono 3)|].
    pose proof (Z.log2_up_spec T) as Spec.
    fold τ in Spec.
    lia.
  Qed.

  Lemma guaranteed a : (1 <= i0 <= h)%Z -> (1 <= a)%Z ->
    let K := Damped.grid_size h in
    errs_within (bias_limit c α β (damped s Damped.rollback K i0 h) (damped_limits K τ i0 h) T +
      residual_limit τ i0 h a T).
  Proof.
    intros Hh Ha.
    apply DampedGuarantee.damped_guarantee; try easy.
    apply horizon_within.
  Qed.

  (** Each small τ is checked by computation. *)
  Lemma small_horizons : (τ < first_large)%Z -> errs_within (10000 * Rpower (IZR T) 0.643).
  Proof.
    intros Small.
    destruct horizon_within as [Hτ Horizon].
    pose proof (forallb_in τ all_small_enough ltac:(apply in_range; lia))
      as Checked.
    unfold is_small_enough in Checked.
    replace (Damped.default_i0 τ 0) with i0 in Checked
      by (unfold i0, Damped.default_i0; destruct (Z.ltb_spec τ 400); easy || now apply Zlt_not_le
        in Small).
    fold h in Checked.
    rewrite !andb_true_iff, !Z.leb_le in Checked.
    destruct Checked as [Hh Crude%IZR_le].
    eapply errs_within_larger; [|now apply (guaranteed 1)].
    eapply Rle_trans; [now apply within_crude_limit|].
    eapply Rle_trans; [exact Crude|].
    rewrite mult_IZR.
    apply Rmult_le_compat_l; [lra|].
    eapply Rle_trans; [apply two_above|].
    eapply Rle_trans; [apply two_le|apply power_of_horizon; easy || lra].
    pose proof (IZR_le _ _ (Z.mul_div_le (643 * (τ - 1)) 1000 eq_refl)) as Floor.
    rewrite !mult_IZR, minus_IZR in Floor.
    fold τ.
    lra.
  Qed.

  Let e := IZR ε / 10000000000.
  Hypotheses (Hε : (0 <= ε)%Z) (Hα : 0 <= α <= β) (Hsum : α + β <= 1 - e).

  (** For large τ, i₀ is x = τ/(3 + ε) rounded down. *)
  Lemma large_defaults : (first_large <= τ)%Z -> let x := IZR τ / (3 + e) in
    (1 <= i0 <= h /\ h = τ - 2 * i0 + 10)%Z /\ x - 1 <= IZR i0 <= x.
  Proof.
    intros Large x.
    unfold first_large in Large.
    pose proof (IZR_le _ _ Hε) as Nonneg.
    assert (Small : (ε <= 10000000000)%Z) by (apply le_IZR; unfold e in Hsum; lra).
    set (q := (τ * 10000000000 / (30000000000 + ε))%Z).
    pose proof (Z.mul_div_le (τ * 10000000000) (30000000000 + ε) ltac:(lia)) as Below.
    pose proof (Z.mul_succ_div_gt (τ * 10000000000) (30000000000 + ε) ltac:(lia)) as Above.
    fold q in Below, Above.
    assert (Range : (1 < q /\ 3 * q <= τ)%Z) by nia.
    assert (Default : i0 = q).
    { unfold i0, Damped.default_i0.
      destruct (Z.ltb_spec τ 400), (Z.leb_spec τ 28); try lia.
      fold q.
      destruct (Z.ltb_spec 1 q); lia. }
    split.
    - unfold h, Damped.default_h.
      rewrite Default.
      destruct (Z.ltb_spec τ 400), (Z.ltb_spec q (τ - 2 * q + 10)); lia.
    - apply IZR_le in Below.
      apply IZR_lt in Above.
      rewrite !mult_IZR, plus_IZR in Below, Above.
      rewrite succ_IZR in Above.
      assert (Cancel : x * (30000000000 + IZR ε) = IZR τ * 10000000000)
        by (unfold x, e; field; lra).
      rewrite Default.
      split; nra.
  Qed.

  (** The exponent has δ to spare, and the number of levels is at most ν·2^(δτ/2). The sum over the
      levels is at most Γ times that power: by their number, or as a geometric sum if α < β. *)
  Lemma large_horizons δ ν Γ θ : (first_large <= τ)%Z -> 0 < δ -> 2 / (3 + e) + δ <= θ ->
    14 + e / (3 + e) / (0.93 * δ) <= ν -> ν <= Γ \/ α < β /\ / (1 - two (α - β)) <= Γ ->
    errs_within (two θ * (1 + 10 * ν * (2 + ν / 256) +
      2 * c * two (11 - 8 * β + e) / (1 - two (β - 1)) * Γ) * Rpower (IZR T) θ).
  Proof.
    intros Large Hδ Hθ Hν HΓ.
    destruct (large_defaults Large) as [[Hh Default] Floor], horizon_within as [Hτ%IZR_le Horizon].
    assert (He : 0 <= e) by (apply IZR_le in Hε; unfold e; lra).
    pose proof (Rinv_0_lt_compat (3 + e) ltac:(lra)) as Share.
    set (x := IZR τ / (3 + e)) in *.
    assert (Thirds : IZR τ = (3 + e) * x) by (unfold x; field; lra).
    set (spare := two (δ / 2 * IZR τ)).
    assert (Spare : 1 <= spare) by (apply Rpower_at_least_1; nra).
    set (n := IZR (h - i0 + 1)).
    assert (Levels : 1 <= n <= ν * spare /\ 14 <= ν).
    { split; [split; [apply IZR_le; lia|]|].
      all: set (rate := e / (3 + e) / (0.93 * δ)) in *.
      all: assert (Rate : 0 <= rate) by (apply Rle_mult_inv_pos; [apply Rle_mult_inv_pos|]; lra).
      2: lra.
      pose proof (Rmult_le_compat_l rate _ _ Rate (tangent_of_two (δ / 2 * IZR τ))) as Linear.
      fold spare in Linear.
      replace (rate * (1.86 * (δ / 2 * IZR τ))) with (e * x) in Linear
        by (unfold rate, x, Q2R; cbn; field; lra).
      unfold n.
      rewrite Default.
      repeat rewrite ?plus_IZR, ?minus_IZR, ?mult_IZR.
      nra. }
    set (decay := sum_real (fun i => two ((α - β) * IZR (i - i0))) (range i0 (h - i0 + 1))).
    assert (Decay : 0 <= decay <= Γ * (spare * spare)).
    { assert (Nonneg : 0 <= decay) by (apply sum_real_nonneg; intros; left; apply Rpower_pos).
      split; [easy|].
      destruct HΓ as [Counted|[Strict Geometric]].
      - apply Rle_trans with (1 * n); [|assert (ν * spare <= Γ * spare) by nra; nra].
        unfold n.
        rewrite <- (size_range i0 (h - i0 + 1)), <- sum_real_const by lia.
        apply sum_real_le.
        intros i Hi%in_range.
        rewrite <- (Rpower_zero 2).
        apply two_le.
        assert (Finer : 0 <= IZR (i - i0)) by (apply IZR_le; lia).
        nra.
      - pose proof (falling_sum (α - β) i0 (h - i0 + 1) ltac:(lra) ltac:(lia)) as Sum.
        fold decay in Sum.
        assert (Square : 1 <= spare * spare) by nra.
        nra. }
    eapply errs_within_larger; [|apply (guaranteed (h - i0 + 1)); lia].
    eapply Rle_trans; [now apply closed_form|].
    fold n decay.
    pose proof (two_below_one (β - 1) ltac:(lra)) as Ratio.
    pose proof (Rinv_0_lt_compat (1 - two (β - 1)) ltac:(lra)) as Caps.
    set (counted := 1 + 10 * ν * (2 + ν / 256)).
    set (signed := 2 * c * two (11 - 8 * β + e) / (1 - two (β - 1))).
    pose proof (Rpower_pos 2 (2 * x)) as Main.
    assert (Signed : 0 <= signed).
    { pose proof (Rpower_pos 2 (11 - 8 * β + e)) as Positive.
      apply Rmult_le_pos; nra. }
    apply Rle_trans with ((counted + signed * Γ) * (spare * spare * two (2 * x))).
    - rewrite (Rmult_plus_distr_r counted), <- (Rmult_assoc counted).
      apply Rplus_le_compat.
      + (* The terms that count cells and residuals. *)
        apply Rmult_le_compat; [nra|left; apply Rpower_pos| |apply two_le; lra].
        assert (Square : n * n <= ν * spare * (ν * spare)) by nra.
        assert (Once : ν * spare <= ν * spare * spare) by nra.
        unfold counted.
        nra.
      + (* The term that counts the signs that survive. *)
        assert (Exponent : two (IZR τ - (2 - α - β) * IZR i0 + 10 - 8 * β) <=
            two (11 - 8 * β + e) * two (2 * x)).
        { rewrite <- two_add.
          apply two_le.
          assert (First : 1 <= IZR i0) by apply IZR_le, Hh.
          nra. }
        apply Rle_trans with (signed * two (2 * x) * decay).
        * apply Rmult_le_compat_r; [easy|].
          apply (Rmult_le_compat_l (2 * c * / (1 - two (β - 1)))) in Exponent; [|nra].
          unfold signed.
          lra.
        * destruct Decay as [_ Sum].
          apply (Rmult_le_compat_l (signed * two (2 * x))) in Sum; [|nra].
          lra.
    - (* The three powers of 2 are at most (2T)^θ. *)
      rewrite (Rmult_comm (two θ)), (Rmult_assoc _ (two θ)).
      assert (Nonneg : 0 <= Γ) by (assert (Square : 1 <= spare * spare) by nra; nra).
      apply Rmult_le_compat_l; [unfold counted; nra|].
      eapply Rle_trans; [|apply Rmult_le_compat_l, power_of_horizon;
        [left; apply Rpower_pos|easy|lra]].
      unfold spare.
      rewrite <- !two_add.
      apply two_le.
      fold τ.
      unfold x.
      nra.
  Qed.
End Exponent.

(** Small horizons only change the constant. *)
Theorem damped_exponent : DampedForecaster.damped_exponent.
Proof.
  intros s c α β ε θ Answers Few Hc Hα Hβ Hε Hsum Hθ.
  set (e := IZR ε / 10000000000) in *.
  set (δ := θ - 2 / (3 + e)).
  set (ν := 14 + e / (3 + e) / (0.93 * δ)).
  exists (Rmax (10000 * two (IZR first_large)) (two θ * (1 + 10 * ν * (2 + ν / 256) +
    2 * c * two (11 - 8 * β + e) / (1 - two (β - 1)) * ν))).
  intros T HT τ i0.
  assert (Positive : 0 < 2 / (3 + e)).
  { apply IZR_le in Hε.
    apply Rdiv_lt_0_compat; unfold e; lra. }
  pose proof (IZR_le _ _ HT) as Long.
  pose proof (Rpower_at_least_1 (IZR T) θ ltac:(lra) ltac:(lra)) as Power.
  destruct (Z_lt_le_dec τ first_large) as [Small|Large].
  - eapply errs_within_larger; [|now apply (small_horizons s c α β)].
    assert (Short : Rpower (IZR T) 0.643 <= two (IZR first_large)).
    { eapply Rle_trans; [apply (Rle_Rpower _ _ 1); lra|].
      rewrite Rpower_1, <- two_of by (easy || lra).
      apply IZR_le, Z.log2_up_le_pow2; lia. }
    pose proof (Rpower_pos 2 (IZR first_large)) as Bound.
    eapply Rle_trans; [|apply Rmult_le_compat_r, Rmax_l; lra].
    nra.
  - eapply errs_within_larger; [apply Rmult_le_compat_r, Rmax_r; lra|].
    apply (large_horizons s c α β ε T) with δ; try easy; fold e; unfold δ, ν; try lra.
    all: now right.
Qed.
