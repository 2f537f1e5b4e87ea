(** Means over finitely many values, and means given a key. *)

From Coq Require Import ZArith Reals List Lia Lra Psatz.
From Spr Require Import Forecasters Sums RealSums.
Import ListNotations.
Open Scope R_scope.

Definition indicator (b : bool) : R := if b then 1 else 0.

Lemma indicator_within b : 0 <= indicator b <= 1.
Proof. destruct b; cbn; lra. Qed.

Definition can_be {A} (l : law A) (a : A) : Prop := In a (map fst l).
Definition is_measure {A} (l : law A) : Prop := Forall (fun '(_, w) => 0 <= w) l.
Definition surely {A} (a : A) : law A := [(a, 1)].
Definition bind {A B} (l : law A) (f : A -> law B) : law B :=
  flat_map (fun '(a, w) => map (fun '(b, v) => (b, w * v)) (f a)) l.
Definition either {A} (chance : R) (a b : A) : law A := [(a, chance); (b, 1 - chance)].

Section Means.
  Context {A : Type}.
  Implicit Types (l : law A) (F G : A -> R).

  Lemma mean_ext l F G : (forall a, can_be l a -> F a = G a) -> mean l F = mean l G.
  Proof.
    intros Same.
    apply sum_real_ext.
    intros [a w] Listed%(in_map fst).
    now rewrite Same.
  Qed.

  Lemma mean_mono l F G : is_measure l -> (forall a, can_be l a -> F a <= G a) ->
    mean l F <= mean l G.
  Proof.
    intros Measure Below.
    apply sum_real_le.
    intros [a w] Listed.
    apply Rmult_le_compat_l; [exact (Forall_in Measure Listed)|].
    exact (Below a (in_map fst _ _ Listed)).
  Qed.

  Lemma mean_add l F G : mean l (fun a => F a + G a) = mean l F + mean l G.
  Proof.
    unfold mean.
    rewrite <- sum_real_add.
    apply sum_real_ext.
    intros [a w] _.
    ring.
  Qed.

  Lemma mean_times l k F : mean l (fun a => k * F a) = k * mean l F.
  Proof.
    unfold mean.
    rewrite <- sum_real_times.
    apply sum_real_ext.
    intros [a w] _.
    ring.
  Qed.

  Lemma mean_of_const l k : mean l (fun _ => k) = k * sum_real snd l.
  Proof.
    rewrite <- sum_real_times.
    apply sum_real_ext.
    intros [a w] _.
    apply Rmult_comm.
  Qed.

  Lemma mean_const l k : is_law l -> mean l (fun _ => k) = k.
  Proof.
    intros [_ Total].
    now rewrite mean_of_const, Total, Rmult_1_r.
  Qed.

  Lemma mean_nonneg l F : is_measure l -> (forall a, can_be l a -> 0 <= F a) -> 0 <= mean l F.
  Proof.
    intros Measure Each%mean_mono; [|easy].
    now rewrite mean_of_const, Rmult_0_l in Each.
  Qed.

  Lemma mean_surely a F : mean (surely a) F = F a.
  Proof.
    cbn.
    ring.
  Qed.

  Lemma mean_either chance a b F : mean (either chance a b) F = chance * F a + (1 - chance) * F b.
  Proof.
    cbn.
    ring.
  Qed.

  Lemma surely_law (a : A) : is_law (surely a).
  Proof. split; [repeat constructor|cbn]; lra. Qed.

  Lemma either_law chance (a b : A) : 0 <= chance <= 1 -> is_law (either chance a b).
  Proof.
    intros Chance.
    split; [|cbn; lra].
    constructor; [|constructor; [|constructor]]; lra.
  Qed.
End Means.

Lemma mean_bind {A B} (l : law A) (f : A -> law B) F :
  mean (bind l f) F = mean l (fun a => mean (f a) F).
Proof.
  unfold mean, bind.
  rewrite sum_real_flat_map.
  apply sum_real_ext.
  intros [a w] _.
  rewrite sum_real_map, <- sum_real_times.
  apply sum_real_ext.
  intros [b v] _.
  ring.
Qed.

Lemma mean_swap {A B} (l : law A) (k : law B) F :
  mean l (fun a => mean k (F a)) = mean k (fun b => mean l (fun a => F a b)).
Proof.
  induction l as [|[a w] l IH].
  - change (0 = mean k (fun _ => 0)).
    now rewrite mean_of_const, Rmult_0_l.
  - change (w * mean k (F a) + mean l (fun a => mean k (F a)) =
      mean k (fun b => w * F a b + mean l (fun a => F a b))).
    now rewrite mean_add, mean_times, IH.
