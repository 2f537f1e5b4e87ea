(** Finite sums, and sums grouped by forecast. *)

From Coq Require Import ZArith Reals List Bool Lia Lra ZifyBool.
From Spr Require Import Algorithm1 Counting.
Import ListNotations.
Open Scope Z_scope.

Section Sums.
  Context {A : Type}.
  Implicit Types (g h : A -> Z) (l : list A).

  Lemma sum_cons g x l : sum g (x :: l) = g x + sum g l.
  Proof. reflexivity. Qed.

  Lemma sum_le g h l : (forall x, In x l -> g x <= h x) -> sum g l <= sum h l.
  Proof.
    induction l; intros H; [easy|].
    rewrite !sum_cons.
    apply Z.add_le_mono; auto with datatypes.
  Qed.

  Lemma sum_ext g h l : (forall x, In x l -> g x = h x) -> sum g l = sum h l.
  Proof.
    intros H.
    apply Z.le_antisymm; apply sum_le; intros x ?%H; lia.
  Qed.

  Lemma sum_add g h l : sum (fun x => g x + h x) l = sum g l + sum h l.
  Proof.
    induction l; [easy|].
    rewrite !sum_cons.
    lia.
  Qed.

  Lemma sum_times k g l : sum (fun x => k * g x) l = k * sum g l.
  Proof.
    induction l; [cbn; lia|].
    rewrite !sum_cons.
    lia.
  Qed.

  Lemma sum_const k l : sum (fun _ => k) l = k * size l.
  Proof.
    induction l; [cbn; lia|].
    rewrite sum_cons, size_cons.
    lia.
  Qed.

  Lemma sum_nonneg g l : (forall x, In x l -> 0 <= g x) -> 0 <= sum g l.
  Proof.
    intros H%sum_le.
    now rewrite sum_const in H.
  Qed.

  Lemma sum_app g l k : sum g (l ++ k) = sum g l + sum g k.
  Proof.
    induction l; [easy|].
    cbn [app].
    rewrite !sum_cons.
    lia.
  Qed.

  Lemma sum_count (f : A -> bool) l : sum (fun x => Z.b2z (f x)) l = how_many f l.
  Proof.
    induction l; [easy|].
    rewrite sum_cons, how_many_cons.
    lia.
  Qed.

  Lemma sum_term g l x : (forall y, 0 <= g y) -> In x l -> g x <= sum g l.
  Proof.
    intros H (a & b & ->)%in_split.
    rewrite sum_app, sum_cons.
    pose proof (sum_nonneg g a (fun y _ => H y)).
    pose proof (sum_nonneg g b (fun y _ => H y)).
    lia.
  Qed.

  (** Two functions that differ at one point only. *)
  Lemma sum_update g h l x : NoDup l -> In x l -> (forall y, y <> x -> h y = g y) ->
    sum h l = sum g l + (h x - g x).
  Proof.
    intros Distinct (a & b & ->)%in_split H.
    apply NoDup_remove_2 in Distinct.
    rewrite in_app_iff in Distinct.
    rewrite !sum_app, !sum_cons, (sum_ext h g a), (sum_ext h g b); [lia|..]; intros y ?; apply H;
      intros ->; tauto.
  Qed.

  Lemma sum_real_le (g h : A -> R) l : (forall x, In x l -> (g x <= h x)%R) ->
    (sum_real g l <= sum_real h l)%R.
  Proof.
    induction l; intros H; cbn; [lra|].
    apply Rplus_le_compat; auto with datatypes.
  Qed.

  Lemma sum_real_linear (g h : A -> R) a b l :
    (sum_real (fun x => a * g x + b * h x) l = a * sum_real g l + b * sum_real h l)%R.
  Proof.
    unfold sum_real.
    induction l as [|x l IH]; cbn; rewrite ?IH; lra.
  Qed.

  Lemma sum_real_const k l : sum_real (fun _ => k) l = (k * IZR (size l))%R.
  Proof.
    induction l as [|x l IH]; [cbn; lra|].
    rewrite size_cons, plus_IZR.
    unfold sum_real in *.
    cbn [fold_right].
    lra.
  Qed.

  Lemma IZR_sum g l : IZR (sum g l) = sum_real (fun x => IZR (g x)) l.
  Proof.
    induction l as [|x l IH]; [easy|].
    now rewrite sum_cons, plus_IZR, IH.
  Qed.
End Sums.

Lemma sum_map {A B} (g : B -> Z) (f : A -> B) l : sum g (map f l) = sum (fun x => g (f x)) l.
Proof.
  induction l as [|x l IH]; [easy|].
  cbn [map].
  now rewrite !sum_cons, IH.
Qed.

Lemma sum_flat_map {A B} (g : B -> Z) (f : A -> list B) l :
  sum g (flat_map f l) = sum (fun x => sum g (f x)) l.
Proof.
  induction l as [|x l IH]; [easy|].
  cbn [flat_map].
  now rewrite sum_app, sum_cons, IH.
