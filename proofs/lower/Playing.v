(** One list of calls, of which only some are played. Whether one is depends only on its prefix. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz.
From Spr Require Import Forecasters Sums RealSums Laws Rounds OneCall Lists.
Import ListNotations.
Open Scope R_scope.

Section Playing.
  Variables (gain : Z) (is_played : list R -> bool).
  Hypothesis Hgain : (1 <= gain)%Z.
  Notation δ := (margin gain).

  (** The chances of the rounds that a prefix has led to, earliest first. *)
  Fixpoint chances_of (prefix : list R) : list R :=
    match prefix with
    | [] => []
    | x :: before => chances_of before ++ if is_played prefix then rounds_of gain x else []
    end.

  Lemma chances_within prefix : are_calls prefix -> are_chances (chances_of prefix).
  Proof.
    induction 1 as [|x before Hx _ IH]; [constructor|].
    apply Forall_app.
    split; [easy|].
    destruct is_played; [apply repeated_chances; lra|constructor].
  Qed.

  Lemma chances_few prefix :
    (length (chances_of prefix) <= length prefix * Z.to_nat (Oblivious.rounds_a_call gain))%nat.
  Proof.
    induction prefix as [|x before IH]; [easy|].
    cbn [chances_of length].
    rewrite app_length.
    destruct is_played; [unfold rounds_of; rewrite repeat_length|cbn [length]]; lia.
  Qed.

  (** The calls, and then one outcome up to the horizon. *)
  Definition closed (T : nat) (side : Z) (calls : list R) : list R :=
    let played := chances_of (rev calls) in
    played ++ repeat (IZR (Oblivious.closing_outcome side)) (T - length played).

  Variable F : forecaster.
  Hypothesis HF : is_forecaster F.

  Let after (prefix : list R) (V : history -> R) : R := tosses F (chances_of prefix) V [].
  Notation at_end V := (fun past => V (seen F past)).

  (** The mean gain of a call, or 0 if it is not played. It depends only on the prefix. *)
  Definition mean_gain (side : Z) (before : list R) (x : R) : R :=
    indicator (is_played (x :: before)) * after before (gain_of F gain (IZR side) x).

  Lemma side_real side : is_sign side -> is_side (IZR side).
  Proof. intros [-> | ->]; [now left|now right]. Qed.

  Lemma mean_gain_nonneg side before x : is_sign side -> are_calls (x :: before) ->
    0 <= mean_gain side before x.
  Proof.
    intros Side%side_real Calls.
    inversion_clear Calls as [|? ? Hx Before%chances_within].
    apply Rmult_le_pos; [apply indicator_within|].
    apply tosses_nonneg; [easy..|].
    intros later.
    apply gain_nonneg; easy || lra.
  Qed.

  Lemma after_played before x V : is_played (x :: before) = true ->
    after (x :: before) V = after before (tosses F (rounds_of gain x) V).
  Proof.
    intros Played.
    unfold after.
    cbn [chances_of].
    now rewrite Played, tosses_app.
  Qed.

  Lemma after_dropped before x V : is_played (x :: before) = false ->
    after (x :: before) V = after before V.
  Proof.
    intros Dropped.
    unfold after.
    cbn [chances_of].
    now rewrite Dropped, app_nil_r.
  Qed.

  (** The gains of the safe calls add up. While all the calls that remain lie beyond z, what is
      behind z stays; a safe call moves z past itself, and adds its gain. *)
  Lemma safe_gains_stay side : is_sign side -> let σ := IZR side in
    forall calls before z, are_calls calls -> are_calls before ->
    Forall (fun x => σ * z + δ <= σ * x) calls ->
      σ * z <= σ * IZR (Oblivious.closing_outcome side) ->
    after before (at_end (behind σ z)) +
      over_calls (fun before x later =>
        mean_gain side before x * indicator (is_safe gain side x later))
        before calls <=
    after (rev calls ++ before) (at_end (behind σ (IZR (Oblivious.closing_outcome side)))).
  Proof.
    intros Side σ.
    pose proof (side_real side Side : is_side σ) as Hσ.
    destruct (margin_spec gain Hgain) as (One & Margin & Twelfth).
    induction calls as [|x later IH]; intros before z Calls Before Beyond Within.
    all: pose proof (chances_within before Before) as Chances.
    { rewrite Rplus_0_r.
      apply tosses_le; [easy..|].
      intros past.
      now apply behind_mono. }
    inversion_clear Calls as [|? ? Hx Later].
    inversion_clear Beyond as [|? ? First Rest].
    specialize (IH (x :: before)).
    cbn [rev over_calls].
    rewrite <- app_assoc, <- Rplus_assoc.
    unfold mean_gain at 1.
    destruct (is_played (x :: before)) eqn:Played; [destruct (is_safe gain side x later) eqn:Safe|].
    all: cbn [indicator].
    - (* The call is played, and safe. *)
      eapply Rle_trans; [apply Rplus_le_compat_r|apply (IH (x + σ * δ)); [easy|now constructor|..]].
      + rewrite after_played, Rmult_1_r, <- (Rmult_1_l (after before (at_end _))) by easy.
        unfold after.
        rewrite <- tosses_linear.
        apply tosses_le; [easy..|].
        intros past.
        pose proof (behind_mono σ z (x - σ * δ) (seen F past)) as Further.
        unfold gain_of.
        fold σ.
        destruct Hσ as [Sign|Sign]; rewrite Sign in *; lra.
      + apply Forall_forall.
        intros y Spared%(forallb_in y Safe)%spares_spec; [|easy].
        fold σ in Spared.
        replace (/ (6 * IZR gain)) with (2 * δ) in Spared by (unfold margin; field; lra).
        destruct Hσ as [Sign|Sign]; rewrite Sign in *; lra.
      + unfold σ.
        destruct Side as [-> | ->]; cbn; nra.
    - (* It is played, and not safe. *)
      eapply Rle_trans; [apply Rplus_le_compat_r|apply (IH z); [easy|now constructor|easy..]].
      rewrite after_played, Rmult_0_r, Rplus_0_r by easy.
      apply tosses_le; [easy..|].
      intros past.
      apply behind_stays; easy || lra.
    - (* It is not played. *)
      eapply Rle_trans; [apply Rplus_le_compat_r|apply (IH z); [easy|now constructor|easy..]].
      rewrite after_dropped by easy.
      lra.
  Qed.

  (** The closing outcome keeps the errors of its side, so the safe calls' gains are in CalErr. *)
  Lemma safe_gains_within T side calls : is_sign side -> are_calls calls ->
    over_calls (fun before x later =>
      mean_gain side before x * indicator (is_safe gain side x later))
      [] calls <=
    tosses F (closed T side calls) (at_end total_error) [].
  Proof.
    intros Side Calls.
    pose proof (side_real side Side) as Hσ.
    destruct (margin_spec gain Hgain) as (One & Margin & Twelfth).
    set (closing := IZR (Oblivious.closing_outcome side)).
    assert (Closing : 0 <= closing <= 1) by (unfold closing; destruct Side as [-> | ->]; cbn; lra).
    eapply Rle_trans; [|eapply Rle_trans].
    2: apply (safe_gains_stay side Side calls [] (1 - closing)); [easy|constructor|..].
    - change (after [] _) with 0.
      lra.
    - revert Calls.
      apply Forall_impl.
      intros x Hx.
      unfold closing.
      destruct Side as [-> | ->]; cbn; nra.
    - unfold closing.
      destruct Side as [-> | ->]; cbn; lra.
    - unfold closed.
      rewrite app_nil_r, tosses_app.
      apply tosses_le; [easy|now apply chances_within, Forall_rev|].
      intros past.
      eapply Rle_trans; [apply (behind_stays F HF _ closing closing); easy || lra|].
      apply tosses_le; [easy|now apply repeated_chances|].
      intros later.
      now apply behind_within.
  Qed.

  (** Each played call gains g/96, since the growths of the whole error add up to at least 0. *)
  Lemma gains_add_up calls : are_calls calls ->
    IZR gain / 96 * over_calls (fun before x _ => indicator (is_played (x :: before))) [] calls <=
    over_calls (fun before x _ => mean_gain 1 before x + mean_gain (-1) before x) [] calls.
  Proof.
    intros Calls.
    enough (General : forall before, are_calls before ->
      IZR gain / 96 * over_calls (fun before x _ =>
        indicator (is_played (x :: before))) before calls <=
      over_calls (fun before x _ => mean_gain 1 before x + mean_gain (-1) before x) before calls +
      after before (at_end total_error) / 2).
    { specialize (General [] (Forall_nil _)).
      change (after [] _) with 0 in General.
      lra. }
    induction Calls as [|x later Hx _ IH]; intros before Before.
    all: pose proof (chances_within before Before) as Chances.
    all: cbn [over_calls].
    { enough (0 <= after before (at_end total_error)) by lra.
      apply tosses_nonneg; [easy..|].
      intros past.
      pose proof (behind_within 1 0 (seen F past) (or_introl eq_refl)) as Within.
      lra. }
    specialize (IH (x :: before) (Forall_cons _ Hx Before)).
    unfold mean_gain at 1 2.
    destruct (is_played (x :: before)) eqn:Played; cbn [indicator].
    - rewrite after_played in IH by easy.
      pose proof (tosses_mono F HF (chances_of before)
        (fun past => 1 * tosses F (rounds_of gain x) (at_end total_error) past +
          -1 * total_error (seen F past))
        (fun past => 2 * gain_of F gain 1 x past + 2 * gain_of F gain (-1) x past)
        (IZR gain / 48) Chances) as Gains.
      lapply Gains; [intros Mean|].
      + specialize (Mean []).
        rewrite !tosses_linear in Mean.
        unfold after in *.
        lra.
      + intros past.
        pose proof (call_gains F gain HF Hgain x Hx _ past eq_refl) as Call.
        lra.
    - rewrite after_dropped in IH by easy.
      lra.
  Qed.
End Playing.