Qed.

Lemma can_be_bind {A B} (l : law A) (f : A -> law B) b :
  can_be (bind l f) b -> exists a, can_be l a /\ can_be (f a) b.
Proof.
  intros (pair & <- & ([a w] & First & ([b' v] & <- & Second)%in_map_iff)%in_flat_map)%in_map_iff.
  exists a.
  exact (conj (in_map fst _ _ First) (in_map fst _ _ Second)).
Qed.

Lemma bind_measure {A B} (l : law A) (f : A -> law B) :
  is_measure l -> (forall a, can_be l a -> is_measure (f a)) -> is_measure (bind l f).
Proof.
  intros Measure Each.
  apply Forall_forall.
  intros pair ([a w] & First & ([b v] & <- & Second)%in_map_iff)%in_flat_map.
  apply Rmult_le_pos.
  - exact (Forall_in Measure First).
  - exact (Forall_in (Each a (in_map fst _ _ First)) Second).
Qed.

Lemma bind_law {A B} (l : law A) (f : A -> law B) :
  is_law l -> (forall a, can_be l a -> is_law (f a)) -> is_law (bind l f).
Proof.
  intros Law Each.
  split; [apply bind_measure; [apply Law|apply Each]|].
  rewrite <- (Rmult_1_l (sum_real _ _)), <- mean_of_const, mean_bind.
  rewrite (mean_ext _ _ (fun _ => 1)); [now apply mean_const|].
  intros a Inner%Each.
  now apply mean_const.
Qed.

(** The mean of [V] given the key. *)
Section Given.
  Context {A Key : Type} (equal : forall a b : Key, {a = b} + {a <> b}).
  Variables (l : law A) (key : A -> Key) (V : A -> R).
  Hypotheses (Measure : is_measure l) (HV : forall a, 0 <= V a <= 1).

  Let has (k : Key) (a : A) : R := if equal (key a) k then 1 else 0.
  Definition given (k : Key) : R := mean l (fun a => has k a * V a) / mean l (has k).

  Lemma part_within k : 0 <= mean l (fun a => has k a * V a) <= mean l (has k).
  Proof.
    split; [apply mean_nonneg|apply mean_mono]; try easy.
    all: intros a _.
    all: specialize (HV a).
    all: unfold has.
    all: destruct equal; lra.
  Qed.

  Lemma given_within k : 0 <= given k <= 1.
  Proof.
    unfold given.
    destruct (part_within k) as [[Positive| <-] Below]; [|lra].
    set (part := mean l (fun a => _ * V a)) in *.
    assert (Cancel : part / mean l (has k) * mean l (has k) = part) by (field; lra).
    split; nra.
  Qed.

  (** Beside a factor that depends only on the key, [V] may be replaced by its mean given that. *)
  Lemma mean_given (H : Key -> R) :
    mean l (fun a => H (key a) * given (key a)) = mean l (fun a => H (key a) * V a).
  Proof.
    set (term a b := H (key b) * V b / mean l (has (key b)) * has (key b) a).
    rewrite (mean_ext _ _ (fun a => mean l (term a))), mean_swap.
    - apply sum_real_ext.
      intros [b w] Listed.
      unfold term.
      rewrite mean_times.
      destruct (Forall_in Measure Listed) as [Positive| <-]; [|ring].
      assert (Weighty : w <= mean l (has (key b))).
      { destruct (in_split _ _ Listed) as (front & back & Split).
        assert (Nonneg : forall part : law A, is_measure part -> 0 <= mean part (has (key b))).
        { intros part Part.
          apply mean_nonneg; [easy|].
          intros a _.
          unfold has.
          destruct equal; lra. }
        pose proof Measure as Parts.
        rewrite Split in Parts |- *.
        apply Forall_app in Parts as [Front%Nonneg Back%Forall_inv_tail%Nonneg].
        unfold mean in *.
        rewrite sum_real_app, sum_real_cons.
        unfold has at 2.
        destruct equal; [lra|easy]. }
      change (fun a => has (key b) a) with (has (key b)).
      field.
      lra.
    - intros a _.
      unfold given, Rdiv.
      rewrite (Rmult_comm (mean _ _)), <- Rmult_assoc, <- mean_times.
      apply mean_ext.
      intros b _.
      unfold term.
      unfold has at 2 4.
      destruct (equal (key b) (key a)) as [->|Differ].
      + destruct equal; [lra|easy].
      + destruct equal; [congruence|lra].
  Qed.
End Given.
