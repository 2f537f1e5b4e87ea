(** From what the attack secures to the expected calibration error of any forecaster. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz.
From Interval Require Import Tactic.
From Spr Require Import LowerBound Adversary Sums Buckets Calls Tasks Growth.
Import ListNotations Reduction.
Open Scope R_scope.

(** Where the attack is after these forecasts and outcomes, latest first. *)
Definition reached (a : attack) : list (Z * Z) -> attack :=
  fold_right (fun '(p, y) earlier => following earlier p y) a.

Definition adversary_of (a : attack) (rounds : list (Z * Z)) : R :=
  Rmax 0 (Rmin 1 (chance_now (reached a rounds))).

Lemma adversary_of_is_one a : is_adversary (adversary_of a).
Proof.
  intros past.
  unfold adversary_of, Rmax, Rmin.
  repeat destruct Rle_dec; lra.
Qed.

Section Forecaster.
  Variables (one gain : Z) (μ : mixes) (f : list Z -> Z -> Z) (a : attack).
  Hypothesis Forecaster : is_forecaster one μ f.

  Let adversary past := adversary_of a (seen f past).

  Definition ledger_of (past : history) : ledger :=
    map (fun '(p, y) => (p, y, bucket_of p one gain)) (seen f past).

  (** Errors within a bucket can only cancel. *)
  Lemma whole_within past : whole one (ledger_of past) <= calibration_error one f past.
  Proof.
    apply real_le; [apply Forecaster|].
    destruct (spread_signed (ledger_of past) (fun '(p, y) _ => y * one - p)%Z)
      as (sign & Sign & Signed).
    change (tally one _ _) with (spread (ledger_of past) (fun '(p, y) _ => y * one - p)%Z).
    rewrite Signed.
    unfold ledger_of, seen.
    rewrite !sum_map.
    eapply Z.le_trans; [apply Z.eq_le_incl|].
    - etransitivity; [|symmetry;
          apply (regrouped (fun p => - sign (bucket_of p one gain))%Z (rounds fst f past)
          (fun '(_, y) p => p - y * one)%Z)].
      apply sum_ext.
      intros [[k y] p] _.
      cbn [fst snd]; ring.
    - apply sum_le.
      intros p _.
      specialize (Sign (bucket_of p one gain)); nia.
  Qed.

  Definition one_round (F : history -> R) (past : history) : R :=
    sum_real (fun '(k, w) =>
      w * (adversary past * F ((k, 1%Z) :: past) + (1 - adversary past) * F ((k, 0%Z) :: past)))
    (μ past).

  Lemma expected_from_the_start T : forall F, expected μ adversary T F = Nat.iter T one_round F [].
  Proof.
    induction T as [|T IH]; intros F; [easy|].
    change (expected μ adversary T (one_round F) = one_round (Nat.iter T one_round F) []).
    rewrite IH.
    enough (Nat.iter T one_round (one_round F) = one_round (Nat.iter T one_round F)) as -> by easy.
    clear IH.
    induction T as [|T IH]; [easy|].
    exact (f_equal one_round IH).
  Qed.

  Lemma secures_forces T : forall past value,
    secures one gain T (reached a (seen f past)) (ledger_of past) value ->
    value / 2 <= Nat.iter T one_round (calibration_error one f) past.
  Proof.
    destruct Forecaster as (_ & Forecasts & Mixes).
    induction T as [|T IH]; intros past value Secures.
    - pose proof (whole_within past).
      cbn [secures] in Secures.
      change (value / 2 <= calibration_error one f past); lra.
    - destruct Secures as [Chance Secures], (Mixes past) as [Weights Total].
      apply Rle_trans with (sum_real (fun x => value / 2 * snd x + 0 * snd x) (μ past)).
      { rewrite sum_real_linear, Total; lra. }
      apply sum_real_le.
      intros [k w] Weight%(proj1 (Forall_forall _ _) Weights).
      destruct (Secures _ (Forecasts (map fst past) k)) as (after & Mean & Later).
      pose proof (IH ((k, 1%Z) :: past) _ (Later 1%Z ltac:(lia))) as AfterOne.
      pose proof (IH ((k, 0%Z) :: past) _ (Later 0%Z ltac:(lia))) as AfterZero.
      replace (adversary past) with (chance_now (reached a (seen f past)))
        by (unfold adversary, adversary_of; now rewrite Rmin_right, Rmax_right).
      cbn [snd].
      rewrite Rmult_0_l, Rplus_0_r, Rmult_comm.
      apply Rmult_le_compat_l; [easy|].
      set (q := chance_now _) in *.
      apply Rle_trans with (q * (after 1%Z / 2) + (1 - q) * (after 0%Z / 2)); [lra|].
      apply Rplus_le_compat; apply Rmult_le_compat_l; assumption || lra.
  Qed.
End Forecaster.

(** With a gain g and s calls, T rounds are enough for a good part of the promise. *)
Lemma growing_secures one gain s T : (1 <= one)%Z -> (1 <= gain)%Z -> (1 <= s)%Z ->
  let n := cell_count gain in
  let size := envelope n s in
  1 <= size -> 200000000 * size <= potential n s ->
  20000 * (IZR gain * IZR gain * IZR s) <= INR T ->
  secures one gain T (attack_of one gain (reuse_player growing n s) T []) [] (IZR gain * size).
Proof.
  intros Hone Hgain Hs n size Large Peak Long.
  pose proof (IZR_le _ _ Hgain) as Gain.
  pose proof (IZR_le _ _ Hs) as Rounds.
  assert (Positive : 0 < INR T) by (assert (1 <= IZR gain * IZR gain) by nra; nra).
  set (top := 200000000 * (IZR gain * size)).
  assert (Size : IZR gain <= IZR gain * size) by nra.
  set (price := 2 * top / INR T).
  assert (Forfeit : price * INR T = 2 * top) by (unfold price; field; lra).
  assert (Price : 0 <= price) by (apply Rle_mult_inv_pos; unfold top; lra).
  eapply secures_less;
    [|apply (player_secures one gain s price top); auto using growing_is_sound with zarith].
  - fold n.
    destruct (promise_spec n s) as [Promise _].
    apply (Rmult_le_compat_l price) in Long; [|easy].
    rewrite call_price_spec.
    unfold worth, top in *.
    cbn [parts growing]; nra.
  - unfold top; lra.
  - intros t (Low & High & Cells & Within).
    pose proof (promise_spec (Reuse.cells t) (Reuse.rounds t)).
    pose proof (potential_range (Reuse.cells t) (Reuse.rounds t)).
    assert (envelope (Reuse.cells t) (Reuse.rounds t) <= size).
    { apply envelope_mono; unfold Reuse.high_of in High; lia. }
    unfold worth, promised, top.
    cbn [parts growing]; nra.
Qed.

(** The board has about T^(1/2.588) cells. *)
Theorem calibration_lower_bound : LowerBound.calibration_lower_bound.
Proof.
  exists (exp (-20010) / 2), (up (exp 200000)).
  split; [pose proof (exp_pos (-20010)); lra|].
  intros T one Long%IZR_le Hone.
  destruct (archimed (exp 200000)) as [Up _].
  pose proof (exp_pos 200000).
  assert (Log : 200000 <= ln (IZR T)).
  { rewrite <- (ln_exp 200000) at 1.
    apply Rcomplements.ln_le; lra. }
  destruct (rounded_down (ln (IZR T) / 2.588)) as (gain & Hgain & Near); [lra|].
  pose proof (IZR_le _ _ Hgain) as Gain.
  assert (Cells : ln (IZR gain) <= ln (IZR (cell_count gain)) <= ln (IZR gain) + 2).
  { unfold cell_count.
    rewrite mult_IZR, ln_mult by lra.
    assert (0 <= ln 4 <= 2) by (split; interval).
    lra. }
  destruct (good_rounds (cell_count gain)) as (s & Hs & Few & Many & Peak); [lra|].
  pose proof (IZR_le _ _ Hs) as Rounds.
  set (a := attack_of one gain (reuse_player growing (cell_count gain) s) (Z.to_nat T) []).
  exists (adversary_of a).
  split; [apply adversary_of_is_one|].
  intros μ f Forecaster.
  rewrite expected_from_the_start.
  eapply Rle_trans; [|apply (secures_forces one gain μ f a Forecaster), growing_secures; try easy].
  - assert (Power : exp (-20010) * Rpower (IZR T) 0.5535 <=
        IZR gain * exp (0.432458 * ln (IZR (cell_count gain)) - 20000)).
    { rewrite <- (exp_ln (IZR gain)) at 1 by lra.
      unfold Rpower.
      rewrite <- !exp_plus.
      apply Raux.exp_le; lra. }
    nra.
  - eapply Rle_trans; [|exact Many].
    rewrite <- exp_0.
    apply Raux.exp_le; lra.
  - rewrite INR_IZR_INZ, Z2Nat.id by (apply le_IZR; lra).
    apply Rle_trans with (exp 10 * (IZR gain * IZR gain * IZR s)).
    + apply Rmult_le_compat_r; [repeat apply Rmult_le_pos; lra | interval].
    + rewrite <- (exp_ln (IZR T)), <- (exp_ln (IZR gain)), <- (exp_ln (IZR s)), <- !exp_plus by lra.
      apply Raux.exp_le; lra.
Qed.
