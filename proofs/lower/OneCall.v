(** What one call gains. The errors that lie behind a point, and push towards it, do not shrink
    while the chances stay beyond it. A call moves both such sums forward, and one of them must
    grow. *)

From Coq Require Import ZArith Reals List Lia Lra Psatz.
From Spr Require Import Forecasters Sums RealSums Laws Rounds.
Import ListNotations.
Open Scope R_scope.

Definition is_side (σ : R) : Prop := σ = 1 \/ σ = -1.

(** For σ = 1, the positive errors below z. For σ = −1, the sizes of the negative ones above z. *)
Definition behind (σ z : R) : list (R * Z) -> R :=
  tally (fun p e => if Rlt_dec (σ * p) (σ * z) then Rmax 0 (σ * e) else 0).

Ltac by_cases := unfold Rmax, Rabs;
  repeat (destruct Rlt_dec || destruct Rle_dec || destruct Rcase_abs).

Lemma behind_mono σ z z' log : σ * z <= σ * z' -> behind σ z log <= behind σ z' log.
Proof.
  intros Further.
  apply tally_le.
  intros p e.
  by_cases; lra.
Qed.

Lemma behind_within σ z log : is_side σ -> 0 <= behind σ z log <= total_error log.
Proof.
  intros Hσ.
  split; [apply sum_real_nonneg|apply sum_real_le]; intros p _.
  all: destruct Hσ as [-> | ->]; by_cases; lra.
Qed.

(** |Z| is at least a quartic, which touches it at 2g. *)
Lemma quartic_below g Z : 0 < g -> 3 * Z ^ 2 / (4 * g) - Z ^ 4 / (16 * g ^ 3) <= Rabs Z.
Proof.
  intros Hg.
  pose proof (Rabs_pos Z) as Size.
  replace (Z ^ 4) with ((Z ^ 2) ^ 2) by ring.
  rewrite <- (pow2_abs Z).
  set (v := Rabs Z) in *.
  assert (Product : 0 <= v * (v - 2 * g) ^ 2 * (v + 4 * g)).
  { apply Rmult_le_pos; [apply Rmult_le_pos, pow2_ge_0|]; lra. }
  pose proof (pow_lt g 3 Hg) as Cube.
  apply Rmult_le_reg_r with (16 * g ^ 3); [lra|].
  replace (_ * (16 * g ^ 3)) with (12 * g ^ 2 * v ^ 2 - v ^ 4) by (field; lra).
  lra.
Qed.

(** A bound on the mean of Z⁴ after n more steps of the walk. *)
Definition fourth (n Z : R) : R := Z ^ 4 + 2 * n * Z ^ 2 + (n ^ 2 + 2 * n) / 4.

Lemma fourth_step x n Z : 0 <= x <= 1 -> 0 <= n ->
  x * fourth n (Z + (1 - x)) + (1 - x) * fourth n (Z - x) <= fourth (n + 1) Z.
Proof.
  intros Hx Hn.
  pose proof (pow2_ge_0 (1 - 2 * x)) as Skew.
  pose proof (pow2_ge_0 Z) as Square.
  set (v := x * (1 - x)).
  assert (Variance : 0 <= v <= 1 / 4) by (unfold v; nra).
  assert (Moments : 6 * Z ^ 2 + 4 * Z * (1 - 2 * x) + (1 - 3 * v) + 2 * n <= 8 * Z ^ 2 + 3 + 2 * n).
  { pose proof (pow2_ge_0 (Z - (1 - 2 * x))) as Completed.
    unfold v in *.
    lra. }
  apply (Rmult_le_compat_l v) in Moments; [|easy].
  assert (Quarter : v * (8 * Z ^ 2 + 3 + 2 * n) <= 1 / 4 * (8 * Z ^ 2 + 3 + 2 * n))
    by (apply Rmult_le_compat_r; lra).
  unfold fourth, v in *.
  lra.
Qed.

