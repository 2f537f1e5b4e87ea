(** [reuse], played on the forecasts, raises the fence by its promise on average. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz ZifyBool.
From Spr Require Import Adversary Buckets Calls.
From Spr Require Promise.
Import ListNotations Reuse Reduction.
Open Scope R_scope.

Section Tasks.
  Variables (one gain most_rounds : Z) (price top : R) (p : plan) (horizon : nat).
  Hypotheses (Hone : (1 <= one)%Z) (Hgain : (1 <= gain)%Z) (Hprice : 0 <= price).
  Hypothesis Sound : is_sound 0 p.

  Notation whole := (whole one).
  Notation fenced := (fenced one).
  Notation secures := (secures one gain).
  Notation clock := (clock one gain price).
  Notation call_price := (call_price gain price).
  Notation attack_of := (attack_of one gain).

  (** The error that so many parts of a sign stand for. *)
  Definition worth (amount : Z) : R := IZR gain / IZR (parts p) * IZR amount.

  Definition fits (t : Task) : Prop :=
    (1 <= low t /\ high_of t <= cell_count gain /\ 1 <= cells t /\ 1 <= rounds t <= most_rounds)%Z.

  Hypotheses (Top : IZR gain <= top) (Within : forall t, fits t ->
      0 <= worth (promised p t) <= top).

  Let Parts : 1 <= IZR (parts p) := IZR_le _ _ (proj1 Sound).
  Let Gain : 1 <= IZR gain := IZR_le _ _ Hgain.

  Lemma worth_le a b : (a <= b)%Z -> worth a <= worth b.
  Proof.
    intros ?%IZR_le.
    apply Rmult_le_compat_l; [apply Rle_mult_inv_pos|]; lra.
  Qed.

  Definition task_value (t : Task) (log : ledger) : R :=
    fenced (low t) (high_of t) log + worth (promised p t).

  (** The rule chooses the part that is worth more. *)
  Lemma better_part t split last log :
    let left := left_part t split last in
    let right := right_part t split last in
    let plus := (tally one (plus_part (last + 1)) log - tally one (plus_part (low t)) log)%Z in
    let minus :=
    (tally one (minus_part (last - 1)) log - tally one (minus_part (high_of t)) log)%Z in
    let keeping_plus := keeps_plus (parts p * plus) (parts p * minus) (gain * one * promised p left)
    (gain * one * promised p right) in
    fenced (low t) (high_of t) log + fenced (last + 1) (last - 1) log + worth (promised p left) +
    worth (promised p right) <= 2 * task_value (second_part keeping_plus left right) log.
  Proof.
    intros left right plus minus keeping_plus.
    assert (Scaled : forall a b,
        real one (parts p * a + gain * one * b) = IZR (parts p) * (real one a + worth b)).
    { intros a b.
      pose proof (IZR_le _ _ Hone).
      unfold real, worth.
      rewrite plus_IZR, !mult_IZR.
      field; lra. }
    assert (Choice : if keeping_plus
        then real one minus + worth (promised p left) <= real one plus + worth (promised p right)
        else real one plus + worth (promised p right) <= real one minus + worth (promised p left)).
    { unfold keeping_plus, keeps_plus.
      destruct Z.leb eqn:Larger; apply Rmult_le_reg_l with (IZR (parts p)); try lra;
        rewrite <- !Scaled; apply real_le; lia. }
    assert (Ends : (high_of left = last - 1 /\ high_of right = high_of t)%Z).
    { unfold left, right, left_part, right_part, high_of; cbn [low cells]; lia. }
    destruct Ends as [Left Right].
    unfold plus, minus in Choice.
    rewrite !real_minus in Choice.
    unfold task_value, second_part.
    destruct keeping_plus; rewrite ?Left, ?Right; cbn [low left right left_part right_part];
      unfold Buckets.fenced, fence; rewrite !real_plus; lra.
  Qed.

  (** While the first part is played, half of the task's weight rests on the task's own fence. That
      does not fall on average, and the better choice at the end is at least the mean of the two. *)
  Theorem task_secures fuel :
    forall t context share after, fits t ->
    (rounds t <= Z.of_nat fuel)%Z -> 0 <= share -> rises one gain (low t) (high_of t) context ->
    (forall log, context log + share * (whole log + 2 * top) <= whole log) ->
    (forall last time log, (low t <= last <= high_of t)%Z -> (time <= horizon)%nat ->
      secures time (attack_of (after last) time log) log
      (context log + share * fenced (last + 1) (last - 1) log + clock time log)) ->
    forall time log, (time <= horizon)%nat ->
    secures time (attack_of (reuse p fuel t after) time log) log
    (context log + share * task_value t log + clock time log - IZR (rounds t) * call_price).
  Proof.
    induction fuel as [|fuel IH];
      intros t context share after Fits Fuel Share Rises OutOfTime GoesOn;
      pose proof Fits as (Low & High & Cells & Rounds); [lia|].
    pose proof (proj2 Sound t Cells (proj1 Rounds)) as Plan.
    pose proof (Within t Fits) as Promised.
    assert (Price : 0 <= call_price) by (rewrite call_price_spec; apply Rmult_le_pos; nra).
    intros time log Remaining.
    cbn [reuse].
    destruct (split_for p _ _) as [split|].
    2: { pose proof (Promise.centre_within t Cells) as Centre.
         cbn [Adversary.attack_of].
         eapply secures_less; [|apply (call_secures one gain price Hone Hgain Hprice)
             with (context := context) (share := share) (horizon := horizon); auto; try lia].
         - apply worth_le in Plan.
           replace (worth (parts p)) with (IZR gain) in Plan by (unfold worth; field; lra).
           pose proof (fenced_mono one Hone _ _ _ _ log (proj1 Centre) (proj2 Centre)).
           pose proof (IZR_le _ _ (proj1 Rounds)).
           unfold task_value; nra.
         - intros cell forecast earlier Cell.
           apply Rises; lia.
         - intros earlier.
           specialize (OutOfTime earlier); nra. }
    destruct Plan as (Skip & Middle & First & Mean).
    set (first := first_part t split) in *.
    assert (Inner : (low first = low t + skip split /\ high_of first = high_of t - skip split /\
        1 <= cells first /\ rounds first = first_rounds split)%Z).
    { unfold first, first_part, high_of; cbn [low cells rounds]; lia. }
    clearbody first.
    assert (FirstFits : fits first) by (unfold fits; lia).
    pose proof (Within first FirstFits) as FirstPromised.
    set (rest := (rounds t - first_rounds split)%Z).
    assert (Rest : 0 <= IZR rest * call_price) by (apply Rmult_le_pos; [apply IZR_le; lia | easy]).
    set (waiting log := context log - IZR rest * call_price + share / 2 *
        (fenced (low t) (high_of t) log + 2 * worth (promised p t) - worth (promised p first))).
    eapply secures_less; [|apply (IH first waiting (share / 2)); try easy; try lia; try lra].
    - pose proof (fenced_mono
          one Hone (low t) (high_of t) (low first) (high_of first) log ltac:(lia) ltac:(lia))
        as Narrower%(Rmult_le_compat_l share); [|easy].
      replace (rounds t) with (rounds first + rest)%Z at 1 by lia.
      unfold waiting, task_value.
      rewrite plus_IZR; lra.
    - intros cell forecast earlier Cell Forecast.
      pose proof (Rises cell forecast earlier ltac:(lia) Forecast).
      pose proof
        (fence_rises one gain Hone Hgain _ _ Low High cell forecast earlier ltac:(lia) Forecast)
        as Fence%(Rmult_le_compat_l share); [|easy].
      unfold waiting, mean in *; lra.
    - intros earlier.
      specialize (OutOfTime earlier).
      pose proof (fenced_range one Hone (low t) (high_of t) earlier).
      unfold waiting; nra.
    - clear time log Remaining.
      intros last time log Last Remaining.
      specialize (Mean last ltac:(lia)).
      apply worth_le in Mean.
      unfold worth in Mean.
      rewrite mult_IZR, !plus_IZR in Mean.
      pose proof (better_part t split last log) as Better.
      cbn [Adversary.attack_of].
      cbv zeta in Better.
      set (chosen := second_part _ _ _) in *.
      assert (Chosen : (low t <= low chosen /\ high_of chosen <= high_of t /\ 1 <= cells chosen /\
          rounds chosen = rest)%Z).
      { unfold chosen, second_part.
        destruct keeps_plus; unfold left_part, right_part, high_of in Inner, Last |- * ;
          cbn [low cells rounds]; unfold high_of; lia. }
      clearbody chosen.
      eapply secures_less; [|apply (IH chosen context share); try easy; try (unfold fits; lia)].
      + replace (rounds chosen) with rest by lia.
        apply (Rmult_le_compat_l share) in Mean, Better; [|easy..].
        unfold waiting, worth in *; lra.
      + intros cell forecast earlier Cell.
        apply Rises; lia.
      + intros final remaining ending Final.
        apply GoesOn; lia.
  Qed.

  (** The whole attack. The price is such that running out of rounds forfeits all that was
      promised. *)
  Theorem player_secures : (1 <= most_rounds)%Z -> price * INR horizon = 2 * top ->
    secures horizon (attack_of (reuse_player p (cell_count gain) most_rounds) horizon []) []
      (worth (promise p (cell_count gain) most_rounds) - IZR most_rounds * call_price).
  Proof.
    intros Rounds Forfeit.
    eapply secures_less; [|apply (task_secures _ _ (fun _ => - 2 * top) 1)]; try easy; try lra.
    - unfold task_value, Calls.clock, Buckets.fenced, Buckets.whole, promised.
      change (fence one _ _ []) with 0%Z.
      change (tally one _ []) with 0%Z.
      rewrite real_0 by easy.
      cbn [cells rounds]; lra.
    - unfold fits, high_of, cell_count; cbn [low cells rounds]; lia.
    - cbn [rounds]; lia.
    - intros cell forecast log _ _.
      unfold mean; lra.
    - intros; lra.
    - intros last time log _ Remaining%le_INR.
      eapply secures_less; [|now apply finished_secures].
      pose proof (fenced_range one Hone (last + 1) (last - 1) log).
      assert (0 <= price * (IZR gain * whole log)) by (apply Rmult_le_pos; nra).
      unfold Calls.clock; nra.
  Qed.
End Tasks.
