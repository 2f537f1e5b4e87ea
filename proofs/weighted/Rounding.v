(** What a call costs, and what passing it on with a rounded mass and bias does to that. *)

From Coq Require Import ZArith Reals List Lia Lra Psatz.
From Interval Require Import Tactic.
From Spr Require Import WeightedCertificate Power.
Import Weighted.
Open Scope R_scope.

(** What a call costs if it survives with the sign [σ]. *)
Definition cost (β : R) (σ : Z) (call : Call) : R :=
  pw β (IZR (mass call)) * Rpower 2 (- β * IZR σ * real (bias call)).

Lemma cost_nonneg β σ call : 0 <= cost β σ call.
Proof. apply Rmult_le_pos; [apply pw_nonneg | left; apply Rpower_pos]. Qed.

Lemma floor_spec a b : (0 < b)%Z -> IZR a / IZR b - 1 < IZR (a / b) <= IZR a / IZR b.
Proof.
  intros Hb.
  pose proof (Z.mul_div_le a b Hb) as Below%IZR_le.
  pose proof (Z.mul_succ_div_gt a b Hb) as Above%IZR_lt.
  rewrite mult_IZR, ?succ_IZR in *.
  apply IZR_lt in Hb.
  assert (IZR a / IZR b * IZR b = IZR a) by (field; lra).
  nra.
Qed.

Definition pade (z : R) : R :=
  2.88539008 * z * (945 - 735 * z ^ 2 + 64 * z ^ 4) / (945 - 1050 * z ^ 2 + 225 * z ^ 4).

Lemma pade_close z : -0.6 <= z <= 0.6 ->
  Rabs (pade z - ln ((1 + z) / (1 - z)) / ln 2) <= 0.0000499.
Proof.
  intros.
  unfold pade.
  interval with (i_bisect z, i_taylor z, i_degree 5).
Qed.

