(** The outer layer around the damped calibrator: its previews, its mixes and its potential. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz ZifyBool.
From Spr Require Import DampedForecaster Counting Sums RealSums Sites Work Records Levels.
From Spr Require Import DampedLimits Expected Slope Bisection OneRound.
Import ListNotations.
Open Scope Z_scope.

Lemma grid_size_spec h : 0 <= h -> Damped.grid_size h = 1 * 2 ^ (h + 2 + 1).
Proof.
  intros Hh.
  unfold Damped.grid_size.
  rewrite !Z.pow_add_r by lia.
  ring.
Qed.

Section Layer.
  Variables (s : player) (r : Rollback.reading) (i0 h : Z).
  Hypothesis Hh : 1 <= i0 <= h.
  Notation K := (Damped.grid_size h).
  Notation M := (damped s r K i0 h).
  Notation level_at := (level_at s r i0 h).
  Notation residual := (level_residual s r i0 h).
  Notation offer_at := (offer_at s r i0 h).
  Notation μ := (damped_mixes s r i0 h).

  Lemma places : 0 < 2 ^ h /\ K = 8 * 2 ^ h /\ Damping.last_place K = 2 * 2 ^ h - 1.
  Proof.
    assert (Positive : 0 < 2 ^ h) by (apply two_power_pos; lia).
    unfold Damping.last_place, Damped.grid_size.
    Z.div_mod_to_equations.
    lia.
  Qed.

  Lemma width_in_points i : 0 <= i <= h ->
    width K i = 4 * 2 ^ (h - i) /\ 0 < 2 ^ (h - i) /\ K = width K i * 2 ^ (i + 1).
  Proof.
    intros Hi.
    rewrite grid_size_spec by lia.
    assert (Positive : 0 < 2 ^ (h - i)) by (apply two_power_pos; lia).
    split; [|split; [easy|apply width_spec; lia]].
    rewrite width_value by lia.
    replace (h + 2 - i) with (h - i + 2) by ring.
    rewrite Z.pow_add_r by lia.
    ring.
  Qed.

  Lemma points_in_width i : 0 <= i <= h -> width K i = 4 * 2 ^ (h - i).
  Proof. apply width_in_points. Qed.

  Lemma places_in_width i : 0 <= i <= h -> 0 < 2 ^ (h - i).
  Proof. apply width_in_points. Qed.

  Lemma level_in_range zs z : i0 <= level_at zs z <= h.
  Proof.
    assert (Scales : forall i j, In (i, j) (scales M) -> i0 <= i <= h).
    { intros i j.
      rewrite grid_size_spec by lia.
      intros Hij%in_scales; lia. }
    unfold DampedForecaster.level_at, decide.
    destruct (find _ (all_sites M)) as [[[i j] m]|] eqn:Removal.
    - apply find_some in Removal as [([i' j'] & Hscale%Scales & Site)%in_flat_map _].
      apply in_sites in Site as [[= -> ->] _]; cbn; lia.
    - destruct (find _ (scales M)) as [[i j]|] eqn:Room; [|cbn; lia].
      now apply find_some in Room as [Hscale%Scales _].
  Qed.

  Lemma offers past x : 0 <= x <= Damping.last_place K ->
    Damping.place (offer_at past x) = x /\ is_offer K (offer_at past x).
  Proof.
    intros Hx.
    split; [easy|].
    unfold DampedForecaster.offer_at.
    pose proof (level_in_range (map fst past) (Damping.centre_of x)) as Level.
    set (i := level_at _ _) in *.
    pose proof (points_in_width i ltac:(lia)) as ->.
    pose proof (places_in_width i ltac:(lia)) as Positive.
    pose proof places as Places.
    replace (4 * 2 ^ (h - i)) with (2 * (2 * 2 ^ (h - i))) by ring.
    apply offer_spec; lia.
  Qed.

  Lemma search_spec past : snd (search s r i0 h past) <= h + 1 /\
    exists a b, brackets K (offer_at past) a b /\
      fst (search s r i0 h past) = (offer_at past a, offer_at past b) /\
      (Damping.safe (offer_at past a) = false -> Damping.safe (offer_at past b) = false ->
        b = a + 1).
  Proof.
    pose proof places as Places.
    pose proof (two_power_next h ltac:(lia)) as Double.
    apply (bisect_spec K _ (offers past)); [apply (ends_bracket K _ (offers past))|..]; lia.
  Qed.

  (** The point that is played lies in the place that was previewed, so the preview was right. *)
  Lemma offer_is_played past x : 0 <= x <= Damping.last_place K ->
    let o := offer_at past x in
    let zs := map fst past in
    let z := Damping.point o in
    0 <= z <= K /\
    Damping.width o = width K (level_at zs z) /\
    Damping.residual o = residual past (level_at zs z) (predict M zs z) /\
    Damping.amount o = amount_of M zs z.
  Proof.
    intros Hx o zs z.
    destruct (offers past x Hx) as [Place Offer].
    pose proof (point_inside _ _ Offer) as Inside.
    rewrite Place in Inside.
    fold o z in Inside.
    pose proof places as Places.
    pose proof (points_in_width h ltac:(lia)) as Finest.
    rewrite Z.sub_diag in Finest.
    change (4 * 2 ^ 0) with 4 in Finest.
    (* The point that is played lies in the place that was previewed. *)
    assert (Located : forall z, 4 * x < z < 4 * (x + 1) -> interval K h z = x).
    { intros point Within.
      pose proof (two_power_next h ltac:(lia)) as Double.
      unfold interval.
      rewrite Finest.
      pose proof (interval_spec point 4 (2 ^ (h + 1))) as Holds.
      cbv zeta in Holds.
      lia. }
    (* So it gets the same cell and the same forecast. *)
    assert (Same : decide M (memory_after M zs) z =
        decide M (memory_after M zs) (Damping.centre_of x) /\
        predict M zs z = predict M zs (Damping.centre_of x)).
    { assert (Place' : interval K h z = interval K h (Damping.centre_of x))
        by (rewrite !Located; unfold Damping.centre_of; lia).
      assert (Range : 0 <= z <= K /\ 0 <= Damping.centre_of x <= K)
        by (unfold Damping.centre_of; lia).
      revert Place' Range.
      clearbody z.
      rewrite grid_size_spec by lia.
      intros Place' Range.
      now apply same_place. }
    destruct Same as [Decided Predicted].
    unfold DampedForecaster.level_at, amount_of.
    rewrite Decided, Predicted.
    split; [lia|].
    split; [easy|].
    split; [easy|].
    cbn [damped amount].
    now rewrite Located, Finest.
  Qed.

  Open Scope R_scope.

  (** μ_t plays one safe offer, or hedges between two neighbours. *)
  Lemma mix_spec past : exists a b p, brackets K (offer_at past) a b /\ 0 <= p <= 1 /\
    let low := offer_at past a in
    let high := offer_at past b in
    μ past = [(Damping.point low, p); (Damping.point high, 1 - p)] /\
    (Damping.safe low = true /\ p = 1 \/ Damping.safe high = true /\ p = 0 \/
     Damping.safe low = false /\ Damping.safe high = false /\ b = (a + 1)%Z /\
     p * IZR (Damping.pull low K) = (1 - p) * IZR (Damping.pull high K)).
  Proof.
    destruct (search_spec past) as (Previews & a & b & Brackets & Found & Neighbours).
    pose proof (ends_in_order _ _ _ _ Brackets) as Order.
    assert (HK : (0 < K)%Z) by (pose proof places; lia).
    destruct (offers past a) as [_ Low]; [lia|].
    destruct (offers past b) as [_ High]; [lia|].
    pose proof (pull_pos K HK _ Low) as PullLow.
    pose proof (pull_pos K HK _ High) as PullHigh.
    assert (Chances : forall (j k : Z) (p q p' q' : R), p = p' -> q = q' ->
        [(j, p); (k, q)] = [(j, p'); (k, q')]) by congruence.
    exists a, b.
    unfold damped_mixes, Damping.weights.
    rewrite Found.
    cbv zeta.
    destruct (Damping.safe (offer_at past a)); [|destruct (Damping.safe (offer_at past b))].
    - (* The low end is safe. *)
      exists 1.
      split; [easy|].
      split; [lra|].
      split; [|auto].
      cbn [Z.add].
      now apply Chances; field.
    - (* The high end is safe. *)
      exists 0.
      split; [easy|].
      split; [lra|].
      split; [|auto].
      cbn [Z.add].
      now apply Chances; field.
    - (* Neither is, so each is drawn in proportion to the other's pull. *)
      specialize (PullLow eq_refl).
      specialize (PullHigh eq_refl).
      rewrite plus_IZR.
      set (down := IZR (Damping.pull (offer_at past a) K)) in *.
      set (up := IZR (Damping.pull (offer_at past b) K)) in *.
      exists (up / (up + down)).
      assert (Cancel : up / (up + down) * (up + down) = up) by (field; lra).
      split; [easy|].
      split; [split; nra|].
      split.
      + apply Chances; field; lra.
      + right; right.
        repeat split; auto.
        lra.
  Qed.

  Lemma damped_draws : draws_within K μ.
  Proof.
    intros past.
    destruct (mix_spec past) as (a & b & p & Brackets & Hp & -> & Cases).
    pose proof (ends_in_order _ _ _ _ Brackets) as Order.
    clear Cases.
    destruct (offer_is_played past a) as [Low _]; [lia|].
    destruct (offer_is_played past b) as [High _]; [lia|].
    split; [|cbn; lra].
    constructor; [|constructor; [|constructor]].
    all: split; [easy|lra].
  Qed.

  (** All the pairs of a level and a length in [0, 1]. *)
  Definition keys : list (Z * Z) :=
    flat_map (fun i => map (pair i) (range 0 (K + 1))) (range i0 (h - i0 + 1)).

  Lemma keys_distinct : NoDup keys.
  Proof.
    apply NoDup_flat_map; [apply range_distinct|..].
    - intros i.
      apply map_distinct, range_distinct.
      now intros p q [=].
    - now intros i k key _ _ (p & <- & _)%in_map_iff (q & [=] & _)%in_map_iff.
  Qed.

  Hypothesis Hs : always_answers s.

  Lemma key_of_round zs z : within 0 K (z :: zs) -> In (level_at zs z, predict M zs z) keys.
  Proof.
    intros Inputs.
    pose proof (level_in_range zs z) as Level.
    assert (Forecast : (0 <= predict M zs z <= K)%Z).
    { revert Inputs.
      rewrite grid_size_spec by lia.
      intros Inputs.
      refine (Forall_inv (forecasts_in_range (horizon := size (z :: zs))
        (damped_lawful s r 1 i0 h _ Hh Hs) (damped_rounds s r 1 i0 h _ Hh _) (z :: zs) Inputs _)).
      all: easy. }
    apply in_flat_map.
    exists (level_at zs z).
    split; [|apply in_map]; apply in_range; lia.
  Qed.

  (** A round changes one term of a sum over the residuals. *)
  Lemma over_keys (F : Z -> Z -> Z -> R) z y past : within 0 K (z :: map fst past) ->
    let zs := map fst past in
    let i := level_at zs z in
    let p := predict M zs z in
    sum_real (fun '(i, p) => F i p (residual ((z, y) :: past) i p)) keys =
    sum_real (fun '(i, p) => F i p (residual past i p)) keys +
    (F i p (Blackwell.residual_after (residual past i p) (amount_of M zs z) y K) -
     F i p (residual past i p)).
  Proof.
    intros Inputs zs i p.
    rewrite (sum_real_update (fun '(i, p) => F i p (residual past i p)) _ keys (i, p)).
    - cbn [level_residual].
      fold zs i p.
      now rewrite !Z.eqb_refl.
    - apply keys_distinct.
    - now apply key_of_round.
    - intros [k q] Other.
      cbn [level_residual].
      fold zs i p.
      destruct (Z.eqb_spec i k), (Z.eqb_spec p q); try easy.
      congruence.
  Qed.

  Definition Φ (past : history) : R :=
    sum_real (fun '(i, p) => φ (scaled K (width K i) (residual past i p))) keys.

  Definition widest : R := / IZR (2 ^ (i0 + 1)).

  Lemma width_within i : (i0 <= i <= h)%Z -> IZR (width K i) / IZR K <= widest <= 1.
  Proof.
    intros Hi.
    destruct (width_in_points i) as (Width & Positive & Whole); [lia|].
    assert (Wide : 0 < IZR (width K i)) by (apply IZR_lt; lia).
    assert (Finer : 1 <= IZR (2 ^ (i0 + 1)) <= IZR (2 ^ (i + 1))).
    { split; apply IZR_le; [|apply Z.pow_le_mono_r; lia].
      destruct (double_power i0); lia. }
    rewrite Whole at 2.
    rewrite mult_IZR.
    replace (_ / _) with (/ IZR (2 ^ (i + 1))) by (field; lra).
    rewrite <- Rinv_1.
    split; apply Rinv_le_contravar; lra.
  Qed.

  (** For either outcome, a round adds at most w²/2 to the potential on average. *)
  Lemma potential_grows past y : within 0 K (map fst past) -> (0 <= y <= 1)%Z ->
    sum_real (fun '(z, chance) => chance * Φ ((z, y) :: past)) (μ past) <=
    Φ past + widest * widest / 2.
  Proof.
    intros Inputs Hy.
    assert (HK : (0 < K)%Z) by (pose proof places; lia).
    assert (Hwidest : widest <= 1) by (apply (width_within i0); lia).
    assert (Played : forall x, (0 <= x <= Damping.last_place K)%Z -> let o := offer_at past x in
        Φ ((Damping.point o, y) :: past) = Φ past + growth K y o /\ is_offer K o /\
        IZR (Damping.width o) / IZR K <= widest).
    { intros x Hx o.
      assert (Offer : is_offer K o) by now apply offers.
      destruct (offer_is_played past x Hx) as (Point & Width & Residual & Amount).
      fold o in Point, Width, Residual, Amount.
      clearbody o.
      unfold growth.
      rewrite Width, Residual, Amount.
      split; [|split; [exact Offer|apply width_within, level_in_range]].
      exact (over_keys (fun i _ r => φ (scaled K (width K i) r)) _ y past
        (Forall_cons _ Point Inputs)). }
    destruct (mix_spec past) as (a & b & p & [Order Rises Falls] & Hp & -> & Cases).
    destruct (Played a) as (AfterLow & Low & NarrowLow); [lia|].
    destruct (Played b) as (AfterHigh & High & NarrowHigh); [lia|].
    rewrite !sum_real_cons, AfterLow, AfterHigh.
    change (sum_real _ []) with 0.
    destruct Cases as [[Safe ->]|[[Safe ->]|(UnsafeLow & UnsafeHigh & Neighbours & Balanced)]].
    - pose proof (safe_growth K y widest HK Hy Hwidest _ Low NarrowLow Safe) as Growth.
      lra.
    - pose proof (safe_growth K y widest HK Hy Hwidest _ High NarrowHigh Safe) as Growth.
      lra.
    - pose proof (hedge_growth K y widest HK Hy Hwidest _ _ Low High NarrowLow NarrowHigh
        UnsafeLow UnsafeHigh (Rises UnsafeLow) (Falls UnsafeHigh) Neighbours) as Growth.
      pose proof (pull_pos K HK _ Low UnsafeLow) as PullLow.
      pose proof (pull_pos K HK _ High UnsafeHigh) as PullHigh.
      set (down := IZR (Damping.pull (offer_at past a) K)) in *.
      set (up := IZR (Damping.pull (offer_at past b) K)) in *.
      apply Rmult_le_reg_l with (up + down); [lra|].
      assert (Chance : p * (up + down) = up) by lra.
      pose proof (f_equal (Rmult (growth K y (offer_at past a) - growth K y (offer_at past b)))
        Chance) as Weighted.
      lra.
  Qed.

  (** E[Φ_T] ≤ T·w²/2, against every adaptive adversary. *)
  Lemma mean_potential adversary T : is_adversary adversary ->
    expected μ adversary T Φ <= INR T * (widest * widest / 2).
  Proof.
    intros Hadversary.
    induction T as [|T IH].
    - cbn [expected INR].
      unfold Φ.
      rewrite sum_real_zero; [lra|].
      intros [i p] _.
      unfold scaled, Rdiv.
      now rewrite Rmult_0_r, Rmult_0_l, φ_zero.
    - rewrite S_INR.
      eapply Rle_trans.
      + apply (mean_le K μ adversary damped_draws Hadversary T _ Φ 1 (widest * widest / 2)); [lra|].
        intros past [_ Inputs].
        pose proof (potential_grows past 0 Inputs ltac:(lia)) as AfterZero.
        pose proof (potential_grows past 1 Inputs ltac:(lia)) as AfterOne.
        pose proof (Hadversary past) as Chance.
        rewrite (sum_real_ext _ (fun x =>
          adversary past * (let '(z, chance) := x in chance * Φ ((z, 1%Z) :: past)) +
          (1 - adversary past) * (let '(z, chance) := x in chance * Φ ((z, 0%Z) :: past))))
          by (intros [z chance] _; ring).
        rewrite sum_real_linear.
        nra.
      + lra.
  Qed.
End Layer.

(** The two ends, and one preview for each halving of the 2^(h+1) places. *)
Theorem damped_previews : DampedForecaster.damped_previews.
Proof.
  intros s r i0 h past Hh.
  destruct (search_spec s r i0 h Hh past) as [Few _].
  lia.
Qed.
