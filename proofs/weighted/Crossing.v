(** A call that spans several pieces of a convex curve is passed on with the curve's mean slope.
    It then costs no more than its parts would, each with the slope of its own piece. *)

From Coq Require Import ZArith Reals List Lra Psatz.
From Spr Require Import WeightedLabelers Power.
Import ListNotations.
Open Scope R_scope.

(** A factor falls as the slope rises, and is convex in the slope's inverse. *)
Record is_factor (κ : R -> R) : Prop := {
  factor_falls : forall v w, 0 < v <= w -> κ w <= κ v;
  factor_tangent : forall w, 0 < w ->
    exists gradient, forall v, 0 < v -> κ w + gradient * (/ v - / w) <= κ v }.

Lemma bernoulli e x : 1 < e -> 0 < x -> 1 + e * (x - 1) <= Rpower x e.
Proof.
  intros He Hx.
  assert (Inverse : e * / e = 1) by (field; lra).
  assert (Range : 0 < / e < 1) by nra.
  pose proof (Rpower_pos x e) as Positive.
  pose proof (tangent_at_1 (/ e) Range (Rpower x e) (Rlt_le _ _ Positive)) as Tangent.
  rewrite pw_pos, Rpower_mult, Inverse, Rpower_1 in Tangent by easy.
  apply (Rmult_le_compat_l e) in Tangent; [|lra].
  replace (e * (1 - / e + / e * Rpower x e)) with (e - 1 + Rpower x e) in Tangent by (field; lra).
  lra.
Qed.

(** A constant is a factor, and so is a power that falls faster than 1/w. *)
Lemma power_is_factor k e : 0 < k -> e = 0 \/ e < -1 -> is_factor (fun w => k * Rpower w e).
Proof.
  intros Hk [->|He].
  - split.
    + intros v w _.
      rewrite !Rpower_zero; lra.
    + exists 0.
      intros.
      rewrite !Rpower_zero; lra.
  - assert (Above : forall v w, 0 < v -> 0 < w ->
        k * Rpower w e * (1 + - e * (w * / v - 1)) <= k * Rpower v e).
    { intros v w Hv Hw.
      pose proof (Rinv_0_lt_compat v Hv).
      replace (Rpower v e) with (Rpower w e * Rpower (w * / v) (- e)).
      - rewrite <- Rmult_assoc.
        apply Rmult_le_compat_l; [pose proof (Rpower_pos w e); nra|].
        apply bernoulli; nra.
      - unfold Rpower.
        rewrite ln_mult, ln_Rinv, <- exp_plus by easy.
        f_equal; ring. }
    split.
    + intros v w Hv.
      eapply Rle_trans; [|apply (Above v w); lra].
      assert (v * / v = 1) by (field; lra).
      assert (1 <= w * / v) by nra.
      rewrite <- (Rmult_1_r (k * _)) at 1.
      apply Rmult_le_compat_l; [pose proof (Rpower_pos w e)|]; nra.
    + intros w Hw.
      exists (k * Rpower w e * - e * w).
      intros v Hv.
      eapply Rle_trans; [right|apply (Above v w); lra].
      field; lra.
Qed.

Section Crossing.
  Variables (β : R) (κ : R -> R).
  Hypotheses (Hβ : 0 < β < 1) (Hκ : is_factor κ).

  (** Two stretches of lengths [a] and [b], as one. By Jensen's inequality the mean slope has at
      most the mean factor, and the first stretch, with the larger factor, gains more in x^β. *)
  Lemma merge height v a w b : 0 <= height -> 0 < v <= w -> 0 <= a -> 0 <= b ->
    let middle := height + v * a in
    let top := middle + w * b in
    exists mean, v <= mean <= w /\ top - height = mean * (a + b) /\
      κ mean * (pw β top - pw β height) <=
      κ v * (pw β middle - pw β height) + κ w * (pw β top - pw β middle).
  Proof.
    intros Hheight Hv Ha [Hb|<-] middle top.
    2: { exists v.
         replace top with middle by (unfold top; ring).
         unfold middle.
         lra. }
    set (rise := v * a + w * b).
    assert (Hrise : 0 < rise) by (unfold rise; nra).
    set (mean := rise / (a + b)).
    set (θ := v * a / rise).
    assert (Mean : mean * (a + b) = rise) by (unfold mean; field; lra).
    assert (Share : θ * rise = v * a) by (unfold θ; field; lra).
    assert (Between : v <= mean <= w).
    { split; apply Rmult_le_reg_r with (a + b); unfold rise in Mean; nra. }
    assert (Hθ : 0 <= θ <= 1).
    { split; apply Rmult_le_reg_r with rise; unfold rise in *; nra. }
    assert (Jensen : κ mean <= θ * κ v + (1 - θ) * κ w).
    { destruct (factor_tangent κ Hκ mean) as [gradient Tangent]; [lra|].
      replace (κ mean) with (θ * (κ mean + gradient * (/ v - / mean)) +
          (1 - θ) * (κ mean + gradient * (/ w - / mean))) at 1
        by (generalize (κ mean); unfold θ, mean, rise in *; intros; field; lra).
      apply Rplus_le_compat; apply Rmult_le_compat_l; try apply Tangent; lra. }
    assert (Top : top = height + rise) by (unfold top, middle, rise; ring).
    assert (Concave : θ * pw β top + (1 - θ) * pw β height <= pw β middle).
    { replace middle with (θ * top + (1 - θ) * height) by (rewrite Top; unfold middle; lra).
      apply concave; lra. }
    assert (Rises : pw β height <= pw β top) by (apply pw_mono; lra).
    pose proof (factor_falls κ Hκ v w Hv) as Falls.
    exists mean.
    repeat split; try lra.
    clearbody θ mean top middle.
    clear - Jensen Concave Rises Falls.
    nra.
  Qed.

  Context {A : Type} (slope base edge debt : A -> R).

  Definition curve_of (p : A) (m : R) : R := slope p * m - base p.

  (** The piece [q] follows [p] at its [edge]. *)
  Record joins (p q : A) : Prop := {
    edges_rise : edge p <= edge q;
    slopes_rise : slope p <= slope q;
    no_jump : curve_of p (edge q) = curve_of q (edge q);
    debt_carried : debt p + (κ (slope p) - κ (slope q)) * pw β (curve_of p (edge q)) <= debt q }.

  Fixpoint chain (first : A) (later : list A) : Prop :=
    match later with
    | [] => True
    | next :: later => joins first next /\ chain next later
    end.

  (** From the mass [m] in [p] to [n] in [q], the debt pays for lowering the factor in two steps. *)
  Definition crosses (p : A) (m : R) (q : A) (n : R) : Prop :=
    m <= n /\ exists mean, slope p <= mean <= slope q /\
    curve_of q n - curve_of p m = mean * (n - m) /\
    debt p + (κ (slope p) - κ mean) * pw β (curve_of p m) +
      (κ mean - κ (slope q)) * pw β (curve_of q n) <= debt q.

  Section From.
    Variables (p : A) (m : R).
    Hypotheses (Hslope : 0 < slope p) (Hheight : 0 <= curve_of p m).

    Lemma crosses_on q n further : crosses p m q n -> n <= further -> crosses p m q further.
    Proof.
      intros (Hn & mean & Between & Rise & Paid) Hfurther.
      destruct (merge (curve_of p m) mean (n - m) (slope q) (further - n))
        as (merged & Merged & Total & Cheaper); try lra.
      replace (curve_of p m + mean * (n - m)) with (curve_of q n) in * by lra.
      replace (curve_of q n + _) with (curve_of q further) in * by (unfold curve_of; ring).
      split; [lra|].
      exists merged.
      lra.
    Qed.

    Lemma crosses_into q next : crosses p m q (edge next) -> joins q next ->
      crosses p m next (edge next).
    Proof.
      intros (Hn & mean & Between & Rise & Paid) Joins.
      pose proof (slopes_rise _ _ Joins) as Steeper.
      pose proof (no_jump _ _ Joins) as Joined.
      pose proof (debt_carried _ _ Joins) as Carried.
      split; [easy|].
      exists mean.
      rewrite <- Joined.
      lra.
    Qed.

    Lemma crosses_to passed n : (forall q, passed q = true <-> edge q < n) ->
      forall later q k, chain q later -> crosses p m q k -> k <= n ->
      (forall next, hd_error later = Some next -> k <= edge next) ->
      crosses p m (last_reached passed q later) n.
    Proof.
      intros Passed.
      induction later as [|next later IH]; intros q k Chain Crosses Hk Within; cbn.
      - now apply crosses_on with k.
      - destruct (passed next) eqn:Beyond; [|now apply crosses_on with k].
        apply Passed in Beyond.
        destruct Chain as [Joins Chain].
        apply IH with (edge next); [easy | | lra |].
        + apply crosses_into with q; [|easy].
          apply crosses_on with k; auto.
        + destruct later; intros ? [= <-].
          apply Chain.
    Qed.
  End From.

  (** Any call on a convex curve, from the mass [m] to [n], crosses from its first piece to its
      last. *)
  Theorem crossing before after m n : m <= n ->
    (forall q, before q = true <-> edge q < m) -> (forall q, after q = true <-> edge q < n) ->
    forall later first, chain first later ->
    let p := last_reached before first later in
    0 < slope p -> 0 <= curve_of p m -> crosses p m (last_reached after first later) n.
  Proof.
    intros Hm Before After.
    assert (Stays : forall p, crosses p m p m).
    { split; [lra|].
      exists (slope p).
      lra. }
    induction later as [|next later IH]; intros first Chain; cbn -[last_reached].
    - intros Hslope Hheight.
      now apply crosses_on with m.
    - cbn [last_reached] in *.
      destruct (before next) eqn:Passed.
      + replace (after next) with true; [apply IH, Chain|].
        symmetry.
        apply Before in Passed.
        apply After; lra.
      + intros Hslope Hheight.
        apply (crosses_to first m Hslope Hheight after n After (next :: later) first m); try easy.
        intros ? [= <-].
        apply Rnot_lt_le.
        rewrite <- Before.
        congruence.
  Qed.
End Crossing.
