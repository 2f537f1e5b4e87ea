(** One round adds at most w²/2 to the potential, on average, whatever the outcome. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz.
From Spr Require Import DampedForecaster Slope Bisection.
Open Scope R_scope.

(** A residual [r] at the width [w], as u = w·R. Both are given in units of 1/K. *)
Definition scaled (K w r : Z) : R := IZR w * IZR r / (IZR K * IZR K).

Section OneRound.
  Variables (K y : Z) (widest : R).
  Hypotheses (HK : (0 < K)%Z) (Hy : (0 <= y <= 1)%Z) (Hwidest : widest <= 1).

  Let w (o : Damping.Offer) := IZR (Damping.width o) / IZR K.
  Let u (o : Damping.Offer) := scaled K (Damping.width o) (Damping.residual o).
  Let miss (o : Damping.Offer) := IZR y - IZR (Damping.amount o) / IZR K.

  (** What playing this offer adds to the potential. *)
  Definition growth (o : Damping.Offer) : R :=
    φ (scaled K (Damping.width o)
      (Blackwell.residual_after (Damping.residual o) (Damping.amount o) y K))
      - φ (u o).

  Let K_pos : 0 < IZR K := IZR_lt _ _ HK.

  Lemma w_pos o : is_offer K o -> 0 < w o.
  Proof.
    intros Wide%wide_enough%IZR_le.
    apply Rdiv_lt_0_compat; lra.
  Qed.

  Lemma u_is o : u o = w o * / IZR K * IZR (Damping.residual o).
  Proof.
    unfold u, w, scaled.
    field.
    lra.
  Qed.

  Lemma u_unit_pos o : is_offer K o -> 0 < w o * / IZR K.
  Proof.
    intros Width%w_pos.
    now apply Rdiv_lt_0_compat.
  Qed.

  Lemma miss_within o : is_offer K o -> -1 <= miss o <= 1.
  Proof.
    intros [Low%IZR_le High%IZR_le]%amount_in_range.
    destruct Hy as [Zero%IZR_le One%IZR_le].
    assert (Cancel : IZR K * (IZR (Damping.amount o) / IZR K) = IZR (Damping.amount o))
      by (field; lra).
    unfold miss.
    split; nra.
  Qed.

  Lemma growth_within o : is_offer K o -> w o <= widest ->
    let Δ := w o * miss o in
    Δ * Δ <= w o * w o /\
    growth o <= slope (u o) * Δ + Rabs (slope (u o)) * (Δ * Δ) / 2 + widest * widest / 2.
  Proof.
    intros Offer Narrow Δ.
    pose proof (w_pos o Offer) as Width.
    pose proof (miss_within o Offer) as Miss.
    assert (Small : - w o <= Δ <= w o) by (unfold Δ; nra).
    assert (Square : Δ * Δ <= w o * w o <= widest * widest) by nra.
    pose proof (φ_step (u o) Δ ltac:(lra)) as Step.
    unfold growth.
    replace (scaled _ _ _) with (u o + Δ); [lra|].
    unfold Δ, u, w, miss, scaled, Blackwell.residual_after.
    rewrite minus_IZR, plus_IZR, mult_IZR.
    field.
    lra.
  Qed.

  (** A safe offer moves its residual towards 0, if that is not 0 already. *)
  Lemma safe_growth o : is_offer K o -> w o <= widest -> Damping.safe o = true ->
    growth o <= widest * widest / 2.
  Proof.
    intros Offer Narrow Safe.
    destruct (growth_within o Offer Narrow) as [_ Growth].
    pose proof (IZR_le _ _ (when_safe _ _ Offer Safe y Hy)) as Against.
    rewrite mult_IZR, minus_IZR, mult_IZR in Against.
    pose proof (w_pos o Offer) as Width.
    pose proof (miss_within o Offer) as Miss.
    set (Δ := w o * miss o) in *.
    assert (Small : -1 <= Δ <= 1) by (unfold Δ; nra).
    assert (Opposed : u o * Δ <= 0).
    { pose proof (Rle_0_sqr (w o / IZR K)) as Square.
      replace (u o * Δ) with
        ((w o / IZR K)² * (IZR (Damping.residual o) * (IZR y * IZR K - IZR (Damping.amount o))));
        [nra|].
      rewrite u_is.
      unfold Δ, miss, Rsqr.
      field.
      lra. }
    clearbody Δ.
    enough (slope (u o) * Δ + Rabs (slope (u o)) * (Δ * Δ) / 2 <= 0) by lra.
    unfold slope.
    destruct Rle_dec as [[Positive|<-]|Negative].
    - pose proof (rise_above (u o) ltac:(lra)) as Above.
      assert (Down : Δ + Δ * Δ / 2 <= 0) by (assert (Δ <= 0) by nra; nra).
      rewrite Rabs_pos_eq; nra.
    - replace (rise 0) with 0; [rewrite Rabs_R0; lra|].
      unfold rise.
      rewrite (floor_is 0) by lra.
      cbn.
      lra.
    - pose proof (rise_above (- u o) ltac:(lra)) as Above.
      assert (Up : - Δ + Δ * Δ / 2 <= 0) by (assert (0 <= Δ) by nra; nra).
      rewrite Rabs_left; nra.
  Qed.

  (** The rule [Damping.pull] is w·|g(u)|, in whole numbers. *)
  Lemma pull_spec o : is_offer K o -> Damping.residual o <> 0%Z ->
    IZR (Damping.pull o K) = IZR K ^ 3 * (w o * Rabs (slope (u o))) /\
    0 < IZR (Damping.residual o) * slope (u o).
  Proof.
    intros Offer Nonzero.
    pose proof (u_unit_pos o Offer) as Unit.
    pose proof (u_is o) as Scaled.
    unfold Damping.pull, slope.
    rewrite mult_IZR, slope_rule, !mult_IZR by nia.
    destruct (Z.ltb_spec (Damping.residual o) 0) as [Negative%IZR_lt|Nonneg].
    - assert (Below : u o < 0) by nra.
      pose proof (rise_above (- u o) ltac:(lra)) as Above.
      destruct Rle_dec; [lra|].
      rewrite opp_IZR, Rabs_left by lra.
      split; [|nra].
      replace (_ / (IZR K * IZR K)) with (- u o) by (unfold u, scaled; field; lra).
      unfold w.
      field.
      lra.
    - assert (Positive : 0 < IZR (Damping.residual o)) by (apply IZR_lt; lia).
      assert (Over : 0 < u o) by nra.
      pose proof (rise_above (u o) ltac:(lra)) as Above.
      destruct Rle_dec; [|lra].
      rewrite Rabs_pos_eq by lra.
      split; [|nra].
      change (_ / (IZR K * IZR K)) with (u o).
      unfold w.
      field.
      lra.
  Qed.

  Lemma pull_pos o : is_offer K o -> Damping.safe o = false -> 0 < IZR (Damping.pull o K).
  Proof.
    intros Offer Pushed%(when_pushed _ _ Offer).
    destruct (pull_spec o Offer) as [-> Signed]; [lia|].
    apply Rmult_lt_0_compat; [now apply pow_lt|].
    apply Rmult_lt_0_compat; [now apply w_pos|].
    apply Rabs_pos_lt.
    nra.
  Qed.

  (** The amounts of two neighbours have crossed by half of each width. So the first-order terms
      gain the pull times that much, which is all that the second-order terms can lose. *)
  Lemma hedge_growth low high : is_offer K low -> is_offer K high ->
    w low <= widest -> w high <= widest ->
    Damping.safe low = false -> Damping.safe high = false ->
    (0 < Damping.residual low)%Z -> (Damping.residual high < 0)%Z ->
    Damping.place high = (Damping.place low + 1)%Z ->
    IZR (Damping.pull high K) * (growth low - widest * widest / 2) +
    IZR (Damping.pull low K) * (growth high - widest * widest / 2) <= 0.
  Proof.
    intros Low High NarrowLow NarrowHigh UnsafeLow UnsafeHigh Rises Falls Neighbours.
    assert (Crossed : miss low - miss high = - (w low + w high) / 2).
    { pose proof (when_pushed _ _ Low UnsafeLow) as Up.
      pose proof (when_pushed _ _ High UnsafeHigh) as Down.
      assert (Whole : (2 * Damping.amount low =
          2 * Damping.amount high + Damping.width low + Damping.width high)%Z) by lia.
      apply (f_equal IZR) in Whole.
      rewrite !plus_IZR, !mult_IZR in Whole.
      unfold miss, w, Rdiv.
      nra. }
    assert (Each : forall o σ, is_offer K o -> w o <= widest ->
        σ = 1 /\ (0 < Damping.residual o)%Z \/ σ = -1 /\ (Damping.residual o < 0)%Z ->
        IZR K ^ 3 * (growth o - widest * widest / 2) <=
        IZR (Damping.pull o K) * (σ * miss o + w o / 2)).
    { intros o σ Offer Narrow Sign.
      destruct (growth_within o Offer Narrow) as [Square Growth].
      destruct (pull_spec o Offer) as [-> Signed]; [lia|].
      assert (Slope : slope (u o) = σ * Rabs (slope (u o))).
      { destruct Sign as [[-> Positive%IZR_lt]|[-> Negative%IZR_lt]].
        - rewrite Rabs_pos_eq; nra.
        - rewrite Rabs_left; nra. }
      rewrite Slope in Growth at 1.
      apply (Rmult_le_compat_l _ _ _ (Rabs_pos (slope (u o)))) in Square.
      rewrite Rmult_assoc.
      apply Rmult_le_compat_l; [apply pow_le|]; lra. }
    pose proof (pull_pos low Low UnsafeLow) as PullLow.
    pose proof (pull_pos high High UnsafeHigh) as PullHigh.
    pose proof (Each low 1 Low NarrowLow ltac:(now left)) as FromLow.
    pose proof (Each high (-1) High NarrowHigh ltac:(now right)) as FromHigh.
    apply (Rmult_le_compat_l (IZR (Damping.pull high K))) in FromLow; [|lra].
    apply (Rmult_le_compat_l (IZR (Damping.pull low K))) in FromHigh; [|lra].
    apply Rmult_le_reg_l with (IZR K ^ 3); [now apply pow_lt|].
    replace (miss low) with (miss high - (w low + w high) / 2) in FromLow by lra.
    lra.
  Qed.
End OneRound.
