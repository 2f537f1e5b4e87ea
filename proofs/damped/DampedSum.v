(** The damped forecaster's guarantee in closed form, where h = τ − 2i₀ + 10. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz.
From Spr Require Import DampedForecaster Power Counting Sums RealSums Sites Levels Exponents.
From Spr Require Import Residuals.
Open Scope R_scope.

Lemma two_add x y : two (x + y) = two x * two y.
Proof. apply Rpower_plus. Qed.

Lemma two_below_one x : x < 0 -> two x < 1.
Proof.
  intros Negative.
  rewrite <- (Rpower_zero 2).
  apply Rpower_lt; lra.
Qed.

Lemma rounding_term h T : (0 <= h)%Z ->
  let K := Damped.grid_size h in
  IZR (2 * width K h * T) / (2 * IZR K) = IZR T / IZR (2 ^ (h + 1)).
Proof.
  intros Hh K.
  destruct (width_spec 1 (h + 2) (Z.le_refl 1) h) as (Wide%IZR_lt & Whole & Count%IZR_le); [lia|].
  rewrite <- grid_size_spec in * by easy.
  fold K in Whole, Wide.
  rewrite Whole at 2.
  rewrite !mult_IZR.
  field.
  lra.
Qed.

Lemma over_power T τ e : (0 <= e)%Z -> (1 <= T <= 2 ^ τ)%Z ->
  IZR T / IZR (2 ^ e) <= two (IZR τ - IZR e).
Proof.
  intros He [_ HT%IZR_le].
  pose proof (two_above τ) as Horizon.
  unfold Rminus.
  rewrite two_add, Rpower_Ropp, two_of by easy.
  apply Rmult_le_compat_r; [left; apply Rinv_0_lt_compat, Rpower_pos|lra].
Qed.

(** A geometric sum that rises to 1. *)
Lemma rising_sum x first count : 0 < x -> (0 <= count)%Z ->
  sum_real (fun j => two (x * IZR (j + 1 - (first + count)))) (range first count) <=
  / (1 - two (- x)).
Proof.
  intros Hx Hcount.
  pose proof (two_below_one (- x) ltac:(lra)) as Ratio.
  pose proof (Rinv_0_lt_compat (1 - two (- x)) ltac:(lra)) as Total.
  set (F j := two (x * IZR (j - (first + count))) / (1 - two (- x))).
  eapply Rle_trans; [apply (sum_telescopes _ F); [easy|]|]; unfold F.
  - intros j _.
    replace (x * IZR (j - _)) with (x * IZR (j + 1 - (first + count)) + - x)
      by (rewrite !minus_IZR, !plus_IZR; ring).
    rewrite two_add.
    right.
    field.
    lra.
  - rewrite Z.sub_diag, Rmult_0_r, Rpower_zero.
    pose proof (Rpower_pos 2 (x * IZR (first - (first + count)))) as First.
    nra.
Qed.

(** A geometric sum that falls from 1. *)
Lemma falling_sum x first count : x < 0 -> (0 <= count)%Z ->
  sum_real (fun i => two (x * IZR (i - first))) (range first count) <= / (1 - two x).
Proof.
  intros Hx Hcount.
  pose proof (two_below_one x Hx) as Ratio.
  pose proof (Rinv_0_lt_compat (1 - two x) ltac:(lra)) as Total.
  set (F i := - two (x * IZR (i - first)) / (1 - two x)).
  eapply Rle_trans; [apply (sum_telescopes _ F); [easy|]|]; unfold F.
  - intros i _.
    replace (x * IZR (i + 1 - first)) with (x * IZR (i - first) + x)
      by (rewrite !minus_IZR, !plus_IZR; ring).
    rewrite two_add.
    right.
    field.
    lra.
  - rewrite Z.sub_diag, Rmult_0_r, Rpower_zero.
    pose proof (Rpower_pos 2 (x * IZR (first + count - first))) as Last.
    nra.
Qed.

Section ClosedForm.
  Variables (s : player) (r : Rollback.reading) (τ i0 h T : Z) (c α β : R).
  Hypotheses (Hh : (1 <= i0 <= h)%Z) (Hdefault : (h = τ - 2 * i0 + 10)%Z).
  Hypotheses (HT : (1 <= T <= 2 ^ τ)%Z) (Hc : 0 <= c) (Hβ : 0 < β < 1).
  Notation K := (Damped.grid_size h).
  Notation cells i := (2 ^ Limits.damped_cells τ i0 h i)%Z.
  Notation count := (h - i0 + 1)%Z.
  Notation levels := (range i0 count).
  Let n := IZR count.
  Let X := two (2 * IZR i0).
  Let top := 2 * c * two (IZR τ - (2 - α - β) * IZR i0 + 10 - 8 * β).
  Let share (i : Z) := if (i =? i0)%Z then 2 else 1 / 256.

  (** The finer levels have few cells, so the first level takes nearly all of these terms. *)
  Lemma cells_within i : (i0 <= i <= h)%Z ->
    0 <= IZR (cells i) /\ 2 <= IZR (2 ^ i) /\ IZR (2 ^ i) * IZR (cells i) <= share i * X.
  Proof.
    intros Hi.
    split; [now apply IZR_le, Z.pow_nonneg|].
    split; [apply IZR_le, (Z.pow_le_mono_r 2 1); lia|].
    rewrite (two_of i) by lia.
    eapply Rle_trans; [apply Rmult_le_compat_l; [left; apply Rpower_pos|apply two_above]|].
    rewrite <- two_add, <- plus_IZR.
    unfold share, X, Limits.damped_cells, Limits.spr_cells.
    destruct (Z.eqb_spec i i0) as [->|Finer].
    - rewrite Z.ltb_irrefl, <- two_1, !plus_IZR.
      apply two_le.
      lra.
    - apply Rle_trans with (two (IZR (2 * i0 - 8))).
      + apply two_le, IZR_le.
        destruct (Z.ltb_spec i0 i), (Z.ltb_spec (i + 1) (τ - h - i + 2)); lia.
      + rewrite minus_IZR, mult_IZR.
        unfold Rminus.
        rewrite two_add, (Rpower_Ropp 2 8), <- (two_of 8) by easy.
        change (2 ^ 8)%Z with 256%Z.
        lra.
  Qed.

  Lemma shares_within : sum_real share levels <= 2 + n / 256.
  Proof.
    set (F i := (if (i <=? i0)%Z then 0 else 2) + IZR i / 256).
    eapply Rle_trans; [apply (sum_telescopes _ F); [lia|]|]; unfold F, share.
    - intros i Hi.
      rewrite plus_IZR.
      destruct (Z.eqb_spec i i0), (Z.leb_spec (i + 1) i0), (Z.leb_spec i i0); lia || lra.
    - rewrite Z.leb_refl, plus_IZR.
      fold n.
      destruct (_ <=? _)%Z; lra.
  Qed.

  Lemma val_within i e : (0 <= i)%Z ->
    val c α β (2 ^ i) (2 ^ e) <= c * two (IZR i * α + IZR e * β).
  Proof.
    intros Hi.
    eapply Rle_trans; [apply Rmin_r|].
    rewrite (two_of i), two_add, Rpower_mult, Rmult_assoc by easy.
    apply Rmult_le_compat_l, Rmult_le_compat_l; [easy|left; apply Rpower_pos|].
    rewrite <- Rpower_mult, <- (pw_pos β (two _)) by apply Rpower_pos.
    now apply pw_mono, two_above.
  Qed.

  Let scale_term (i j : Z) := IZR (2 ^ (j - i)) *
    Rmin (IZR (cells i)) (2 * val c α β (2 ^ i) (2 ^ Limits.damped_entries τ i j)) +
    2 * IZR (cells i).

  (** The signs' term is largest at the first level and the last cap, and falls from there. *)
  Lemma scale_within i j : (i0 <= i <= h)%Z -> (2 * i <= j <= i + h)%Z ->
    scale_term i j <= 2 * (share i * X) +
    top * two ((α - β) * IZR (i - i0)) * two ((1 - β) * IZR (j + 1 - (2 * i + (h - i + 1)))).
  Proof.
    intros Hi Hj.
    destruct (cells_within i Hi) as (Nonneg & Large & Cells).
    unfold scale_term, top, Limits.damped_entries.
    rewrite !(Rmult_assoc (2 * c)), <- !two_add.
    set (exponent := _ + _ * IZR (j + 1 - _)).
    pose proof (Rpower_pos 2 exponent) as Positive.
    destruct (Z.eqb_spec j (2 * i)) as [->|Later].
    - replace (2 * i - i)%Z with i by ring.
      set (signs := Rmin _ _).
      pose proof (Rmin_l _ _ : signs <= _) as Signs.
      nra.
    - pose proof (val_within i (τ - j + 2) ltac:(lia)) as Val.
      set (signs := Rmin _ _).
      pose proof (Rmin_r _ _ : signs <= _) as Signs.
      assert (Split : two exponent = IZR (2 ^ (j - i)) * two (IZR i * α + IZR (τ - j + 2) * β)).
      { rewrite two_of, <- two_add by lia.
        f_equal.
        unfold exponent.
        rewrite Hdefault.
        repeat rewrite ?plus_IZR, ?minus_IZR, ?mult_IZR.
        ring. }
      assert (Cap : 0 <= IZR (2 ^ (j - i))) by now apply IZR_le, Z.pow_nonneg.
      rewrite Split.
      nra.
  Qed.

  Lemma residuals_of_level i : (i0 <= i <= h)%Z ->
    IZR (2 ^ (i + 1) * Limits.damped_residuals i (cells i) * (count + i - i0)) <=
    8 * n * (share i * X).
  Proof.
    intros Hi.
    destruct (cells_within i Hi) as (Nonneg%le_IZR & Cap & Cells).
    apply Rle_trans with (8 * n * (IZR (2 ^ i) * IZR (cells i))).
    - unfold n.
      rewrite <- !mult_IZR.
      apply IZR_le.
      destruct (double_power i) as [-> Positive]; [lia|].
      assert (Few : (0 <= Limits.damped_residuals i (cells i) <= 2 * cells i)%Z).
      { unfold Limits.damped_residuals.
        destruct (Z.ltb_spec (2 * 2 ^ i + 2) (2 * cells i)); lia. }
      apply Z.le_trans with (2 * 2 ^ i * (2 * cells i) * (2 * count))%Z; [|lia].
      apply Z.mul_le_mono_nonneg; [|apply Z.mul_le_mono_nonneg_l|..]; lia.
    - assert (Levels : 0 <= n) by (apply IZR_le; lia).
      apply Rmult_le_compat_l; lra.
  Qed.

  (** The guarantee, with a equal to the number of levels. *)
  Lemma closed_form :
    bias_limit c α β (damped s r K i0 h) (damped_limits K τ i0 h) T +
      residual_limit τ i0 h count T <=
    (1 + 10 * n * (2 + n / 256)) * X +
    top / (1 - two (β - 1)) * sum_real (fun i => two ((α - β) * IZR (i - i0))) levels.
  Proof.
    pose proof (Rpower_pos 2 (2 * IZR i0) : 0 < X) as Positive.
    assert (Levels : 1 <= n) by (apply IZR_le; lia).
    assert (Top : 0 <= top) by (apply Rmult_le_pos; [lra|left; apply Rpower_pos]).
    (* Each of the two terms with T is at most X/2. *)
    assert (Small : forall e, (τ - e + 1 <= 2 * i0)%Z -> (0 <= e)%Z ->
      IZR T / IZR (2 ^ e) <= X / 2).
    { intros e Far He.
      eapply Rle_trans; [now apply (over_power T τ)|].
      apply IZR_le, two_le in Far.
      rewrite plus_IZR, two_1, minus_IZR, mult_IZR in Far.
      fold X in Far.
      lra. }
    pose proof (Small (h + 1)%Z ltac:(lia) ltac:(lia)) as Rounding.
    pose proof (Small (count + i0 + 2)%Z ltac:(lia) ltac:(lia)) as Potential.
    unfold bias_limit, residual_limit.
    cbn [damped damped_limits scales one slip CalibratorLemmas.cells entries].
    rewrite rounding_term, sum_real_flat_map, IZR_sum by lia.
    set (signs := sum_real _ levels).
    set (residuals := sum_real _ levels).
    (* A level's signs fall geometrically from its top cap. *)
    assert (Signs : signs <= 2 * n * X * sum_real share levels +
        top / (1 - two (β - 1)) * sum_real (fun i => two ((α - β) * IZR (i - i0))) levels).
    { rewrite <- sum_real_linear.
      apply sum_real_le.
      intros i Hi%in_range.
      rewrite sum_real_map.
      eapply Rle_trans; [apply sum_real_le; intros j Hj%in_range; apply (scale_within i j); lia|].
      rewrite sum_real_add, sum_real_const, sum_real_times, size_range by lia.
      pose proof (rising_sum (1 - β) (2 * i) (h - i + 1) ltac:(lra) ltac:(lia)) as Caps.
      rewrite Ropp_minus_distr in Caps.
      pose proof (Rpower_pos 2 ((α - β) * IZR (i - i0))) as Decay.
      apply (Rmult_le_compat_l (top * two ((α - β) * IZR (i - i0)))) in Caps; [|nra].
      assert (Fewer : IZR (h - i + 1) <= n) by (apply IZR_le; lia).
      assert (Share : 0 <= share i * X) by (unfold share; destruct (_ =? _)%Z; lra).
      apply Rplus_le_compat; [nra|lra]. }
    (* Its residuals are within a multiple of its share of the cells. *)
    assert (Residuals : residuals <= 8 * n * X * sum_real share levels).
    { rewrite <- sum_real_times.
      apply sum_real_le.
      intros i Hi%in_range.
      pose proof (residuals_of_level i ltac:(lia)) as Level.
      lra. }
    pose proof (Rmult_le_compat_l (n * X) _ _ ltac:(nra) shares_within) as Shares.
    lra.
  Qed.
End ClosedForm.
