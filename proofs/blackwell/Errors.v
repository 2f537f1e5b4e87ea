(** The main theorems: two forecasters whose expected calibration error has an exponent below
    2/3. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz.
From Spr Require Import Theorem1 Power Counting Sums Sites Levels ZhangLimits Exponents.
From Spr Require Import TwoPhaseError.
From Spr Require Import Bound.
From Spr Require AB TwoPhase.
Open Scope R_scope.

(** The two-phase forecaster. *)
Theorem two_phase_error : Theorem1.two_phase_error.
Proof.
  apply (error_around _ _ _ _ _ TwoPhase.two_phase_is_sound); try easy; cbv [DaiFishelson.epsilon];
    lra.
Qed.

Lemma paper_h_spec τ :
  (2 <= τ -> let h := Zhang.paper_h τ in
    1 <= h < τ /\ 20038 * τ - 29981 <= 59962 * h <= 20038 * τ + 29981)%Z.
Proof.
  intros Hτ.
  unfold Zhang.paper_h.
  set (q := ((20038 * τ + 29981) / 59962)%Z).
  assert (20038 * τ - 29981 <= 59962 * q <= 20038 * τ + 29981)%Z
    by (unfold q; Z.div_mod_to_equations; lia).
  cbv zeta.
  destruct (Z.ltb_spec q 1); [lia|].
  destruct (Z.ltb_spec q (τ - 1)); lia.
Qed.

(** Up to τ² scales are lost in a millionth of the exponent. *)
Lemma scales_absorbed T count : (3 <= T)%Z -> let τ := Z.log2_up T in
  (0 <= count)%Z -> (count <= τ * τ)%Z ->
  (4 * C * IZR count + 2) * two (0.666459 * IZR τ + 6) <=
  Rpower 10 (IZR (10 ^ 28)) * Rpower (IZR T) (0.666459 + 0.000001).
Proof.
  intros HT τ Positive%IZR_le Few%IZR_le.
  assert (Hτ : 2 <= IZR τ) by now apply IZR_le, (Z.log2_up_le_mono 3).
  pose proof C_large.
  pose proof constant_covers.
  assert (Square : IZR τ * IZR τ <= 4000000000000 * two (0.000001 * IZR τ)).
  { replace (0.000001 * IZR τ) with (0.0000005 * IZR τ + 0.0000005 * IZR τ) by lra.
    rewrite Rpower_plus.
    pose proof (linear_below 0.0000005 (IZR τ) ltac:(lra)).
    nra. }
  eapply Rle_trans; [|eapply Rle_trans].
  2: apply (to_power T 0.666459 0.000001 (20000000000000 * C)); easy || lra.
  - apply Rmult_le_compat_r; [left; apply Rpower_pos|].
    fold τ.
    rewrite mult_IZR in Few.
    assert (IZR count + 1 <= 5000000000000 * two (0.000001 * IZR τ)) by nra.
    nra.
  - apply Rmult_le_compat_r; [left; apply Rpower_pos | lra].
Qed.

(** Theorem 1, repaired. A coarse board holds few signs as it has few cells, a fine one by Lemma
    3. *)
Theorem repaired_error : Theorem1.repaired_error.
Proof.
  intros reading Hreading T HT τ.
  replace 0.66646 with (0.666459 + 0.000001) by lra.
  destruct AB.ab_is_sound as [Few Answers].
  assert (Hτ : (2 <= τ)%Z) by (apply (Z.log2_up_le_mono 3); easy).
  destruct (paper_h_spec τ Hτ) as [Hh Close].
  set (h := Zhang.paper_h τ) in *.
  clearbody h.
  pose proof C_large.
  eapply errs_within_weaker.
  2: apply (error_below τ T _ (zhang_limits τ h) C 0.0612 0.935 0.666459); try easy; try lra;
    cbn [zhang_limits entries cells distinct slip].
  - apply scales_absorbed; [easy | apply size_nonneg |].
    cbn [zhang scales].
    eapply Z.le_trans; [apply (size_flat_map _ h); intros; rewrite size_map, size_range; lia|].
    rewrite size_range; nia.
  - now apply is_zhang.
  - repeat split; try (easy || lra).
    intros i Hi.
    apply Few.
    destruct (double_power i); lia.
  - intros i j Hij%(in_scales ab reading true 1); try easy.
    unfold Limits.spr_entries.
    assert (Cells : (Limits.spr_cells τ h i <= i + 1 /\ Limits.spr_cells τ h i <= τ - h - i + 2)%Z)
      by (unfold Limits.spr_cells; destruct (Z.ltb_spec (i + 1) (τ - h - i + 2)); lia).
    split; [lia|].
    destruct (Z.eqb_spec j (i + 1)); (split; [lia|]); to_reals; lra.
  - rewrite Rmult_0_l.
    unfold Rdiv.
    rewrite Rmult_0_l.
    split; [left; apply Rpower_pos|lra].
  - unfold Limits.spr_forecasts.
    set (L := ((τ - h + 1) / 2)%Z).
    assert (HL : (1 <= L /\ τ - h <= 2 * L <= τ - h + 1)%Z)
      by (unfold L; Z.div_mod_to_equations; lia).
    clearbody L.
    apply Rle_trans with (IZR (2 ^ (L + 3)));
      [apply IZR_le|rewrite two_of by lia; apply two_le; to_reals; lra].
    rewrite (Z.pow_add_r 2 L 3) by lia.
    pose proof (Z.pow_le_mono_r 2 (τ - h - L) L).
    destruct (double_power L); lia.
Qed.
