(** From the guarantee at one horizon to a power of T: each term is at most 2^(θτ + 20). *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz.
From Interval Require Import Tactic.
From Spr Require Import Theorem1 Power Counting Sums Sites Levels Potential Guarantee.
Open Scope R_scope.

Notation two := (Rpower 2).

Lemma two_le x y : x <= y -> two x <= two y.
Proof. apply Rle_Rpower. lra. Qed.

Lemma two_of z : (0 <= z)%Z -> IZR (2 ^ z) = two (IZR z).
Proof.
  intros. rewrite <- (Z2Nat.id z), <- pow_IZR, <- INR_IZR_INZ by easy. symmetry. apply Rpower_pow. lra.
Qed.

Lemma two_above z : IZR (2 ^ z) <= two (IZR z).
Proof.
  destruct (Z_le_dec 0 z); [rewrite two_of; lra || easy|]. rewrite Z.pow_neg_r by lia. left. apply Rpower_pos.
Qed.

Lemma two_1 x : two (x + 1) = 2 * two x.
Proof. rewrite Rpower_plus, Rpower_1; lra. Qed.

Lemma C_large : 1 <= C.
Proof. apply Rpower_at_least_1; [lra|now apply IZR_le]. Qed.

(** The number of scales is lost in a millionth of the exponent. *)
Lemma square_below x : 0 <= x -> x * x <= 10000000000000 * two (0.000001 * x).
Proof.
  intros. replace (0.000001 * x) with (0.0000005 * x + 0.0000005 * x) by lra. rewrite Rpower_plus.
  assert (x <= 3000000 * two (0.0000005 * x)); [|nra].
  pose proof (exp_ineq1_le (0.0000005 * x * ln 2)). assert (0.69 <= ln 2) by interval. unfold Rpower. nra.
Qed.

Lemma constant_covers : C * 100000000000000 * two 22 <= Rpower 10 (IZR (10 ^ 28)).
Proof.
  apply Rle_trans with (C * Rpower 10 22).
  - rewrite Rmult_assoc. apply Rmult_le_compat_l; [pose proof C_large; lra|interval].
  - unfold C. rewrite <- Rpower_plus, <- plus_IZR. apply Rle_Rpower; [lra|]. apply IZR_le. lia.
Qed.

Section Power.
  Variables (τ T : Z) (M : method) (L : limits) (α β θ : R).
  Let top := θ * IZR τ + 20.
  Hypotheses (Hcalibrator : calibrator τ M L) (Hrepaired : is_repaired α β M) (Hone :
    one M = (1 * 2 ^ (τ + 1))%Z).
  Hypotheses (HT : (3 <= T)%Z) (Hτ : τ = Z.log2_up T) (Hθ : 0 <= θ <= 0.9).
  Hypothesis few_scales : (size (scales M) <= τ * τ)%Z.
  Hypothesis each_scale : forall i j, In (i, j) (scales M) -> (0 <= i < j)%Z /\ (0 <= entries L i j)%Z /\
    IZR (cells L i) <= top /\
    (IZR (j - i) + IZR (cells L i) <= top \/ IZR (j - i) + IZR i * α + IZR (entries L i j) * β <= top).
  Hypothesis little_rounding : IZR (slip L) * two (IZR τ) / IZR (one M) <= two top /\ 0 <= IZR (slip L).
  Hypothesis few_forecasts : IZR (distinct L) <= two (2 * (top - 3) - IZR τ).

  Lemma horizon : (2 <= τ /\ 2 ^ (τ - 1) < T <= 2 ^ τ)%Z.
  Proof. subst τ. split; [apply (Z.log2_up_le_mono 3); easy|]. apply Z.log2_up_spec. lia. Qed.

  Lemma bias_below : bias_limit α β M L T <= (4 * C * (IZR τ * IZR τ) + 1) * two top.
  Proof.
    pose proof C_large. pose proof (Rpower_pos 2 top). rewrite Rmult_plus_distr_r. apply Rplus_le_compat.
    - eapply Rle_trans; [apply sum_real_le with (h := fun _ => 4 * C * two top)|].
      2: { rewrite sum_real_const. apply IZR_le in few_scales. rewrite mult_IZR in few_scales.
      assert (0 <= C * two top) by nra. nra. }
      intros [i j] (Hij & Hentries & Cells%two_le & Term)%each_scale. cbv zeta.
      pose proof (two_above (cells L i)) as Used.
      rewrite (two_of (j - i)) by lia. pose proof (Rpower_pos 2 (IZR (j - i))) as Cap.
      set (signs := Rmin _ _).
      assert (two (IZR (j - i)) * signs <= 2 * C * two top); [|nra].
      destruct Term as [Term%two_le|Term%two_le]; rewrite !Rpower_plus in Term.
      + pose proof (Rmin_l _ _ : signs <= _). nra.
      + assert (Val : signs <= 2 * (C * two (IZR i * α) * two (IZR (entries L i j) * β))); [|nra].
        eapply Rle_trans; [apply Rmin_r|]. apply Rmult_le_compat_l; [lra|]. eapply Rle_trans; [apply Rmin_r|].
        rewrite !two_of, pw_pos, !Rpower_mult by (lia || apply Rpower_pos). lra.
    - destruct little_rounding as [Slip Positive], horizon as (? & _ & Last%IZR_le).
      rewrite two_of in Last by lia.
      assert (0 < / IZR (one M)) by (apply Rinv_0_lt_compat; rewrite Hone, Z.mul_1_l, two_of by lia;
        apply Rpower_pos).
      rewrite mult_IZR. unfold Rdiv in *. rewrite Rinv_mult.
      assert (0 <= IZR (slip L) * / IZR (one M)) by nra. nra.
  Qed.

  Lemma grid_size : let K := Blackwell.dyadic_size τ in (1 <= K)%Z /\ (K | one M)%Z /\
    two (IZR τ / 2) <= IZR K.
  Proof.
    destruct horizon as [? _]. unfold Blackwell.dyadic_size. rewrite Hone, !Z.mul_1_l.
    set (g := ((τ + 1) / 2)%Z).
    assert (Hg : (0 <= g <= τ + 1 /\ τ <= 2 * g)%Z) by (unfold g; Z.div_mod_to_equations; lia).
    destruct Hg as [Hg Half%IZR_le].
    destruct (power_split _ _ Hg) as (E & _ & ?). split; [lia|]. split; [eexists; exact E|].
    rewrite two_of by lia. apply two_le. rewrite mult_IZR in Half. lra.
  Qed.

  Lemma residual_below : sqrt (IZR (distinct L)) * drift (Blackwell.dyadic_size τ) T <= two top.
  Proof.
    destruct grid_size as (HK & _ & Fine), horizon as (? & _ & Last%IZR_le). rewrite two_of in Last by lia.
    assert (Root : forall x y, x <= two (2 * y) -> sqrt x <= two y).
    { intros x y Hx. rewrite <- (sqrt_square (two y)), <- Rpower_plus by (left; apply Rpower_pos).
      apply sqrt_le_1_alt. now replace (y + y) with (2 * y) by lra. }
    pose proof (Root (IZR T) (IZR τ / 2)) as RootT. replace (2 * (IZR τ / 2)) with (IZR τ) in RootT by lra.
    specialize (RootT Last).
    replace top with (top - 3 - IZR τ / 2 + (IZR τ / 2 + 1 + 1 + 1)) by lra. rewrite Rpower_plus, !two_1.
    pose proof (Rpower_pos 2 (IZR τ / 2)).
    apply Rmult_le_compat; [apply sqrt_pos|left; apply drift_pos; lia|apply Root; eapply Rle_trans;
      [exact few_forecasts|apply two_le; lra]|].
    unfold drift. assert (2 * IZR T / IZR (Blackwell.dyadic_size τ) <= 2 * two (IZR τ / 2)); [|lra].
    replace (IZR τ) with (IZR τ / 2 + IZR τ / 2) in Last by lra. rewrite Rpower_plus in Last.
    apply Rmult_le_reg_r with (IZR (Blackwell.dyadic_size τ)); [lra|]. field_simplify; nra.
  Qed.

  Theorem error_below : errs_within M (Blackwell.dyadic_size τ) T (Rpower 10 (IZR (10 ^ 28)) * Rpower (IZR T)
    (θ + 0.000001)).
  Proof.
    destruct grid_size as (HK & Divides & _), horizon as (Two & First%IZR_lt & Last).
    intros tie_break adversary Hadversary.
    eapply Rle_trans; [apply (Guarantee.guarantee τ M L α β _ T); auto; lia|].
    eapply Rle_trans; [apply Rplus_le_compat; [apply bias_below|apply residual_below]|].
    rewrite two_of, minus_IZR in First by lia. apply IZR_le in Two. pose proof C_large.
    pose proof (Rpower_pos 2 top).
    pose proof (square_below (IZR τ) ltac:(lra)) as Square.
    apply Rle_trans with (C * 100000000000000 * two 22 * two ((IZR τ - 1) * (θ + 0.000001))).
    - apply Rle_trans with (C * 100000000000000 * (two (0.000001 * IZR τ) * two top)).
      + assert (4 * C * (IZR τ * IZR τ) + 2 <= C * 100000000000000 * two (0.000001 * IZR τ)); [|nra].
        assert (4 <= IZR τ * IZR τ) by nra. nra.
      + rewrite (Rmult_assoc _ (two 22)), <- !Rpower_plus. apply Rmult_le_compat_l; [lra|]. apply two_le.
        unfold top. lra.
    - apply Rmult_le_compat; [pose proof (Rpower_pos 2 22); nra|left;
        apply Rpower_pos|exact constant_covers|].
      rewrite <- Rpower_mult. apply Rle_Rpower_l; [lra|]. split; [apply Rpower_pos|lra].
  Qed.
End Power.

(** Moves the hypotheses about whole numbers to the reals. *)
Ltac to_reals := repeat match goal with
  | H : _ /\ _ |- _ => destruct H
  | H : (_ <= _)%Z |- _ => apply IZR_le in H
  | H : (_ < _)%Z |- _ => apply IZR_lt in H
  | H : @eq Z _ _ |- _ => apply (f_equal IZR) in H end;
  repeat (rewrite ?plus_IZR, ?minus_IZR, ?mult_IZR in * ).
