(** The mean after T rounds, for any outer layer that draws from a grid. *)

From Coq Require Import ZArith Reals List Lia Lra Psatz.
From Spr Require Import Algorithm5 Sums.
Import ListNotations.
Open Scope R_scope.

Definition draws_within (K : Z) (μ : mixes) : Prop := forall past,
  Forall (fun '(k, w) => (0 <= k <= K)%Z /\ 0 <= w) (μ past) /\ sum_real snd (μ past) = 1.

Section Mean.
  Variables (K : Z) (μ : mixes) (adversary : history -> R).
  Hypotheses (Hμ : draws_within K μ) (Hadversary : is_adversary adversary).
  Notation E := (expected μ adversary).

  Definition possible (T : nat) (past : history) := length past = T /\ within 0 K (map fst past).
  Definition next (F : history -> R) past :=
    sum_real (fun '(k, w) =>
      w * (adversary past * F ((k, 1%Z) :: past) + (1 - adversary past) * F ((k, 0%Z) :: past)))
    (μ past).

  Lemma drawn past k w : In (k, w) (μ past) -> (0 <= k <= K)%Z /\ 0 <= w.
  Proof.
    destruct (Hμ past) as [Each _].
    exact (Forall_in Each).
  Qed.

  (** The mean keeps order and is affine. *)
  Lemma mean_le T :
    forall F G a b, 0 <= a -> (forall past, possible T past -> F past <= a * G past + b) ->
    E T F <= a * E T G + b.
  Proof.
    induction T as [|T IH]; intros F G a b Ha H; [apply H; split; constructor|].
    apply (IH (next F) (next G)); [easy|].
    intros past [Hlength Hpoints].
    destruct (Hμ past) as [_ Total].
    rewrite <- (Rmult_1_r b), <- Total.
    unfold next.
    rewrite <- sum_real_linear.
    apply sum_real_le.
    intros [k w] [Hk Hw]%drawn.
    cbn [snd].
    specialize (Hadversary past).
    assert (After : forall y, F ((k, y) :: past) <= a * G ((k, y) :: past) + b)
      by (intros; apply H; split; [cbn; congruence|now constructor]).
    pose proof (Rmult_le_compat_l (w * adversary past) _ _ ltac:(nra) (After 1%Z)).
    pose proof (Rmult_le_compat_l (w * (1 - adversary past)) _ _ ltac:(nra) (After 0%Z)).
    lra.
  Qed.
End Mean.
