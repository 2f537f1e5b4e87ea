(** The error of the Blackwell layer around the two-phase calibrator, for any labeler. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz.
From Spr Require Import Theorem1 Power Counting Sums Sites Levels DaiFishelsonLimits Exponents.
From Spr Require Import Bound.
Open Scope R_scope.

Lemma parameters τ ε :
  (2 <= τ -> 0 <= ε -> let i0 := DaiFishelson.default_i0 τ ε in
    let h := DaiFishelson.forecaster_h τ i0 in
    (1 <= i0 /\ 1 <= h <= τ - i0 /\ τ - 2 * i0 - 3 <= h <= τ - 2 * i0 + 1) /\
    (i0 - 1) * (30000000000 + 2 * ε) <= τ * 10000000000 <= (i0 + 1) * (30000000000 + 2 * ε))%Z.
Proof.
  intros Hτ Hε i0 h.
  assert (Hi0 : (1 <= i0 /\ 2 * i0 <= τ /\
      (i0 - 1) * (30000000000 + 2 * ε) <= τ * 10000000000 <= (i0 + 1) * (30000000000 + 2 * ε))%Z).
  { unfold i0, DaiFishelson.default_i0.
    set (d := (30000000000 + 2 * ε)%Z).
    assert (30000000000 <= d)%Z by lia.
    pose proof (Z.div_mod (τ * 10000000000) d).
    pose proof (Z.mod_pos_bound (τ * 10000000000) d).
    clearbody d.
    destruct (Z.ltb_spec 1 (τ * 10000000000 / d)); nia. }
  split; [|easy].
  clearbody i0.
  unfold h, DaiFishelson.forecaster_h.
  destruct (Z.ltb_spec 1 (τ - 2 * i0)); destruct Z.ltb eqn:E;
    (apply Z.ltb_lt in E || apply Z.ltb_ge in E); lia.
Qed.

(** i₀ is about x·τ. The bias has the exponent 1 − (2 − α − β)·x, and the residual (1 + x)/2. *)
Theorem error_around_times (s : player) c α β ε θ δ :
  (forall i, (0 <= i)%Z -> leaves_at_most c s α β (2 ^ i)) -> always_answers s ->
  1 <= c -> 0 <= α <= 1 -> 0 < β < 1 -> α + β <= 1 -> (0 <= ε)%Z -> 0 < δ ->
  let x := 10000000000 / (30000000000 + 2 * IZR ε) in
  1 - (2 - α - β) * x <= θ - δ -> (1 + x) / 2 <= θ - δ -> θ <= 0.9 ->
  errs_by_times (128 * (8 * c / δ)) (two_phase_around s ε) θ.
Proof.
  intros Few Answers Hc Hα Hβ Hsum Hε Hδ x Bias Residual Hθ T HT τ.
  assert (Hτ : (2 <= τ)%Z) by (apply (Z.log2_up_le_mono 3); easy).
  destruct (parameters τ ε Hτ Hε) as [(Hi0 & Hh & Close) Near].
  unfold two_phase_around.
  set (i0 := DaiFishelson.default_i0 τ ε) in *.
  set (h := DaiFishelson.forecaster_h τ i0) in *.
  clearbody i0 h.
  assert (Ex : x * (30000000000 + 2 * IZR ε) = 10000000000)
    by (apply IZR_le in Hε; unfold x; field; lra).
  clearbody x.
  assert (X : 0 < x <= 1 / 3 /\ x * IZR τ - 1 <= IZR i0 <= x * IZR τ + 1).
  { clear - Ex Near Hε Hτ.
    to_reals.
    split; [nra|].
    split; apply Rmult_le_reg_r with (30000000000 + 2 * IZR ε); try lra;
      [replace ((x * IZR τ - 1) * _) with (IZR τ * 10000000000 - (30000000000 + 2 * IZR ε))
        by (rewrite <- Ex at 1; ring) |replace ((x * IZR τ + 1) * _)
        with (IZR τ * 10000000000 + (30000000000 + 2 * IZR ε)) by (rewrite <- Ex at 1; ring)];
      lra. }
  clear Near Ex Hε.
  set (θ' := θ - δ) in *.
  assert (Hθ' : 0 <= θ' /\ θ = θ' + δ) by (unfold θ' in *; lra).
  assert (Top : IZR τ - (2 - α - β) * IZR i0 <= θ' * IZR τ + 2 /\
      IZR τ + IZR i0 <= 2 * (θ' * IZR τ) + 1 /\ 3 * IZR i0 <= IZR τ + 3).
  { apply IZR_le in Hτ.
    repeat split; nra. }
  clearbody θ'.
  clear X Bias Residual.
  destruct Hθ' as [Hθ' ->].
  eapply errs_within_weaker.
  2: apply (error_below τ T _ (dai_fishelson_limits (1 * 2 ^ (τ + 1)) τ i0 h) c α β θ'); try easy;
    cbn [dai_fishelson_limits entries cells distinct slip].
  - assert (Hk : δ * (8 * c / δ) = 8 * c) by (field; lra).
    assert (0 <= 8 * c / δ) by nra.
    eapply Rle_trans; [|apply (to_power T θ' δ); easy || lra].
    apply Rmult_le_compat_r; [left; apply Rpower_pos|].
    cbn [dai_fishelson scales].
    rewrite size_app, !size_map, !size_range by lia.
    pose proof (linear_below δ (IZR τ) Hδ) as Sliver%(Rmult_le_compat_l (8 * c / δ)); [|easy].
    rewrite <- Rmult_assoc, (Rmult_comm _ δ), Hk in Sliver.
    fold τ.
    to_reals.
    nra.
  - now apply is_dai_fishelson.
  - repeat split; easy || lra.
  - intros i j Hij%(in_scales s _ 1 τ); try easy.
    unfold Limits.two_phase_entries, Limits.two_phase_cells.
    split; [lia|].
    destruct (Z.ltb_spec i0 i).
    + assert (j = i0 + h)%Z as -> by lia.
      split; [lia|].
      split.
      * apply Rle_trans with (IZR (τ - i0 - h));
          [apply IZR_le; destruct (Z.ltb_spec (i + 1) (τ - i0 - h)); lia|].
        clear Hij.
        to_reals.
        lra.
      * right.
        clear Hij.
        to_reals.
        assert (0 <= (IZR i - IZR i0) * (1 - α)) by (apply Rmult_le_pos; lra).
        assert (0 <= (IZR h - (IZR τ - 2 * IZR i0 - 3)) * β) by (apply Rmult_le_pos; lra).
        lra.
    + assert (i = i0 /\ i0 < j <= i0 + h)%Z as [-> Hj] by lia.
      clear Hij.
      destruct (Z.eqb_spec j (i0 + 1)); (split; [lia|]).
      * split; [|left]; to_reals; lra.
      * split; [|right]; to_reals; [lra|].
        assert (0 <= (IZR τ - IZR i0 + 1 - IZR j) * (1 - β)) by (apply Rmult_le_pos; lra).
        lra.
  - cbn [dai_fishelson one].
    rewrite width_value, !Z.mul_1_l, !two_of by lia.
    split; [|left; apply Rpower_pos].
    unfold Rdiv.
    rewrite <- Rpower_Ropp, <- !Rpower_plus.
    apply two_le.
    to_reals.
    lra.
  - apply Rle_trans with (IZR (2 ^ (i0 + 3)));
      [apply IZR_le|rewrite two_of by lia; apply two_le; to_reals; lra].
    unfold Limits.two_phase_forecasts.
    rewrite Z.mul_1_l, (Z.pow_add_r 2 i0 3) by lia.
    destruct (double_power i0) as [_ ?]; [lia|].
    destruct (double_power (i0 + h)) as [_ ?]; [lia|].
    assert (2 ^ τ / (2 * 2 ^ (i0 + h)) <= 4 * 2 ^ i0)%Z; [|lia].
    apply Z.div_le_upper_bound; [lia|].
    eapply Z.le_trans; [apply (Z.pow_le_mono_r 2 τ (i0 + h + i0 + 3)); lia|].
    rewrite (Z.pow_add_r 2 _ 3), (Z.pow_add_r 2 _ i0); lia.
Qed.

(** The same with the constant that the labelers without masses share. *)
Theorem error_around (s : player) α β ε θ : leaves_few s α β /\ always_answers s ->
  0 <= α <= 1 -> 0 < β < 1 -> α + β <= 1 -> (0 <= ε)%Z ->
  let x := 10000000000 / (30000000000 + 2 * IZR ε) in
  1 - (2 - α - β) * x <= θ - 0.000001 -> (1 + x) / 2 <= θ - 0.000001 -> θ <= 0.9 ->
  errs_by (two_phase_around s ε) θ.
Proof.
  intros [Few Answers] Hα Hβ Hsum Hε x Bias Residual Hθ T HT τ.
  pose proof C_large.
  eapply errs_within_weaker.
  2: apply (error_around_times s C α β ε θ 0.000001); try easy; try lra.
  - apply Rmult_le_compat_r; [left; apply Rpower_pos|].
    pose proof constant_covers.
    lra.
  - intros i Hi.
    apply Few.
    destruct (double_power i); lia.
Qed.
