(** One call raises the fence by the worth of a sign on average, and takes few rounds.

    Rounds have a price, so that one potential proves both. Nothing is conditioned on a good event,
    so no logarithm is lost. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz ZifyBool.
From Spr Require Import Adversary Buckets.
Import ListNotations Reduction.
Open Scope R_scope.

Lemma abs_within x bound : Rabs x <= bound -> - bound <= x <= bound.
Proof.
  unfold Rabs.
  destruct Rcase_abs; lra.
Qed.

Section Calls.
  Variables (one gain : Z) (price : R).
  Hypotheses (Hone : (1 <= one)%Z) (Hgain : (1 <= gain)%Z) (Hprice : 0 <= price).

  Notation noted := (noted one gain).
  Notation whole := (whole one).
  Notation fenced := (fenced one).
  Notation own := (own one).
  Notation mean := (mean gain).
  Let g := IZR gain.
  Let Gain : 1 <= g := IZR_le _ _ Hgain.

  (** Whatever is forecast, [whole] ends at half of [value] or more, on average. *)
  Fixpoint secures (time : nat) (a : attack) (log : ledger) (value : R) : Prop :=
    match time with
    | O => value <= 2 * whole log
    | S time => 0 <= chance_now a <= 1 /\ forall p, (0 <= p <= one)%Z -> exists after : Z -> R,
        value <= chance_now a * after 1%Z + (1 - chance_now a) * after 0%Z /\
        forall y, (0 <= y <= 1)%Z -> secures time (following a p y) (noted p y log) (after y)
    end.

  Lemma secures_less time a log value less : less <= value ->
    secures time a log value -> secures time a log less.
  Proof.
    intros Less.
    destruct time; cbn [secures]; [lra|].
    intros [Chance Secures].
    split; [easy|].
    intros p (after & Mean & Later)%Secures.
    exists after; split; [lra | easy].
  Qed.

  (** Endless 1s never lower a positive error, nor endless 0s a negative one. *)
  Lemma always_secures outcome time : (0 <= outcome <= 1)%Z ->
    let part := if (outcome =? 1)%Z then as_plus else as_minus in
    forall log, secures time (Always outcome) log (2 * real one (tally one (fun _ => part) log)).
  Proof.
    intros Outcome part.
    assert (Either : outcome = 0%Z \/ outcome = 1%Z) by lia.
    induction time as [|time IH]; intros log; cbn [secures chance_now following].
    - apply Rmult_le_compat_l, real_le, Sums.sum_le; [lra | easy |].
      intros b _.
      rewrite abs_parts.
      pose proof (parts_nonneg (error one log b)).
      unfold part; destruct Z.eqb; lia.
    - split; [split; now apply IZR_le|].
      intros p Forecast.
      exists (fun y => 2 * real one (tally one (fun _ => part) (noted p y log))).
      split; [|intros; apply IH].
      assert (Kept :
          (tally one (fun _ => part) log <= tally one (fun _ => part) (noted p outcome log))%Z).
      { unfold Adversary.noted.
        rewrite tally_noted by (now unfold part; destruct Z.eqb).
        unfold part, as_plus, as_minus.
        clear - Either Forecast.
        destruct Either as [-> | ->]; cbn [Z.eqb Pos.eqb]; do 2 destruct Z.ltb eqn:? at 1; lia. }
      apply (real_le one Hone) in Kept.
      clearbody part.
      destruct Either as [-> | ->]; lra.
  Qed.

  Lemma finished_secures time log :
    secures time (attack_of one gain Finished time log) log (whole log).
  Proof.
    cbn [attack_of].
    assert (Parts : tally one (fun _ => Z.abs) log =
        (tally one (fun _ => as_plus) log + tally one (fun _ => as_minus) log)%Z).
    { unfold tally.
      rewrite <- Sums.sum_add.
      apply Sums.sum_ext.
      intros.
      apply abs_parts. }
    unfold closing_outcome, Buckets.whole.
    rewrite Parts, real_plus.
    destruct (Z.leb_spec (tally one (fun _ => as_minus) log) (tally one (fun _ => as_plus) log))
      as [Larger|Larger%Z.lt_le_incl]; apply (real_le one Hone) in Larger;
      (eapply secures_less; [|now apply always_secures]); cbn [Z.eqb Pos.eqb]; lra.
  Qed.

  (** A round that is forecast outside the called cell adds to the fence or takes from [whole]. So
      [whole] is a store of rounds that can still be wasted. *)
  Definition clock (time : nat) (log : ledger) : R := price * (INR time - 24 * g * whole log).
  Definition call_price : R := price * IZR (rounds_a_call gain).

  Lemma call_price_spec : call_price = price * (600 * g * g).
  Proof.
    unfold call_price, rounds_a_call.
    now rewrite !mult_IZR.
  Qed.

  Section Call.
    Variables (cell start : Z).
    Hypothesis Hcell : (1 <= cell <= cell_count gain)%Z.

    Definition growth (log : ledger) : R := fenced cell cell log - real one start.

    (** The fence, with a sign in advance. The square takes that back if the fence alone ends the
        call. *)
    Definition credit (log : ledger) : R :=
      fenced cell cell log + g - 24 * margin gain / 64 * growth log ^ 2.

    (** It grows by 1 a round on average: by the drift outside the cell, and by the variance
        inside. *)
    Definition elapsed (log : ledger) : R :=
      24 * g * (2 * growth log - whole log + Rabs (own cell log)) + 9 * own cell log ^ 2.

    Lemma credit_rises p log : (0 <= p <= one)%Z -> growth log <= 8 * g ->
      credit log <= mean cell (fun y => credit (noted p y log)).
    Proof.
      intros Forecast Small.
      destruct (fence_drifts one gain Hone Hgain cell cell cell p log) as (_ & _ & Drift);
        [lia.. |].
      destruct (margin_spec gain Hgain) as [Positive Width].
      fold g in Width.
      set (change y := fenced cell cell (noted p y log) - fenced cell cell log).
      change (margin gain * mean cell (fun y => change y ^ 2) <= mean cell change) in Drift.
      pose proof (mean_square gain Hgain cell change Hcell) as Square.
      replace (mean cell (fun y => credit _))
        with (credit log + (1 - 48 / 64 * (margin gain * growth log)) * mean cell change -
          24 / 64 * (margin gain * mean cell (fun y => change y ^ 2)))
        by (unfold Buckets.mean, credit, growth, change; field).
      assert (margin gain * growth log <= 1 / 3) by nra.
      assert (0 <= mean cell change) by nra.
      nra.
    Qed.

    Lemma elapsed_rises p log : (0 <= p <= one)%Z -> Rabs (own cell log) <= g ->
      elapsed log + 1 <= mean cell (fun y => elapsed (noted p y log)).
    Proof.
      intros Forecast Small%abs_within.
      destruct (bucket_place one gain Hone Hgain cell p) as (Below & Above & Inside).
      destruct (margin_spec gain Hgain) as [Positive Width].
      fold g in Width.
      pose proof (centre_range gain Hgain cell Hcell) as Centre.
      unfold Buckets.mean, elapsed, growth.
      rewrite !fenced_noted, !whole_noted, !own_noted by easy.
      set (q := centre_of gain cell) in *.
      set (b := bucket_of p one gain) in *.
      assert (Plus : forall x, Rabs x = 2 * Rmax 0 x - x).
      { intros x; unfold Rabs, Rmax; destruct Rcase_abs, Rle_dec; lra. }
      destruct (Z.ltb_spec b cell) as [Lower|], (Z.ltb_spec cell b) as [Higher|],
        (Z.eqb_spec b cell) as [Same|]; try lia.
      - apply Below, (Rmult_le_compat_l g) in Lower; [|lra].
        rewrite !Rplus_0_r, !Plus; lra.
      - apply Above, (Rmult_le_compat_l g) in Higher; [|lra].
        assert (Minus : forall x, Rabs x = 2 * Rmax 0 (- x) + x).
        { intros x; rewrite <- Rabs_Ropp, Plus; ring. }
        assert (Flip : forall e y, - e + (1 - y) - (1 - real one p) = - (e + y - real one p)).
        { intros; ring. }
        rewrite !Flip, !Rplus_0_r, !Minus; lra.
      - specialize (Inside Same).
        rewrite Same.
        unfold Rminus; rewrite !(Rplus_assoc (own cell log)).
        assert (- (1 / 24) <= own cell log * (q - real one p)) by (clear - Inside Small Width; nra).
        assert (2 / 9 <= q * (1 - q)) by (clear - Centre; nra).
        pose proof (pow2_ge_0 (q - real one p)).
        lra.
    Qed.

    Lemma answered_spec log :
      is_answered (error one log cell) (fence one cell cell log - start) one gain = true <->
      g <= Rabs (own cell log) \/ 8 * g <= growth log.
    Proof.
      unfold growth, Buckets.fenced, Buckets.own, g.
      rewrite <- real_abs, <- real_minus, <- mult_IZR, <- (real_times one Hone gain),
        <- (real_times one Hone (8 * gain)), <- !real_le by easy.
      unfold is_answered.
      destruct (Z.ltb_spec (error one log cell) 0); lia.
    Qed.

    Definition near_ends (log : ledger) : Prop :=
      growth log <= 8 * g + 1 /\ Rabs (own cell log) <= g + 1.

    Lemma stays_near p y log : (0 <= p <= one)%Z -> (0 <= y <= 1)%Z ->
      growth log <= 8 * g -> Rabs (own cell log) <= g -> near_ends (noted p y log).
    Proof.
      intros Forecast Outcome Growth Own%abs_within.
      destruct (fence_drifts one gain Hone Hgain cell cell cell p log) as (Up & Down & _);
        [lia.. |].
      pose proof (real_range one Hone p Forecast).
      unfold near_ends, growth in *.
      rewrite own_noted by easy.
      assert (y = 0 \/ y = 1)%Z as [-> | ->] by lia; (split; [|apply Rabs_le; destruct Z.eqb]); lra.
    Qed.

    Lemma elapsed_within log : near_ends log -> elapsed log <= 600 * g * g - 24 * g * whole log.
    Proof.
      intros [Growth Own].
      unfold elapsed.
      rewrite <- (pow2_abs (own cell log)).
      pose proof (Rabs_pos (own cell log)).
      nra.
    Qed.

    Lemma credit_within log : credit log <= fenced cell cell log + g.
    Proof.
      destruct (margin_spec gain Hgain).
      pose proof (pow2_ge_0 (growth log)).
      unfold credit; nra.
    Qed.

    Lemma credit_earned log : g <= Rabs (own cell log) \/ 8 * g <= growth log ->
      credit log <= fenced (cell + 1) (cell - 1) log.
    Proof.
      rewrite fenced_past by easy.
      intros [Own|Growth]; [pose proof (credit_within log); lra|].
      destruct (margin_spec gain Hgain) as [Positive Width].
      fold g in Width.
      pose proof (Rabs_pos (own cell log)).
      assert (1 / 3 <= margin gain * growth log) by nra.
      unfold credit; nra.
    Qed.

    (** [context] is what the enclosing tasks are worth, and [share] is this call's weight. *)
    Variables (context : ledger -> R) (share : R) (after : nat -> ledger -> attack) (horizon : nat).
    Hypotheses (Hshare : 0 <= share) (Rises : rises one gain cell cell context).
    Hypothesis OutOfTime : forall log, context log + share * (whole log + g) <= whole log.
    Hypothesis GoesOn : forall time log, (time <= horizon)%nat -> secures time (after time log) log
      (context log + share * fenced (cell + 1) (cell - 1) log + clock time log).

    Definition in_call (time : nat) (log : ledger) : R :=
      context log + share * credit log + price * (INR time + elapsed log) - call_price.

    Lemma calling_secures time : forall log, (time <= horizon)%nat -> near_ends log ->
      secures time (calling one gain cell start after time log) log (in_call time log).
    Proof.
      induction time as [|time IH]; intros log Remaining Near;
        pose proof (Rmult_le_compat_l _ _ _ Hprice (elapsed_within log Near)) as Elapsed;
        cbn [calling]; destruct is_answered eqn:Answered.
      1, 3: apply answered_spec, credit_earned, (Rmult_le_compat_l _ _ _ Hshare) in Answered;
        (eapply secures_less; [|now apply GoesOn]); unfold in_call, clock; rewrite call_price_spec;
        lra.
      - pose proof (fenced_range one Hone cell cell log) as Fence.
        pose proof (credit_within log).
        specialize (OutOfTime log).
        assert (share * credit log <= share * (whole log + g)) by (apply Rmult_le_compat_l; lra).
        assert (0 <= price * (g * whole log)) by (apply Rmult_le_pos; nra).
        unfold in_call.
        cbn [secures INR].
        rewrite call_price_spec; lra.
      - apply not_true_iff_false in Answered.
        rewrite answered_spec in Answered.
        cbn [secures chance_now following].
        split; [pose proof (centre_range gain Hgain cell Hcell); lra|].
        intros p Forecast.
        exists (fun y => in_call time (noted p y log)).
        split; [|intros y Outcome; apply IH; [lia | apply stays_near; easy || lra]].
        pose proof (Rises cell p log ltac:(lia) Forecast) as Context.
        pose proof (credit_rises p log Forecast ltac:(lra)) as Credit.
        pose proof (elapsed_rises p log Forecast ltac:(lra)) as Time.
        apply (Rmult_le_compat_l _ _ _ Hshare) in Credit.
        apply (Rmult_le_compat_l _ _ _ Hprice) in Time.
        unfold in_call, Buckets.mean in *.
        rewrite S_INR; lra.
    Qed.

    (** A call is worth its fence and one sign, less its price. *)
    Theorem call_secures time log : (time <= horizon)%nat -> start = fence one cell cell log ->
      secures time (calling one gain cell start after time log) log
        (context log + share * (fenced cell cell log + g) + clock time log - call_price).
    Proof.
      intros Remaining Start.
      assert (Zero : growth log = 0) by (unfold growth, Buckets.fenced; rewrite Start; ring).
      pose proof (Rabs_pos (own cell log)).
      destruct (Rle_dec g (Rabs (own cell log))) as [Held|Empty].
      - replace (calling _ _ _ _ _ _ _) with (after time log) by (destruct time; cbn [calling];
            now rewrite (proj2 (answered_spec log) (or_introl Held))).
        eapply secures_less; [|now apply GoesOn].
        rewrite fenced_past, call_price_spec by easy.
        assert (0 <= price * (g * g)) by (apply Rmult_le_pos; nra).
        nra.
      - eapply secures_less; [|apply calling_secures; [easy | split; lra]].
        unfold in_call, credit, elapsed, clock.
        rewrite Zero.
        pose proof (pow2_ge_0 (own cell log)).
        assert (0 <= price * (24 * g * Rabs (own cell log) + 9 * own cell log ^ 2))
          by (apply Rmult_le_pos; nra).
        lra.
    Qed.
  End Call.
End Calls.
