(** From a random list of calls to chances that force a large error. Only those calls are played
    that are likely enough to be safe for both sides, given their prefix. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz.
From Spr Require Import Forecasters Sums RealSums Laws Rounds OneCall Lists Playing.
Import ListNotations.
Open Scope R_scope.

Definition at_least (ω w : R) : bool := if Rle_dec ω w then true else false.

(** One of the J thresholds 1/2, 1/4, ... holds a J-th of the mean of w, but for 2^−J a value. *)
Lemma some_threshold {A} (l : law A) (w : A -> R) (J : nat) :
  is_measure l -> (forall a, w a <= 1) ->
  exists ω, 0 < ω /\
    mean l w <= mean l (fun a => Rmin (w a) (/ 2 ^ J)) +
      INR J * (ω * mean l (fun a => indicator (at_least ω (w a)))).
Proof.
  intros Measure Within.
  induction J as [|J (ω & Positive & IH)].
  - exists 1.
    split; [lra|].
    rewrite Rmult_0_l, Rplus_0_r.
    apply mean_mono; [easy|].
    intros a _.
    rewrite pow_O, Rinv_1.
    now apply Rmin_glb, Within; apply Rle_refl.
  - set (half := / 2 ^ S J).
    assert (Half : 0 < half /\ / 2 ^ J = 2 * half).
    { pose proof (pow_lt 2 J ltac:(lra)) as Power.
      unfold half.
      cbn [pow].
      split; [apply Rinv_0_lt_compat|field]; lra. }
    assert (Step : mean l (fun a => Rmin (w a) (/ 2 ^ J)) <= mean l (fun a => Rmin (w a) half) +
        half * mean l (fun a => indicator (at_least half (w a)))).
    { rewrite <- mean_times, <- mean_add.
      apply mean_mono; [easy|].
      intros a _.
      unfold Rmin, at_least.
      repeat destruct Rle_dec; cbn [indicator]; lra. }
    rewrite S_INR.
    pose proof (pos_INR J) as Count.
    set (old := ω * _) in IH.
    set (new := half * _) in Step.
    destruct (Rle_dec old new); [exists half; fold new|exists ω; fold old].
    all: split; [easy|nra].
Qed.

Section Thinning.
  Variables (gain : Z) (lists : law (list R)) (most : R) (J : nat) (W : R).
  Hypotheses (Hgain : (1 <= gain)%Z) (Hlists : is_law lists).
  Hypothesis Hcalls : forall calls, can_be lists calls ->
    are_calls calls /\ INR (length calls) <= most.
  Hypothesis Hmost : most <= 2 ^ J.
  Hypothesis Survive : forall labeler, W <= mean lists (surviving gain labeler).

  Let all_calls := bind lists (each_call []).
  Let prefix (call : list R * R * list R) := snd (fst call) :: fst (fst call).
  Let safe side (call : list R * R * list R) :=
    indicator (is_safe gain side (snd (fst call)) (snd call)).
  Let safe_chance side := given (list_eq_dec Req_EM_T) all_calls prefix (safe side).
  Let w (π : list R) := Rmin (safe_chance 1%Z π) (safe_chance (-1)%Z π).

  Lemma all_calls_measure : is_measure all_calls.
  Proof.
    apply bind_measure; [apply Hlists|].
    intros calls _.
    apply each_call_measure.
  Qed.

  Lemma mean_all_calls f :
    mean all_calls f = mean lists (over_calls (fun before x later => f (before, x, later)) []).
  Proof.
    unfold all_calls.
    rewrite mean_bind.
    apply mean_ext.
    intros calls _.
    apply mean_each_call.
  Qed.

  Lemma by_prefix side H : mean all_calls (fun call =>
    H (prefix call) * safe_chance side (prefix call)) =
    mean all_calls (fun call => H (prefix call) * safe side call).
  Proof. apply mean_given, all_calls_measure. Qed.

  (** The labeler that takes the less likely side leaves the mean of w. *)
  Lemma smaller_chances : W <= mean all_calls (fun call => w (prefix call)).
  Proof.
    set (labeler π := at_least (safe_chance 1%Z π) (safe_chance (-1)%Z π)).
    eapply Rle_trans; [apply (Survive labeler)|right].
    rewrite (mean_ext all_calls _ (fun call =>
      indicator (labeler (prefix call)) * safe_chance 1%Z (prefix call) +
      indicator (negb (labeler (prefix call))) * safe_chance (-1)%Z (prefix call))).
    - rewrite mean_add, (by_prefix 1 (fun π => indicator (labeler π))).
      rewrite (by_prefix (-1) (fun π => indicator (negb (labeler π)))), <- mean_add.
      rewrite (mean_ext all_calls _ (fun call => safe (side_of (labeler (prefix call))) call)).
      + now rewrite mean_all_calls.
      + intros call _.
        destruct labeler; cbn [negb indicator side_of]; ring.
    - intros call _.
      unfold w, labeler, at_least, Rmin.
      destruct Rle_dec; cbn [negb indicator]; ring.
  Qed.

  Lemma many_are_played : exists ω, 0 < ω /\
    W - 1 <= INR J * (ω * mean all_calls (fun call => indicator (at_least ω (w (prefix call))))).
  Proof.
    destruct (some_threshold all_calls (fun call => w (prefix call)) J all_calls_measure)
      as (ω & Positive & Threshold).
    { intros call.
      eapply Rle_trans; [apply Rmin_l|].
      apply given_within; [apply all_calls_measure|].
      intros other.
      apply indicator_within. }
    exists ω.
    split; [easy|].
    pose proof smaller_chances as Smaller.
    enough (mean all_calls (fun call => Rmin (w (prefix call)) (/ 2 ^ J)) <= 1) by lra.
    eapply Rle_trans; [apply mean_mono; [apply all_calls_measure|intros call _; apply Rmin_r]|].
    rewrite mean_all_calls, <- (mean_const lists 1) by easy.
    apply mean_mono; [apply Hlists|].
    intros calls [_ Few]%Hcalls.
    pose proof (pow_lt 2 J ltac:(lra)) as Power.
    rewrite over_calls_const, <- (Rinv_l (2 ^ J)) by lra.
    apply Rmult_le_compat_l; [left; now apply Rinv_0_lt_compat|lra].
  Qed.

  (** A played call is safe for each side with a chance of ω at least, whatever it has gained. *)
  Lemma played_gains ω F T side : 0 < ω -> is_forecaster F -> is_sign side ->
    let is_played π := at_least ω (w π) in
    ω * mean all_calls (fun call =>
      mean_gain gain is_played F side (fst (fst call)) (snd (fst call))) <=
    mean lists (fun calls =>
      tosses F (closed gain is_played T side calls) (fun past => total_error (seen F past)) []).
  Proof.
    intros Positive HF Side is_played.
    set (H π := mean_gain gain is_played F side (tl π) (hd 0 π)).
    apply Rle_trans with (mean all_calls (fun call => H (prefix call) * safe side call)).
    - rewrite <- by_prefix, <- mean_times.
      apply mean_mono; [apply all_calls_measure|].
      intros [[before x] later] (calls & [Calls _]%Hcalls & Listed)%can_be_bind.
      apply each_call_within in Listed; [|constructor|easy].
      pose proof (mean_gain_nonneg gain is_played Hgain F HF side before x Side Listed) as Nonneg.
      unfold H, prefix.
      cbn [fst snd tl hd].
      destruct (Rle_dec ω (w (x :: before))) as [Likely|Unlikely].
      + rewrite Rmult_comm.
        apply Rmult_le_compat_l; [easy|].
        eapply Rle_trans; [exact Likely|].
        destruct Side as [-> | ->]; [apply Rmin_l|apply Rmin_r].
      + unfold mean_gain.
        replace (is_played (x :: before)) with false
          by (unfold is_played, at_least; now destruct Rle_dec).
        cbn [indicator].
        lra.
    - rewrite mean_all_calls.
      apply mean_mono; [apply Hlists|].
      intros calls [Calls _]%Hcalls.
      now apply safe_gains_within.
  Qed.

  (** If W calls survive against every labeler, some thinning forces g·(W − 1)/(192·J). *)
  Theorem thinning_forces : exists is_played, forall F T, is_forecaster F ->
    IZR gain * (W - 1) / 192 <=
    INR J * mean (either (1 / 2) 1%Z (-1)%Z) (fun side => mean lists (fun calls =>
      tosses F (closed gain is_played T side calls) (fun past => total_error (seen F past)) [])).
  Proof.
    destruct many_are_played as (ω & Positive & Many).
    set (is_played π := at_least ω (w π)).
    exists is_played.
    intros F T HF.
    pose proof (played_gains ω F T 1 Positive HF (or_introl eq_refl)) as Plus.
    pose proof (played_gains ω F T (-1) Positive HF (or_intror eq_refl)) as Minus.
    fold is_played in Plus, Minus.
    cbv zeta in Plus, Minus.
    set (played := mean all_calls _) in Many.
    set (plus := mean all_calls _) in Plus.
    set (minus := mean all_calls _) in Minus.
    assert (Gains : IZR gain / 96 * played <= plus + minus).
    { unfold played, plus, minus.
      rewrite <- mean_add, !mean_all_calls, <- mean_times.
      apply mean_mono; [apply Hlists|].
      intros calls [Calls _]%Hcalls.
      exact (gains_add_up gain is_played Hgain F HF calls Calls). }
    apply (Rmult_le_compat_l ω) in Gains; [|lra].
    apply (Rmult_le_compat_l (IZR gain)) in Many; [|apply IZR_le; lia].
    apply Rle_trans with (INR J * (ω * (IZR gain / 96 * played) / 2)); [lra|].
    apply Rmult_le_compat_l; [apply pos_INR|].
    rewrite mean_either.
    lra.
  Qed.
End Thinning.