Qed.

Lemma size_map {A B} (f : A -> B) l : size (map f l) = size l.
Proof.
  unfold size.
  now rewrite map_length.
Qed.

Lemma size_flat_map {A B} (f : A -> list B) k l : (forall x, In x l -> size (f x) <= k) ->
  size (flat_map f l) <= k * size l.
Proof.
  intros H.
  induction l as [|x l IH]; [cbn; lia|].
  cbn [flat_map].
  rewrite size_app, size_cons.
  specialize (IH (fun y Hy => H y (or_intror Hy))).
  specialize (H x (or_introl eq_refl)).
  lia.
Qed.

Lemma NoDup_append {A} (l k : list A) : NoDup l -> NoDup k -> (forall x, In x l -> ~ In x k) ->
  NoDup (l ++ k).
Proof.
  induction 1 as [|x l Hx _ IH]; [easy|].
  intros Hk H.
  cbn.
  constructor; [|auto with datatypes].
  rewrite in_app_iff.
  specialize (H x (or_introl eq_refl)).
  tauto.
Qed.

Lemma NoDup_flat_map {A B} (f : A -> list B) l : NoDup l -> (forall x, NoDup (f x)) ->
  (forall x y b, In x l -> In y l -> In b (f x) -> In b (f y) -> x = y) -> NoDup (flat_map f l).
Proof.
  induction 1 as [|x l Hx _ IH]; [constructor|].
  intros Hf H.
  apply NoDup_append; [easy|eauto with datatypes|].
  intros b Hb (y & Hy & Hb')%in_flat_map.
  apply Hx.
  erewrite (H x y); eauto with datatypes.
Qed.

Section Logs.
  Context {A : Type}.
  Implicit Types (log : list (A * Z)) (g : A -> Z -> Z).

  Lemma in_forecasts log p : In p (forecasts log) <-> In p (map snd log).
  Proof. apply nodup_In. Qed.

  Lemma total_cons r q log g p :
    total_at ((r, q) :: log) g p = (if q =? p then g r p else 0) + total_at log g p.
  Proof. reflexivity. Qed.

  Lemma total_unused log g p : ~ In p (map snd log) -> total_at log g p = 0.
  Proof.
    induction log as [|[r q] log IH]; [easy|].
    cbn [map snd In].
    intros.
    rewrite total_cons, IH by tauto.
    destruct (Z.eqb_spec q p); tauto.
  Qed.

  (** One more round changes one forecast's term of a sum over the forecasts. *)
  Lemma over_forecasts (F : Z -> Z -> Z) r q log g :
    (forall p, F p 0 = 0) ->
    sum (fun p => F p (total_at ((r, q) :: log) g p)) (forecasts ((r, q) :: log)) =
    sum (fun p => F p (total_at log g p)) (forecasts log) +
    (F q (g r q + total_at log g q) - F q (total_at log g q)).
  Proof.
    intros Zero.
    rewrite (sum_update (fun p => F p (total_at log g p)) _ _ q).
    - rewrite total_cons, Z.eqb_refl.
      f_equal.
      unfold forecasts.
      cbn [map snd nodup].
      destruct in_dec; [easy|].
      now rewrite sum_cons, total_unused, Zero.
    - apply NoDup_nodup.
    - apply in_forecasts.
      now left.
    - intros p H.
      rewrite total_cons.
      now destruct (Z.eqb_spec q p); [congruence|].
  Qed.

  Lemma regrouped (weight : Z -> Z) log g :
    sum (fun p => weight p * total_at log g p) (forecasts log) =
      sum (fun r => weight (snd r) * g (fst r) (snd r)) log.
  Proof.
    induction log as [|[r q] log IH]; [easy|].
    rewrite (over_forecasts (fun p x => weight p * x)), IH, sum_cons; cbn [fst snd]; lia.
  Qed.

  (** A spread is the sum over the rounds, each with its forecast's sign. *)
  Lemma spread_signed log g : exists weight, (forall p, -1 <= weight p <= 1) /\
    spread log g = sum (fun r => weight (snd r) * g (fst r) (snd r)) log.
  Proof.
    exists (fun p => Z.sgn (total_at log g p)).
    split; [intros; lia|].
    rewrite <- (regrouped (fun p => Z.sgn (total_at log g p))).
    apply sum_ext.
    intros.
    lia.
  Qed.
End Logs.

Lemma Forall_in {A} {P : A -> Prop} {l x} : Forall P l -> In x l -> P x.
Proof.
  rewrite Forall_forall.
  auto.
Qed.

Lemma forallb_in {A} {f : A -> bool} {l} x : forallb f l = true -> In x l -> f x = true.
Proof.
  rewrite forallb_forall.
  auto.
Qed.

Lemma all_true {A} (f : A -> bool) l : (forall x, In x l -> f x = true) -> forallb f l = true.
Proof. apply forallb_forall. Qed.
