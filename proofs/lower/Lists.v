(** Lists of calls. A call's *prefix* is the list up to and including it, latest first. *)

From Coq Require Import ZArith Reals List Bool Lia Lra.
From Spr Require Import Forecasters Sums RealSums Laws.
Import ListNotations.
Open Scope R_scope.

(** The sum over the calls, of a function of each one's past, itself and the later calls. *)
Fixpoint over_calls (f : list R -> R -> list R -> R) (before calls : list R) : R :=
  match calls with
  | [] => 0
  | x :: later => f before x later + over_calls f (x :: before) later
  end.

Definition is_safe (gain side : Z) (x : R) (later : list R) : bool :=
  forallb (fun y => Oblivious.spares y x side gain) later.

(** A labeler gives each prefix a side. A call survives if it is safe for its label. *)
Definition side_of (label : bool) : Z := if label then 1%Z else (-1)%Z.
Definition surviving (gain : Z) (labeler : list R -> bool) : list R -> R :=
  over_calls (fun before x later =>
    indicator (is_safe gain (side_of (labeler (x :: before))) x later)) [].

Lemma spares_spec y x side gain : (1 <= gain)%Z ->
  Oblivious.spares y x side gain = true <-> / (6 * IZR gain) <= IZR side * (y - x).
Proof.
  intros One%IZR_le.
  unfold Oblivious.spares.
  rewrite !mult_IZR.
  assert (Cancel : 6 * IZR gain * / (6 * IZR gain) = 1) by (field; lra).
  destruct Rle_dec; split; intros Given; easy || nra.
Qed.

Lemma over_calls_le f g calls :
  (forall before x later, In x calls -> f before x later <= g before x later) ->
  forall before, over_calls f before calls <= over_calls g before calls.
Proof.
  induction calls as [|x later IH]; intros Below before; [apply Rle_refl|].
  apply Rplus_le_compat; auto with datatypes.
Qed.

Lemma over_calls_const k calls : forall before,
  over_calls (fun _ _ _ => k) before calls = k * INR (length calls).
Proof.
  induction calls as [|x later IH]; intros before; [cbn; ring|].
  cbn [over_calls length].
  rewrite IH, S_INR.
  ring.
Qed.

Lemma over_calls_nonneg f before calls : (forall before x later, 0 <= f before x later) ->
  0 <= over_calls f before calls.
Proof.
  intros Nonneg.
  eapply Rle_trans; [|now apply (over_calls_le (fun _ _ _ => 0))].
  rewrite over_calls_const.
  lra.
Qed.

Lemma over_calls_app f first second : forall before,
  over_calls f before (first ++ second) =
  over_calls (fun before x later => f before x (later ++ second)) before first +
  over_calls f (rev first ++ before) second.
Proof.
  induction first as [|x later IH]; intros before; [now rewrite Rplus_0_l|].
  cbn [app over_calls rev].
  now rewrite IH, <- app_assoc, Rplus_assoc.
Qed.

(** Each call as a value of its own, with the weight 1: its past, itself and the later calls. *)
Fixpoint each_call (before calls : list R) : law (list R * R * list R) :=
  match calls with
  | [] => []
  | x :: later => (before, x, later, 1) :: each_call (x :: before) later
  end.

Lemma each_call_measure calls : forall before, is_measure (each_call before calls).
Proof. induction calls as [|x later IH]; intros before; constructor; [lra|apply IH]. Qed.

Lemma mean_each_call f calls : forall before,
  mean (each_call before calls) f =
    over_calls (fun before x later => f (before, x, later)) before calls.
Proof.
  induction calls as [|x later IH]; intros before; [easy|].
  cbn [over_calls].
  rewrite <- IH, <- (Rmult_1_l (f _)).
  reflexivity.
Qed.

Definition are_calls : list R -> Prop := Forall (fun x => 1 / 3 <= x <= 2 / 3).

Lemma each_call_within calls : forall before past x later, are_calls before -> are_calls calls ->
  can_be (each_call before calls) (past, x, later) -> are_calls (x :: past).
Proof.
  induction calls as [|y calls IH]; intros before past x later Before Calls; [easy|].
  inversion_clear Calls as [|? ? Hy Rest].
  intros [[= <- <- _]|Later]; [now constructor|].
  now apply IH in Later; [|constructor|].
Qed.
