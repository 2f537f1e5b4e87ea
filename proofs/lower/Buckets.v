(** What one round does to the buckets' errors, on average. Amounts are real numbers from here
    on. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz ZifyBool.
From Spr Require Import Adversary Counting Sums.
Import ListNotations Reduction.
Open Scope R_scope.

(** The positive part of an error that drifts up by [d] ≥ [h]. It rises on average, and by at
    least [h] times its second moment. *)
Lemma positive_part_rises e p q h : 0 <= p <= 1 -> 0 <= q <= 1 -> 0 <= h <= q - p ->
  let change y := Rmax 0 (e + y - p) - Rmax 0 e in
  -1 <= change 1 <= 1 /\ -1 <= change 0 <= 1 /\
  h * (q * change 1 ^ 2 + (1 - q) * change 0 ^ 2) <= q * change 1 + (1 - q) * change 0.
Proof.
  intros Hp Hq Hh change.
  assert (Cases : (-1 <= change 1 <= 1 /\ -1 <= change 0 <= 1) /\
      (0 <= change 1 /\ 0 <= change 0 \/ 1 - p <= change 1 /\ - p <= change 0)).
  { unfold change, Rmax.
    repeat destruct Rle_dec; lra. }
  clearbody change.
  destruct Cases as [[Up Down] Cases].
  do 2 (split; [easy|]).
  destruct Cases as [[Up' Down']|[Up' Down']].
  - assert (h * change 1 ^ 2 <= change 1 /\ h * change 0 ^ 2 <= change 0) by (split; nra).
    nra.
  - assert (change 1 ^ 2 <= 1 /\ change 0 ^ 2 <= 1) by (split; nra).
    assert (q * change 1 ^ 2 + (1 - q) * change 0 ^ 2 <= 1) by nra.
    assert (h <= q * change 1 + (1 - q) * change 0) by nra.
    nra.
Qed.

Section Buckets.
  Variables one gain : Z.
  Hypotheses (Hone : (1 <= one)%Z) (Hgain : (1 <= gain)%Z).

  Notation noted := (noted one gain).
  Notation tally := (tally one).
  Notation bucket p := (bucket_of p one gain).

  Definition real (amount : Z) : R := IZR amount / IZR one.
  Definition own (cell : Z) (log : ledger) : R := real (error one log cell).
  Definition fenced (low high : Z) (log : ledger) : R := real (fence one low high log).

  (** Σ|error| over the buckets, which the calibration error is at least. *)
  Definition whole (log : ledger) : R := real (tally (fun _ => Z.abs) log).

  (** Half of a cell's width. *)
  Definition margin : R := / (24 * IZR gain).

  Let One : 1 <= IZR one := IZR_le _ _ Hone.
  Let Gain : 1 <= IZR gain := IZR_le _ _ Hgain.

  Lemma margin_spec : 0 < margin /\ IZR gain * margin = 1 / 24.
  Proof.
    unfold margin.
    split; [apply Rinv_0_lt_compat | field]; lra.
  Qed.

  Lemma real_le a b : (a <= b)%Z <-> real a <= real b.
  Proof.
    assert (0 < / IZR one) by (apply Rinv_0_lt_compat; lra).
    unfold real, Rdiv.
    split; [intros ?%IZR_le | intros; apply le_IZR]; nra.
  Qed.

  Lemma real_plus a b : real (a + b) = real a + real b.
  Proof.
    unfold real.
    rewrite plus_IZR.
    lra.
  Qed.

  Lemma real_minus a b : real (a - b) = real a - real b.
  Proof.
    unfold real.
    rewrite minus_IZR.
    lra.
  Qed.

  Lemma real_times a : real (a * one) = IZR a.
  Proof.
    unfold real.
    rewrite mult_IZR.
    field.
    lra.
  Qed.

  Lemma real_0 : real 0 = 0.
  Proof. exact (real_times 0). Qed.

  Lemma real_range p : (0 <= p <= one)%Z -> 0 <= real p <= 1.
  Proof.
    rewrite <- real_0, <- (real_times 1), <- !real_le.
    lia.
  Qed.

  Lemma real_as_plus e : real (as_plus e) = Rmax 0 (real e).
  Proof.
    unfold as_plus.
    destruct (Z.ltb_spec 0 e) as [Sign%Z.lt_le_incl|Sign]; apply real_le in Sign;
      rewrite real_0 in *; [now rewrite Rmax_right | now rewrite Rmax_left].
  Qed.

  Lemma real_as_minus e : real (as_minus e) = Rmax 0 (- real e).
  Proof.
    change (as_minus e) with (as_plus (0 - e)).
    now rewrite real_as_plus, real_minus, real_0, Rminus_0_l.
  Qed.

  Lemma abs_parts e : Z.abs e = (as_plus e + as_minus e)%Z.
  Proof.
    unfold as_plus, as_minus.
    destruct (Z.ltb_spec 0 e), (Z.ltb_spec 0 (- e)); lia.
  Qed.

  Lemma parts_nonneg e : (0 <= as_plus e /\ 0 <= as_minus e)%Z.
  Proof.
    unfold as_plus, as_minus.
    destruct (Z.ltb_spec 0 e), (Z.ltb_spec 0 (- e)); lia.
  Qed.

  Lemma real_abs e : real (Z.abs e) = Rabs (real e).
  Proof.
    rewrite abs_parts, real_plus, real_as_plus, real_as_minus.
    unfold Rabs, Rmax.
    repeat destruct Rle_dec; destruct Rcase_abs; lra.
  Qed.

  Lemma error_noted p y b log cell : error one ((p, y, b) :: log) cell =
    (error one log cell + if b =? cell then y * one - p else 0)%Z.
  Proof.
    unfold error.
    rewrite total_cons.
    lia.
  Qed.

  Lemma tally_noted part p y b log : (forall x, part x 0 = 0)%Z -> let e := error one log b in
    tally part ((p, y, b) :: log) = (tally part log + (part b (e + (y * one - p)) - part b e))%Z.
  Proof.
    intros Zero e.
    unfold Adversary.tally, error.
    now rewrite over_forecasts, (Z.add_comm e).
  Qed.

  Lemma plus_zero x b : plus_part x b 0 = 0%Z.
  Proof.
    unfold plus_part.
    now destruct Z.ltb.
  Qed.

  Lemma minus_zero x b : minus_part x b 0 = 0%Z.
  Proof.
    unfold minus_part.
    now destruct Z.ltb.
  Qed.

  Lemma own_noted cell p y log :
    own cell (noted p y log) = own cell log + if (bucket p =? cell)%Z then IZR y - real p else 0.
  Proof.
    unfold own, Adversary.noted.
    rewrite error_noted, real_plus.
    destruct Z.eqb; now rewrite ?real_0, ?real_minus, ?real_times.
  Qed.

  Lemma whole_noted p y log : let e := own (bucket p) log in
    whole (noted p y log) = whole log + (Rabs (e + IZR y - real p) - Rabs e).
  Proof.
    unfold whole, own, Adversary.noted.
    rewrite tally_noted, real_plus, real_minus, !real_abs, real_plus, real_minus, real_times
      by easy.
    cbv zeta; do 3 f_equal; ring.
  Qed.

  Lemma fenced_noted low high p y log :
    let e := own (bucket p) log in
    fenced low high (noted p y log) = fenced low high log +
    (if (bucket p <? low)%Z then Rmax 0 (e + IZR y - real p) - Rmax 0 e else 0) +
    (if (high <? bucket p)%Z then Rmax 0 (- e + (1 - IZR y) - (1 - real p)) - Rmax 0 (- e) else 0).
  Proof.
    intros e.
    unfold fenced, fence, Adversary.noted.
    rewrite !tally_noted, !real_plus, !real_minus by auto using plus_zero, minus_zero.
    replace (e + IZR y - real p) with (real (error one log (bucket p) + (y * one - p)))
      by (rewrite real_plus, real_minus, real_times; unfold e, own; ring).
    replace (- e + _ - _) with (- real (error one log (bucket p) + (y * one - p)))
      by (rewrite real_plus, real_minus, real_times; unfold e, own; ring).
    unfold plus_part at 2 3, minus_part at 2 3, e, own.
    do 2 destruct Z.ltb; rewrite ?real_as_plus, ?real_as_minus; ring.
  Qed.

  Lemma fenced_mono low high low' high' log : (low <= low')%Z -> (high' <= high)%Z ->
    fenced low high log <= fenced low' high' log.
  Proof.
    intros Low High.
    apply real_le, Z.add_le_mono; apply sum_le; intros b _; unfold plus_part, minus_part;
      pose proof (parts_nonneg (error one log b)); do 2 destruct Z.ltb eqn:? at 1; lia.
  Qed.

  Lemma fenced_range low high log : 0 <= fenced low high log <= whole log.
  Proof.
    unfold fenced, whole, fence, Adversary.tally.
    rewrite <- real_0, <- !real_le, <- sum_add.
    split; [apply sum_nonneg | apply sum_le]; intros b _; rewrite ?abs_parts; unfold plus_part,
      minus_part; pose proof (parts_nonneg (error one log b)); do 2 destruct Z.ltb at 1; lia.
  Qed.

  (** Moving the fence past a cell takes in that cell's error, whichever its sign. *)
  Lemma fenced_past cell log :
    fenced (cell + 1) (cell - 1) log = fenced cell cell log + Rabs (own cell log).
  Proof.
    unfold fenced, own.
    rewrite <- real_abs, <- real_plus.
    f_equal.
    induction log as [|[[p y] b] log IH]; [easy|].
    unfold fence in *.
    rewrite !tally_noted, error_noted by auto using plus_zero, minus_zero.
    generalize dependent (tally (plus_part (cell + 1)) log); intros plus.
    generalize (tally (minus_part (cell - 1)) log) (tally (plus_part cell) log)
      (tally (minus_part cell) log).
    unfold plus_part, minus_part.
    rewrite !abs_parts.
    destruct (Z.eqb_spec b cell) as [->|]; rewrite ?Z.add_0_r;
      repeat match goal with |- context [(?a <? ?b)%Z] => destruct (Z.ltb_spec a b) end; lia.
  Qed.

  Lemma centre_spec cell : centre_of gain cell = (2 * IZR cell + 8 * IZR gain - 1) * margin.
  Proof.
    unfold centre_of, chance_at, cell_count, margin.
    cbn [fst snd].
    repeat rewrite ?minus_IZR, ?mult_IZR, ?plus_IZR.
    field; lra.
  Qed.

  Lemma centre_range cell :
    (1 <= cell <= cell_count gain)%Z -> 1 / 3 <= centre_of gain cell <= 2 / 3.
  Proof.
    unfold cell_count.
    intros [Low%IZR_le High%IZR_le].
    rewrite centre_spec, mult_IZR in *.
    destruct margin_spec; nra.
  Qed.

  (** A forecast is within [margin] of its bucket's centre, and further from any other. *)
  Lemma bucket_place cell p : let d := centre_of gain cell - real p in
    ((bucket p < cell)%Z -> margin <= d) /\ ((cell < bucket p)%Z -> d <= - margin) /\
    (bucket p = cell -> - margin <= d <= margin).
  Proof.
    assert (Near : - margin <= centre_of gain (bucket p) - real p <= margin).
    { rewrite centre_spec.
      unfold bucket_of, cell_count.
      set (k := (_ / one)%Z).
      assert (Floor : (k * one <= 12 * gain * p <= (k + 1) * one)%Z).
      { pose proof (Z.mul_div_le (3 * (4 * gain) * p) one).
        pose proof (Z.mul_succ_div_gt (3 * (4 * gain) * p) one).
        lia. }
      rewrite !real_le, !real_times in Floor.
      replace (real (12 * gain * p)) with (12 * IZR gain * real p) in Floor
        by (unfold real; rewrite !mult_IZR; lra).
      repeat rewrite ?plus_IZR, ?minus_IZR, ?mult_IZR in *.
      destruct margin_spec as [Positive Width].
      assert (real p * (IZR gain * margin) = real p / 24) by (rewrite Width; lra).
      nra. }
    destruct margin_spec as [Positive _].
    cbv zeta.
    split; [|split]; [intros Apart%Zlt_le_succ%IZR_le.. | now intros <-];
      rewrite succ_IZR, centre_spec in *; nra.
  Qed.

  Definition mean (cell : Z) (value : Z -> R) : R :=
    centre_of gain cell * value 1%Z + (1 - centre_of gain cell) * value 0%Z.

  (** A quantity that does not fall on average, in any call from [low] to [high]. *)
  Definition rises (low high : Z) (value : ledger -> R) : Prop :=
    forall cell p log, (low <= cell <= high)%Z -> (0 <= p <= one)%Z ->
    value log <= mean cell (fun y => value (noted p y log)).

  (** In a call within the fence, it changes by at most 1, and drifts up. *)
  Lemma fence_drifts low high cell p log : (1 <= cell <= cell_count gain)%Z ->
    (low <= cell <= high)%Z -> (0 <= p <= one)%Z ->
    let change y := fenced low high (noted p y log) - fenced low high log in
    -1 <= change 1%Z <= 1 /\ -1 <= change 0%Z <= 1 /\
    margin * mean cell (fun y => change y ^ 2) <= mean cell change.
  Proof.
    intros Centre%centre_range Within Forecast%real_range.
    destruct (bucket_place cell p) as (Below & Above & _), margin_spec as [Positive _].
    unfold mean.
    cbv zeta.
    rewrite !fenced_noted.
    set (e := own (bucket p) log).
    destruct (Z.ltb_spec (bucket p) low), (Z.ltb_spec high (bucket p)); [lia | | | lra].
    - specialize (Below ltac:(lia)).
      pose proof (positive_part_rises
          e (real p) (centre_of gain cell) margin ltac:(lra) ltac:(lra) ltac:(lra))
        as Rises.
      cbv zeta in Rises; lra.
    - specialize (Above ltac:(lia)).
      pose proof (positive_part_rises (- e)
          (1 - real p) (1 - centre_of gain cell) margin ltac:(lra) ltac:(lra) ltac:(lra))
        as Rises.
      replace (1 - 1) with 0 by ring.
      replace (1 - 0) with 1 by ring.
      cbv zeta in Rises; lra.
  Qed.

  Lemma mean_square cell (value : Z -> R) : (1 <= cell <= cell_count gain)%Z ->
    0 <= mean cell (fun y => value y ^ 2).
  Proof.
    intros Centre%centre_range.
    apply Rplus_le_le_0_compat; (apply Rmult_le_pos; [lra | apply pow2_ge_0]).
  Qed.

  Lemma fence_rises low high : (1 <= low)%Z -> (high <= cell_count gain)%Z ->
    rises low high (fenced low high).
  Proof.
    intros Low High cell p log Within Forecast.
    destruct (fence_drifts low high cell p log) as (_ & _ & Drift); [lia.. |].
    eapply Rle_trans in Drift;
      [|apply Rmult_le_pos; [left; apply margin_spec | apply mean_square; lia]].
    unfold mean in *; lra.
  Qed.
End Buckets.