(** The rule's logarithm is a rational function of (w − 4)/(w + 4), rounded down. *)
Lemma log_close w : (unit <= w <= steepest * unit)%Z ->
  Rabs (real (log_of w) - ln (real w) / ln 2) <= 0.00005.
Proof.
  intros [Low%IZR_le High%IZR_le].
  change (steepest * unit)%Z with 1600000000%Z in High.
  unfold unit in Low.
  unfold log_of.
  set (above := (w + 400000000)%Z).
  set (below := (w - 400000000)%Z).
  assert (Above : IZR above = IZR w + 400000000) by apply plus_IZR.
  assert (Below : IZR below = IZR w - 400000000) by apply minus_IZR.
  clearbody above below.
  set (z := IZR below / IZR above).
  assert (Ratio : IZR below = z * IZR above) by (unfold z; field; lra).
  assert (Range : -0.6 <= z <= 0.6) by nra.
  assert (Positive : 0 < 945 - 1050 * z ^ 2 + 225 * z ^ 4) by interval.
  (* The logarithm, in terms of z = (w − 4)/(w + 4). *)
  assert (Log : ln (real w) / ln 2 = 2 + ln ((1 + z) / (1 - z)) / ln 2).
  { replace (real w) with (2 * 2 * ((1 + z) / (1 - z)))
      by (unfold z, real; rewrite Above, Below; field; lra).
    rewrite !ln_mult by (lra || (apply Rdiv_lt_0_compat; lra)).
    field.
    pose proof ln_lt_2; lra. }
  clearbody z.
  (* The rule's quotient is the Padé approximant at z, rounded down. *)
  match goal with |- context [(?a / ?b)%Z] => set (top := a); set (bottom := b) end.
  assert (Bottom : IZR bottom = IZR above ^ 5 * (945 - 1050 * z ^ 2 + 225 * z ^ 4)).
  { unfold bottom.
    repeat rewrite ?mult_IZR, ?plus_IZR, ?minus_IZR.
    rewrite Ratio.
    ring. }
  assert (Quotient : IZR top / IZR bottom = 100000000 * pade z).
  { rewrite Bottom.
    unfold top, pade.
    repeat rewrite ?mult_IZR, ?plus_IZR, ?minus_IZR.
    rewrite Ratio.
    replace 2.88539008 with (288539008 / 100000000) by lra.
    field; lra. }
  assert (Floor : IZR top / IZR bottom - 1 < IZR (top / bottom) <= IZR top / IZR bottom).
  { apply floor_spec, lt_IZR.
    rewrite Bottom.
    apply Rmult_lt_0_compat; [apply pow_lt|]; lra. }
  pose proof (pade_close z Range) as Close.
  rewrite Log.
  unfold real.
  rewrite plus_IZR.
  revert Close.
  unfold Rabs.
  do 2 destruct Rcase_abs; lra.
Qed.

Section Passing.
  Variables (t : Tilt) (w half : Z) (call : Call) (mean : R).
  Hypotheses (Hmass : (root_mass <= mass call)%Z) (Hmean : 1 <= mean <= 16).
  Hypothesis Hw : 100000000 * mean - 1 < IZR w <= 100000000 * mean.

  Let passed := passed_on t w half call.

  Lemma slope_in_range : (unit <= w <= steepest * unit)%Z.
  Proof.
    assert (99999999 < w)%Z by (apply lt_IZR; lra).
    assert (w <= 1600000000)%Z by (apply le_IZR; lra).
    unfold steepest, unit; lia.
  Qed.

  Lemma passed_is_heavy : (root_mass <= mass passed)%Z.
  Proof.
    pose proof slope_in_range.
    apply Z.div_le_lower_bound; unfold unit, root_mass in *; nia.
  Qed.

  Lemma passed_mass :
    0.9998999 * (mean * IZR (mass call)) <= IZR (mass passed) <= mean * IZR (mass call).
  Proof.
    pose proof (floor_spec (w * mass call) 100000000 eq_refl) as Floor.
    rewrite mult_IZR in Floor.
    pose proof (IZR_le _ _ Hmass) as Heavy.
    unfold root_mass in Heavy.
    change (mass passed) with (w * mass call / 100000000)%Z.
    nra.
  Qed.

  (** The node's cost is at most 2^α times the factor of the mean slope, times the child's cost. *)
  Lemma passed_cost c σ direction : 0 < Needs.beta c ->
    lean t = 1%Z \/ lean t = (-1)%Z -> is_sign direction -> direction = (σ * (1 - 2 * half))%Z ->
    cost (Needs.beta c) σ call <=
    Rpower 2 (Needs.alpha c) * factor_of c direction t mean * cost (Needs.beta c) σ passed.
  Proof.
    intros Hβ Hlean Hdirection Direction.
    pose proof (IZR_le _ _ Hmass) as Heavy.
    pose proof (IZR_le _ _ passed_is_heavy) as PassedHeavy.
    destruct slope_in_range as [Steep%IZR_le _].
    unfold root_mass, unit in *.
    assert (Two : 0.693 <= ln 2 <= 0.694) by (split; interval).
    assert (Mass : ln mean + ln (IZR (mass call)) - 0.0001002 <= ln (IZR (mass passed))).
    { assert (- 0.0001002 <= ln 0.9998999) by interval.
      destruct passed_mass as [Least _].
      apply Rcomplements.ln_le in Least; [|nra].
      rewrite !ln_mult in Least by nra.
      lra. }
    assert (Slope : ln mean - 0.0000001 <= ln (real w) <= ln mean).
    { assert (- 0.0000001 <= ln 0.99999999) by interval.
      split; [|apply Rcomplements.ln_le; unfold real; lra].
      apply Rle_trans with (ln (0.99999999 * mean)); [rewrite ln_mult; lra|].
      apply Rcomplements.ln_le; unfold real; lra. }
    assert (Log : - 0.000035 <= real (log_of w) * ln 2 - ln mean <= 0.000035).
    { pose proof (log_close w slope_in_range) as Close%Raux.Rabs_le_inv.
      assert (ln (real w) / ln 2 * ln 2 = ln (real w)) by (field; lra).
      nra. }
    assert (Bias : IZR σ * real (bias passed) = IZR σ * real (bias call) +
        IZR direction * (real (level t) + IZR (lean t) * real (log_of w))).
    { change (bias passed) with (bias call + (1 - 2 * half) * (level t + lean t * log_of w))%Z.
      generalize (log_of w); intros log.
      unfold real.
      rewrite Direction.
      repeat rewrite ?mult_IZR, ?plus_IZR, ?minus_IZR.
      field. }
    unfold cost, factor_of, Needs.factor.
    rewrite !pw_pos, !(Rmult_assoc (- _)), Bias by lra.
    unfold Rpower.
    rewrite <- !exp_plus.
    apply Raux.exp_le.
    assert (Gain : 0 <= ln (IZR (mass passed)) - ln (IZR (mass call)) - ln mean + ln 2 / 5000 +
        IZR direction * IZR (lean t) * (ln mean - real (log_of w) * ln 2)).
    { destruct Hlean as [-> | ->], Hdirection as [-> | ->]; lra. }
    apply (Rmult_le_pos (Needs.beta c)) in Gain; lra.
  Qed.
End Passing.
