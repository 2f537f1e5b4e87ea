(** Finite sums of real numbers. *)

From Coq Require Import ZArith Reals List Lia Lra.
From Spr Require Import Basics Counting Sums.
Import ListNotations.
Open Scope R_scope.

Section Sums.
  Context {A : Type}.
  Implicit Types (g h : A -> R) (l : list A).

  Lemma sum_real_cons g x l : sum_real g (x :: l) = g x + sum_real g l.
  Proof. reflexivity. Qed.

  Lemma sum_real_ext g h l : (forall x, In x l -> g x = h x) -> sum_real g l = sum_real h l.
  Proof.
    intros Same.
    apply Rle_antisym; apply sum_real_le; intros x Equal%Same; lra.
  Qed.

  Lemma sum_real_app g l k : sum_real g (l ++ k) = sum_real g l + sum_real g k.
  Proof.
    induction l as [|x l IH]; [now rewrite Rplus_0_l|].
    cbn [app].
    rewrite !sum_real_cons.
    lra.
  Qed.

  Lemma sum_real_add g h l : sum_real (fun x => g x + h x) l = sum_real g l + sum_real h l.
  Proof.
    induction l as [|x l IH]; [cbn; lra|].
    rewrite !sum_real_cons.
    lra.
  Qed.

  Lemma sum_real_times k g l : sum_real (fun x => k * g x) l = k * sum_real g l.
  Proof.
    induction l as [|x l IH]; [cbn; lra|].
    rewrite !sum_real_cons, IH.
    ring.
  Qed.

  Lemma sum_real_zero g l : (forall x, In x l -> g x = 0) -> sum_real g l = 0.
  Proof.
    intros Zero.
    rewrite (sum_real_ext g (fun _ => 0)), sum_real_const by easy.
    ring.
  Qed.

  Lemma sum_real_nonneg g l : (forall x, In x l -> 0 <= g x) -> 0 <= sum_real g l.
  Proof.
    intros Each%sum_real_le.
    now rewrite sum_real_zero in Each.
  Qed.

  (** Two functions that differ at one point only. *)
  Lemma sum_real_update g h l x : NoDup l -> In x l -> (forall y, y <> x -> h y = g y) ->
    sum_real h l = sum_real g l + (h x - g x).
  Proof.
    intros Distinct (a & b & ->)%in_split Same.
    apply NoDup_remove_2 in Distinct.
    rewrite in_app_iff in Distinct.
    rewrite !sum_real_app, !sum_real_cons, (sum_real_ext h g a), (sum_real_ext h g b); [lra|..].
    all: intros y Hy.
    all: apply Same.
    all: intros ->.
    all: tauto.
  Qed.
End Sums.

Lemma sum_real_map {A B} (g : B -> R) (f : A -> B) l :
  sum_real g (map f l) = sum_real (fun x => g (f x)) l.
Proof.
  induction l as [|x l IH]; [easy|].
  cbn [map].
  now rewrite !sum_real_cons, IH.
Qed.

Lemma sum_real_flat_map {A B} (g : B -> R) (f : A -> list B) l :
  sum_real g (flat_map f l) = sum_real (fun x => sum_real g (f x)) l.
Proof.
  induction l as [|x l IH]; [easy|].
  cbn [flat_map].
  now rewrite sum_real_app, sum_real_cons, IH.
Qed.

Lemma sum_real_swap {A B} (g : A -> B -> R) l k :
  sum_real (fun x => sum_real (g x) k) l = sum_real (fun y => sum_real (fun x => g x y) l) k.
Proof.
  induction l as [|x l IH]; [now rewrite (sum_real_zero _ k)|].
  now rewrite sum_real_cons, IH, <- sum_real_add.
Qed.

(** A sum is at most the rise of any function whose steps are at least its terms. *)
Lemma sum_telescopes (g F : Z -> R) first count : (0 <= count)%Z ->
  (forall i, (first <= i < first + count)%Z -> g i <= F (i + 1)%Z - F i) ->
  sum_real g (range first count) <= F (first + count)%Z - F first.
Proof.
  intros Hcount.
  unfold range.
  rewrite <- (Z2Nat.id count), Nat2Z.id by easy.
  induction (Z.to_nat count) as [|n IH]; intros Steps.
  - rewrite Z.add_0_r.
    cbn.
    lra.
  - rewrite seq_S, map_app, sum_real_app.
    specialize (IH (fun i Hi => Steps i ltac:(lia))).
    specialize (Steps (first + Z.of_nat n)%Z ltac:(lia)).
    replace (first + Z.of_nat (S n))%Z with (first + Z.of_nat n + 1)%Z by lia.
    cbn [map Nat.add sum_real fold_right] in *.
    lra.
Qed.
