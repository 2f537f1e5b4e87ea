(** The calibration error at one horizon: the bias term plus the residual term. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz.
From Spr Require Import Lemma5 Theorem1 Counting Sums Sites Levels Calibrators Bias Potential.
From Spr Require Minimax.
Import ListNotations.
Open Scope Z_scope.

Section OnTheGrid.
  Variables (M : method) (K spacing : Z).
  Hypotheses (Hone : one M = spacing * K) (Hspacing : 0 < spacing).
  Hypothesis Hwhole : forall a z, amount M a z = z.
  Let f points k := predict M (map (Z.mul spacing) points) (spacing * k).
  Let inputs (past : history) := map (Z.mul spacing) (map fst past).

  Lemma same_forecasts past : map snd (rounds fst f past) = map snd (log_of M (inputs past)).
  Proof.
    induction past as [|r past IH]; [easy|].
    cbn [inputs map].
    rewrite Work.log_cons.
    cbn [rounds map snd].
    now f_equal.
  Qed.

  Lemma error_splits past p : total_at (rounds fst f past) (fun '(_, y) p => p - y * one M) p =
    - total_at (log_of M (inputs past)) (fun z p => z - p) p - spacing * residual K f past p.
  Proof.
    unfold residual.
    induction past as [|[k y] past IH]; [cbn; lia|].
    cbn [inputs map rounds fst].
    rewrite Work.log_cons, !total_cons, IH, residual_spec, Hone.
    fold (inputs past).
    unfold amount_of.
    rewrite Hwhole.
    change (f (map fst past) k) with (predict M (inputs past) (spacing * k)).
    destruct (_ =? p); ring.
  Qed.

  Lemma error_within past :
    spread (rounds fst f past) (fun '(_, y) p => p - y * one M) <= true_bias M (inputs past) +
    spacing * sum (fun p => Z.abs (residual K f past p)) (forecasts (rounds fst f past)).
  Proof.
    unfold true_bias, spread, forecasts.
    rewrite <- same_forecasts, <- sum_times, <- sum_add.
    apply sum_le.
    intros p _.
    rewrite error_splits.
    nia.
  Qed.
End OnTheGrid.

(** E[CalErr_T] is at most the bias limit plus √(distinct forecasts)·(2ηT + √T). *)
Theorem guarantee : Theorem1.guarantee.
Proof.
  intros τ M L c α β K T Hcalibrator Hrepaired HK [spacing Hone] HT tie_break adversary.
  pose proof (calibrator_analysed τ M L Hcalibrator) as A.
  assert (Hwhole : forall a z, amount M a z = z) by now destruct Hcalibrator.
  replace (one M / K) with spacing by (rewrite Hone, Z.div_mul; lia).
  intros Hadversary.
  pose proof (fun f => Minimax.minimax_bound K f tie_break HK) as Hμ.
  destruct (obeys _ _ _ A) as [stride Hlawful].
  pose proof (one_pos _ _ Hlawful).
  assert (Hspacing : 0 < spacing) by nia.
  unfold calibration_error.
  eapply mean_error; try eassumption; [apply Hμ|easy| |].
  - apply (few_distinct _ _ _ A [0]); [repeat constructor; lia|cbn; lia].
  - intros past [Hlength Hpoints].
    set (zs := map (Z.mul spacing) (map fst past)).
    assert (Hzs : within 0 (one M) zs)
      by (apply Forall_map; revert Hpoints; apply Forall_impl; nia).
    assert (Hsize : size zs = T) by (unfold size, zs; rewrite !map_length; lia).
    split.
    + unfold forecasts.
      rewrite same_forecasts.
      apply (few_distinct _ _ _ A zs); easy || lia.
    + pose proof (bias_within_limit τ M L c α β zs A Hrepaired Hzs ltac:(lia)) as Bias.
      rewrite Hsize in Bias.
      pose proof (IZR_le _ _ (error_within M K spacing Hone Hspacing Hwhole past)) as Split.
      fold zs in Split.
      rewrite plus_IZR, mult_IZR in Split.
      apply IZR_lt in H, Hspacing.
      apply IZR_le in HK.
      eapply Rle_trans; [apply Rmult_le_compat_r; [left; now apply Rinv_0_lt_compat|exact Split]|].
      rewrite Rmult_plus_distr_r.
      apply Rplus_le_compat; [exact Bias|].
      right.
      rewrite Hone, mult_IZR.
      field.
      lra.
Qed.
