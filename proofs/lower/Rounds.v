(** A forecaster against outcomes that are independent, each with a given chance. *)

From Coq Require Import ZArith Reals List Lia Lra Psatz.
From Spr Require Import Forecasters Sums RealSums Laws.
Import ListNotations.
Open Scope R_scope.

Definition are_chances : list R -> Prop := Forall (fun x => 0 <= x <= 1).

Lemma repeated_chances x n : 0 <= x <= 1 -> are_chances (repeat x n).
Proof.
  intros Hx.
  apply Forall_forall.
  now intros y ->%repeat_spec.
Qed.

(** A sum over the forecasts that were made, of a function of each and its error. *)
Definition tally (f : R -> R -> R) (log : list (R * Z)) : R :=
  sum_real (fun p => f p (error_at log p)) (nodup Req_EM_T (map fst log)).

Lemma error_unused log p : ~ In p (map fst log) -> error_at log p = 0.
Proof.
  intros Unused.
  apply sum_real_zero.
  intros [q y] Listed%(in_map fst).
  now destruct (Req_EM_T q p) as [->|].
Qed.

Lemma error_cons q y log p :
  error_at ((q, y) :: log) p = (if Req_EM_T q p then IZR y - p else 0) + error_at log p.
Proof. reflexivity. Qed.

(** One more round changes one forecast's term. *)
Lemma tally_cons f p y log : f p 0 = 0 ->
  tally f ((p, y) :: log) =
  tally f log + (f p (IZR y - p + error_at log p) - f p (error_at log p)).
Proof.
  intros Zero.
  unfold tally.
  rewrite (sum_real_update (fun q => f q (error_at log q)) _ _ p).
  - rewrite error_cons.
    destruct (Req_EM_T p p); [|easy].
    f_equal.
    cbn [map fst nodup].
    destruct in_dec; [easy|].
    now rewrite sum_real_cons, error_unused, Zero, Rplus_0_l.
  - apply NoDup_nodup.
  - apply nodup_In.
    now left.
  - intros q Other.
    rewrite error_cons.
    destruct (Req_EM_T p q); [congruence|now rewrite Rplus_0_l].
Qed.

Lemma tally_le f g log : (forall p e, f p e <= g p e) -> tally f log <= tally g log.
Proof.
  intros Below.
  now apply sum_real_le.
Qed.

Lemma tally_add f g log : tally (fun p e => f p e + g p e) log = tally f log + tally g log.
Proof. apply sum_real_add. Qed.

Lemma tally_times k f log : tally (fun p e => k * f p e) log = k * tally f log.
Proof. apply sum_real_times. Qed.

Section Rounds.
  Variable F : forecaster.

  (** The mean of [V] after a round whose outcome is 1 with the chance [x], and after several. *)
  Definition toss (x : R) (V : history -> R) (past : history) : R :=
    mean (draws F past) (fun k => x * V ((k, 1%Z) :: past) + (1 - x) * V ((k, 0%Z) :: past)).
  Definition tosses (xs : list R) (V : history -> R) : history -> R := fold_right toss V xs.

  Lemma tosses_app xs ys V : tosses (xs ++ ys) V = tosses xs (tosses ys V).
  Proof. apply fold_right_app. Qed.

  Lemma toss_ext x V W past : (forall later, V later = W later) -> toss x V past = toss x W past.
  Proof.
    intros Same.
    apply mean_ext.
    intros k _.
    now rewrite !Same.
  Qed.

  Lemma tosses_linear xs a V b W : forall past,
    tosses xs (fun later => a * V later + b * W later) past =
    a * tosses xs V past + b * tosses xs W past.
  Proof.
    induction xs as [|x xs IH]; intros past; [easy|].
    change (tosses (x :: xs) ?U) with (toss x (tosses xs U)).
    rewrite (toss_ext _ _ _ _ IH).
    unfold toss.
    rewrite <- !mean_times, <- mean_add.
    apply mean_ext.
    intros k _.
    ring.
  Qed.

  Hypothesis HF : is_forecaster F.

  Lemma toss_above x V past bound :
    (forall k, bound <= x * V ((k, 1%Z) :: past) + (1 - x) * V ((k, 0%Z) :: past)) ->
    bound <= toss x V past.
  Proof.
    intros Each.
    rewrite <- (mean_const (draws F past) bound) at 1 by easy.
    now apply mean_mono; [apply HF|].
  Qed.

  (** The mean keeps order, up to a constant. *)
  Lemma tosses_mono xs V W c : are_chances xs -> (forall later, V later + c <= W later) ->
    forall past, tosses xs V past + c <= tosses xs W past.
  Proof.
    intros Chances Below.
    induction Chances as [|x xs Hx _ IH]; intros past; [easy|].
    change (tosses (x :: xs) ?U) with (toss x (tosses xs U)).
    unfold toss.
    rewrite <- (mean_const (draws F past) c), <- mean_add by easy.
    apply mean_mono; [apply HF|].
    intros k _.
    pose proof (IH ((k, 1%Z) :: past)) as AfterOne.
    pose proof (IH ((k, 0%Z) :: past)) as AfterZero.
    nra.
  Qed.

  Lemma tosses_le xs V W past : are_chances xs -> (forall later, V later <= W later) ->
    tosses xs V past <= tosses xs W past.
  Proof.
    intros Chances Below.
    rewrite <- (Rplus_0_r (tosses xs V past)).
    apply tosses_mono; [easy|].
    intros later.
    now rewrite Rplus_0_r.
  Qed.

  (** If no round lowers the mean of [V n], for n rounds to go, then all of them do not. *)
  Lemma tosses_keep x (V : nat -> history -> R) : 0 <= x <= 1 ->
    (forall n past, V (S n) past <= toss x (V n) past) ->
    forall n past, V n past <= tosses (repeat x n) (V O) past.
  Proof.
    intros Hx Step.
    induction n as [|n IH]; intros past; [apply Rle_refl|].
    eapply Rle_trans; [apply Step|].
    apply (tosses_le [x]); [now constructor|easy].
  Qed.

  Lemma tosses_nonneg xs V past : are_chances xs -> (forall later, 0 <= V later) ->
    0 <= tosses xs V past.
  Proof.
    intros Chances Nonneg.
    pose proof (tosses_linear xs 0 V 0 V past) as Zero.
    eapply Rle_trans; [|apply (tosses_le xs (fun later => 0 * V later + 0 * V later))]; try easy.
    - lra.
    - intros later.
      specialize (Nonneg later).
      lra.
  Qed.
End Rounds.
