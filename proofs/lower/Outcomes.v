(** Three ways to give the same outcomes: independent chances, a law on sequences, and an adversary
    that gives the chance of a 1 from the earlier outcomes. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz.
From Spr Require Import LowerBound Sums RealSums Laws Rounds.
Import ListNotations.
Open Scope R_scope.

Fixpoint sequences (chances : list R) : law (list Z) :=
  match chances with
  | [] => surely []
  | x :: later =>
    bind (either x 1%Z 0%Z) (fun y => bind (sequences later) (fun ys => surely (y :: ys)))
  end.

Lemma sequences_law chances : are_chances chances -> is_law (sequences chances).
Proof.
  induction 1 as [|x later Hx _ IH]; [apply surely_law|].
  apply bind_law; [now apply either_law|].
  intros y _.
  apply bind_law; [easy|].
  intros ys _.
  apply surely_law.
Qed.

Lemma sequences_spec chances : forall ys, can_be (sequences chances) ys ->
  length ys = length chances /\ within 0 1 ys.
Proof.
  induction chances as [|x later IH].
  - intros ys [<-|[]].
    split; constructor.
  - intros ys (y & Outcome & (rest & [Length Within]%IH & [<-|[]])%can_be_bind)%can_be_bind.
    split; [cbn; congruence|].
    constructor; [|easy].
    destruct Outcome as [<-|[<-|[]]]; easy.
Qed.

Section Forecaster.
  Variable F : forecaster.

  Lemma toss_mean {A} (l : law A) x (V : A -> history -> R) past :
    mean l (fun a => toss F x (V a) past) =
      toss F x (fun later => mean l (fun a => V a later)) past.
  Proof.
    unfold toss.
    rewrite mean_swap.
    apply mean_ext.
    intros k _.
    now rewrite mean_add, !mean_times.
  Qed.

  Lemma toss_mixes x V past : toss F x V past = x * toss F 1 V past + (1 - x) * toss F 0 V past.
  Proof.
    unfold toss.
    rewrite <- !mean_times, <- mean_add.
    apply mean_ext.
    intros k _.
    ring.
  Qed.

  Lemma mean_sequences V chances : forall past,
    mean (sequences chances) (fun ys => tosses F (map IZR ys) V past) = tosses F chances V past.
  Proof.
    induction chances as [|x later IH]; intros past; [cbn; ring|].
    assert (Each : forall y, mean (bind (sequences later) (fun ys => surely (y :: ys)))
        (fun ys => tosses F (map IZR ys) V past) = toss F (IZR y) (tosses F later V) past).
    { intros y.
      rewrite mean_bind, <- (toss_ext _ _ _ _ _ IH), <- toss_mean.
      apply mean_ext.
      intros ys _.
      now rewrite mean_surely. }
    cbn [sequences].
    now rewrite mean_bind, mean_either, !Each, <- toss_mixes.
  Qed.

  (** The mean of [V] after [n] more rounds against an adversary. *)
  Fixpoint onward (adversary : history -> R) (n : nat) (V : history -> R) : history -> R :=
    match n with
    | O => V
    | S n => fun past => toss F (adversary past) (onward adversary n V) past
    end.

  Lemma expected_onward adversary T : forall V,
    expected (draws F) adversary T V = onward adversary T V [].
  Proof.
    induction T as [|T IH]; intros V; [easy|].
    cbn [expected].
    rewrite IH.
    apply (f_equal (fun W => W [])).
    clear IH.
    induction T as [|T IH]; [easy|].
    exact (f_equal (fun W past => toss F (adversary past) W past) IH).
  Qed.

  Lemma onward_reading V later : forall earlier past, length past = length earlier ->
    onward (reading_off (earlier ++ later)) (length later) V past = tosses F (map IZR later) V past.
  Proof.
    induction later as [|y later IH]; intros earlier past Length; [easy|].
    apply mean_ext.
    intros k _.
    replace (reading_off _ past) with (IZR y)
      by (unfold reading_off; now rewrite Length, nth_middle).
    change (earlier ++ y :: later) with (earlier ++ [y] ++ later).
    rewrite app_assoc.
    f_equal; f_equal; apply IH; rewrite app_length; cbn; lia.
  Qed.

  Lemma error_against_sequences chances T : length chances = Z.to_nat T ->
    mean (sequences chances) (fun ys => expected_error F (reading_off ys) T) =
    tosses F chances (fun past => total_error (seen F past)) [].
  Proof.
    intros Length.
    rewrite <- mean_sequences.
    apply mean_ext.
    intros ys [Same _]%sequences_spec.
    unfold expected_error.
    rewrite expected_onward, <- Length, <- Same.
    now apply (onward_reading _ ys []).
  Qed.
End Forecaster.

Section Conditioning.
  Variable outcomes : law (list Z).
  Hypotheses (Law : is_law outcomes) (Bits : forall ys, can_be outcomes ys -> within 0 1 ys).

  (** 1 if the sequence begins with these outcomes, which are latest first, and else 0. *)
  Fixpoint agrees (ys earlier : list Z) : R :=
    match earlier with
    | [] => 1
    | y :: before =>
      let next := IZR (nth (length before) ys 0%Z) in
      agrees ys before * if (y =? 1)%Z then next else 1 - next
    end.

  Let mass earlier := mean outcomes (fun ys => agrees ys earlier).
  Definition next_chance (earlier : list Z) : R := mass (1%Z :: earlier) / mass earlier.

  Lemma mass_nonneg earlier : 0 <= mass earlier.
  Proof.
    apply mean_nonneg; [apply Law|].
    intros ys Within%Bits.
    induction earlier as [|y before IH]; cbn [agrees]; [lra|].
    assert (Next : (0 <= nth (length before) ys 0 <= 1)%Z).
    { destruct (nth_in_or_default (length before) ys 0%Z) as [Listed| ->]; [|easy].
      exact (Forall_in Within Listed). }
    destruct Next as [Low%IZR_le High%IZR_le].
    destruct (y =? 1)%Z; nra.
  Qed.

  (** The chance of a 1, given the earlier outcomes, splits their mass between the two outcomes. *)
  Lemma next_chance_spec earlier : 0 <= next_chance earlier <= 1 /\
    mass earlier * next_chance earlier = mass (1%Z :: earlier) /\
    mass earlier * (1 - next_chance earlier) = mass (0%Z :: earlier).
  Proof.
    assert (Split : mass earlier = mass (1%Z :: earlier) + mass (0%Z :: earlier)).
    { unfold mass.
      rewrite <- mean_add.
      apply mean_ext.
      intros ys _.
      cbn.
      ring. }
    pose proof (mass_nonneg (0%Z :: earlier)) as Zero.
    unfold next_chance.
    destruct (mass_nonneg (1%Z :: earlier)) as [One|None].
    - assert (Cancel : mass earlier * (mass (1%Z :: earlier) / mass earlier) =
        mass (1%Z :: earlier))
        by (field; lra).
      repeat split; nra.
    - rewrite <- None in *.
      unfold Rdiv.
      rewrite Rmult_0_l.
      lra.
  Qed.

  Lemma mass_of_one earlier : mass earlier * next_chance earlier = mass (1%Z :: earlier).
  Proof. apply next_chance_spec. Qed.

  Lemma mass_of_zero earlier : mass earlier * (1 - next_chance earlier) = mass (0%Z :: earlier).
  Proof. apply next_chance_spec. Qed.

  (** By induction on the rounds that are left, with each sequence weighted by its agreement. *)
  Lemma onward_conditioned F V n : forall past,
    mass (map snd past) * onward F (fun past => next_chance (map snd past)) n V past =
    mean outcomes (fun ys => agrees ys (map snd past) * onward F (reading_off ys) n V past).
  Proof.
    induction n as [|n IH]; intros past.
    { rewrite (mean_ext _ _ (fun ys => V past * agrees ys (map snd past))), mean_times.
      - apply Rmult_comm.
      - intros ys _.
        apply Rmult_comm. }
    set (weighted k y ys :=
      agrees ys (map snd ((k, y) :: past)) * onward F (reading_off ys) n V ((k, y) :: past)).
    rewrite (mean_ext outcomes _ (fun ys =>
      mean (draws F past) (fun k => weighted k 1%Z ys + weighted k 0%Z ys))).
    - rewrite mean_swap.
      cbn [onward].
      unfold toss.
      rewrite <- mean_times.
      apply mean_ext.
      intros k _.
      pose proof (mass_of_one (map snd past)) as One.
      pose proof (mass_of_zero (map snd past)) as Zero.
      unfold weighted.
      rewrite mean_add, <- !IH.
      cbn [map snd].
      rewrite <- One, <- Zero.
      ring.
    - intros ys _.
      cbn [onward].
      unfold toss.
      rewrite <- mean_times.
      apply mean_ext.
      intros k _.
      unfold weighted.
      cbn [map snd agrees Z.eqb Pos.eqb].
      rewrite map_length.
      fold (reading_off ys past).
      ring.
  Qed.

  Lemma error_conditioned F T : expected_error F (fun past => next_chance (map snd past)) T =
    mean outcomes (fun ys => expected_error F (reading_off ys) T).
  Proof.
    unfold expected_error.
    rewrite expected_onward, <- (Rmult_1_l (onward _ _ _ _ _)), <- (mean_const outcomes 1) by easy.
    etransitivity; [apply (onward_conditioned F _ _ [])|].
    apply mean_ext.
    intros ys _.
    now rewrite expected_onward, Rmult_1_l.
  Qed.
End Conditioning.