Section OneCall.
  Variables (F : forecaster) (gain : Z).
  Hypotheses (HF : is_forecaster F) (Hgain : (1 <= gain)%Z).
  Let g := IZR gain.
  Definition margin : R := / (12 * IZR gain).
  Notation δ := margin.
  Notation at_end V := (fun past => V (seen F past)).

  Lemma margin_spec : 1 <= g /\ 0 < δ /\ 12 * g * δ = 1.
  Proof.
    pose proof (IZR_le _ _ Hgain) as One.
    unfold margin, g.
    split; [easy|].
    split; [apply Rinv_0_lt_compat|field]; lra.
  Qed.

  Lemma gain_at_least_one : 1 <= g.
  Proof. apply margin_spec. Qed.

  Lemma margin_pos : 0 < δ.
  Proof. apply margin_spec. Qed.

  (** By convexity, a round whose chance lies beyond z does not lower what is behind z. *)
  Lemma behind_stays σ z x n past : is_side σ -> 0 <= x <= 1 -> σ * z <= σ * x ->
    behind σ z (seen F past) <= tosses F (repeat x n) (at_end (behind σ z)) past.
  Proof.
    intros Hσ Hx Beyond.
    apply (tosses_keep F HF x (fun _ => at_end (behind σ z))); [easy|].
    clear past.
    intros _ past.
    apply toss_above; [easy|].
    intros k.
    cbn [seen].
    unfold behind.
    rewrite !tally_cons by (rewrite Rmult_0_r; by_cases; lra).
    set (p := forecast F past k).
    set (e := error_at _ p).
    destruct (Rlt_dec (σ * p) (σ * z)) as [Behind|]; [|lra].
    pose proof (Rmax_l 0 (σ * (1 - p + e))) as OneNonneg.
    pose proof (Rmax_l 0 (σ * (0 - p + e))) as ZeroNonneg.
    pose proof (Rmult_le_compat_l x _ _ ltac:(lra) (Rmax_r 0 (σ * (1 - p + e)))) as AfterOne.
    pose proof (Rmult_le_compat_l (1 - x) _ _ ltac:(lra) (Rmax_r 0 (σ * (0 - p + e)))) as AfterZero.
    apply (Rmax_case 0 (σ * e)); nra.
  Qed.

  Definition rounds_of (x : R) : list R := repeat x (Z.to_nat (Oblivious.rounds_a_call gain)).

  (** G^σ: what is behind the far side of the call after it, less what was behind its near side. *)
  Definition gain_of (σ x : R) (past : history) : R :=
    tosses F (rounds_of x) (at_end (behind σ (x + σ * δ))) past -
    behind σ (x - σ * δ) (seen F past).

  Lemma gain_nonneg σ x past : is_side σ -> 0 <= x <= 1 -> 0 <= gain_of σ x past.
  Proof.
    intros Hσ Hx.
    pose proof margin_pos as Margin.
    apply Rge_le, Rge_minus, Rle_ge.
    eapply Rle_trans; [apply (behind_stays σ _ x); [easy..|destruct Hσ as [-> | ->]; lra]|].
    apply tosses_le; [easy|now apply repeated_chances|].
    intros later.
    apply behind_mono.
    destruct Hσ as [-> | ->]; lra.
  Qed.

  Variable x : R.
  Hypothesis Hx : 1 / 3 <= x <= 2 / 3.

  (** A forecast is below the call's window, inside it or above it. *)
  Let by_zone (below inside above p : R) : R :=
    if Rlt_dec (x - δ) p then if Rlt_dec p (x + δ) then inside else above else below.
  Let pushed := tally (fun p e => by_zone e 0 (- e) p).
  Let inside := tally (fun p e => by_zone 0 e 0 p).
  Let inside_size := tally (fun p e => by_zone 0 (Rabs e) 0 p).
  Let offset (log : list (R * Z)) := sum_real (fun '(p, _) => by_zone 0 (x - p) 0 p) log.

  Lemma far_sides log :
    total_error log + pushed log + inside_size log <=
    2 * (behind 1 (x + 1 * δ) log + behind (-1) (x + -1 * δ) log).
  Proof.
    pose proof margin_pos as Margin.
    change (total_error log) with (tally (fun _ e => Rabs e) log).
    unfold pushed, inside_size, behind, by_zone.
    rewrite <- !tally_add, <- tally_times.
    apply tally_le.
    intros p e.
    by_cases; lra.
  Qed.

  Lemma near_sides log :
    2 * (behind 1 (x - 1 * δ) log + behind (-1) (x - -1 * δ) log) + inside_size log <=
    total_error log + pushed log.
  Proof.
    pose proof margin_pos as Margin.
    change (total_error log) with (tally (fun _ e => Rabs e) log).
    unfold pushed, inside_size, behind, by_zone.
    rewrite <- !tally_add, <- tally_times, <- tally_add.
    apply tally_le.
    intros p e.
    by_cases; lra.
  Qed.

  Lemma inside_within log : - inside_size log <= inside log <= inside_size log.
  Proof.
    replace (- inside_size log) with (-1 * inside_size log) by ring.
    unfold inside, inside_size, by_zone.
    rewrite <- tally_times.
    split; apply tally_le; intros p e; by_cases; lra.
  Qed.

  Variable start : list (R * Z).

  (** Z, the sum of y − x over the call's rounds whose forecasts were inside. *)
  Let walk log := inside log - inside start - (offset log - offset start).

  (** What the call is sure of, with n rounds to go. *)
  Let worth (n : R) log :=
    pushed log - Rabs (offset log - offset start) + 3 * walk log ^ 2 / (4 * g) -
    fourth n (walk log) / (16 * g ^ 3) + n * δ.

  (** A forecast outside adds δ to [pushed]. One inside adds 2δ by the walk's variance, and may lose
      δ by its offset. *)
  Lemma worth_step n p log : 0 <= n ->
    worth (n + 1) log <= x * worth n ((p, 1%Z) :: log) + (1 - x) * worth n ((p, 0%Z) :: log).
  Proof.
    intros Hn.
    destruct margin_spec as (One & Margin & Twelfth).
    assert (Cube : 0 < / (16 * g ^ 3)) by (apply Rinv_0_lt_compat; pose proof (pow_lt g 3); lra).
    assert (Zero : by_zone 0 0 (- 0) p = 0 /\ by_zone 0 0 0 p = 0)
      by (unfold by_zone; by_cases; lra).
    assert (Offset : forall y, offset ((p, y) :: log) = by_zone 0 (x - p) 0 p + offset log) by easy.
    assert (Pushed : forall y, pushed ((p, y) :: log) =
        pushed log + by_zone (IZR y - p) 0 (p - IZR y) p).
    { intros y.
      unfold pushed.
      rewrite tally_cons by easy.
      unfold by_zone.
      by_cases; lra. }
    assert (Walk : forall y, walk ((p, y) :: log) = walk log + by_zone 0 (IZR y - x) 0 p).
    { intros y.
      unfold walk, inside.
      rewrite Offset, tally_cons by easy.
      unfold by_zone.
      by_cases; lra. }
    unfold worth.
    rewrite !Offset, !Pushed, !Walk.
    generalize (walk log).
    intros Z.
    clear Zero Offset Pushed Walk.
    assert (Idle : fourth n Z <= fourth (n + 1) Z).
    { pose proof (pow2_ge_0 Z) as Square.
      unfold fourth.
      lra. }
    apply (Rmult_le_compat_r _ _ _ (Rlt_le _ _ Cube)) in Idle.
    unfold by_zone.
    destruct (Rlt_dec (x - δ) p); [destruct (Rlt_dec p (x + δ))|].
    - (* The forecast is inside. *)
      pose proof (fourth_step x n Z ltac:(lra) Hn) as Fourth.
      apply (Rmult_le_compat_r _ _ _ (Rlt_le _ _ Cube)) in Fourth.
      assert (Moved : Rabs (x - p + offset log - offset start) <=
        Rabs (offset log - offset start) + δ)
        by (by_cases; lra).
      assert (Variance : 2 / 9 * δ <= x * (1 - x) * δ) by (apply Rmult_le_compat_r; nra).
      replace (Z + (0 - x)) with (Z - x) by ring.
      unfold Rdiv.
      replace (/ (4 * g)) with (3 * δ) by (unfold margin; fold g; field; lra).
      lra.
    - (* It is above. *)
      rewrite !Rplus_0_r, Rplus_0_l.
      lra.
    - (* It is below. *)
      rewrite !Rplus_0_r, Rplus_0_l.
      lra.
  Qed.

  Lemma worth_at_start : pushed start + g / 48 <= worth (g * g) start.
  Proof.
    pose proof gain_at_least_one as One.
    assert (Value : worth (g * g) start = pushed start + 13 * g / 192 - / g / 32).
    { unfold worth, walk, fourth, margin.
      fold g.
      rewrite (Rminus_diag_eq (offset start)), Rabs_R0 by easy.
      field.
      lra. }
    pose proof (Rinv_le_contravar 1 g Rlt_0_1 One) as Small.
    lra.
  Qed.

  Lemma worth_at_end log : worth 0 log <= pushed log + inside_size log + inside_size start.
  Proof.
    pose proof gain_at_least_one as One.
    pose proof (quartic_below g (walk log) ltac:(lra)) as Quartic.
    pose proof (inside_within log) as New.
    pose proof (inside_within start) as Old.
    assert (Triangle : Rabs (walk log) <=
        inside_size log + inside_size start + Rabs (offset log - offset start))
      by (unfold walk; by_cases; lra).
    unfold worth, fourth.
    lra.
  Qed.

  (** The two gains together are at least g/96 and half the growth of the whole error. *)
  Lemma call_gains past : start = seen F past ->
    g / 48 + tosses F (rounds_of x) (at_end total_error) past - total_error start <=
    2 * (gain_of 1 x past + gain_of (-1) x past).
  Proof.
    intros Start.
    assert (Chances : are_chances (rounds_of x)) by (apply repeated_chances; lra).
    assert (Kept : worth (g * g) start <= tosses F (rounds_of x) (at_end (worth 0)) past).
    { replace (g * g) with (INR (Z.to_nat (Oblivious.rounds_a_call gain))).
      - rewrite Start at 1.
        apply (tosses_keep F HF x (fun n => at_end (worth (INR n)))); [lra|].
        intros n later.
        rewrite S_INR.
        apply toss_above; [easy|].
        intros k.
        apply worth_step, pos_INR.
      - rewrite INR_IZR_INZ, Z2Nat.id by apply Z.square_nonneg.
        apply mult_IZR. }
    pose proof (tosses_mono F HF (rounds_of x)
      (fun later => 1 * worth 0 (seen F later) + 1 * total_error (seen F later))
      (fun later => 2 * behind 1 (x + 1 * δ) (seen F later) +
        2 * behind (-1) (x + -1 * δ) (seen F later)) (- inside_size start) Chances) as Far.
    pose proof (near_sides start) as Near.
    pose proof worth_at_start as AtStart.
    unfold gain_of.
    rewrite <- Start.
    lapply Far; [intros Ends|].
    - specialize (Ends past).
      rewrite !tosses_linear in Ends.
      lra.
    - intros later.
      pose proof (far_sides (seen F later)) as Sides.
      pose proof (worth_at_end (seen F later)) as AtEnd.
      lra.
  Qed.
End OneCall.
