(** Counts the survivors of one sign in a list of (cell, sign) entries, with no board. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From Spr Require Import Game.
Import ListNotations.
Open Scope Z_scope.

Lemma size_cons {A} (x : A) l : size (x :: l) = size l + 1.
Proof.
  unfold size.
  cbn [length].
  lia.
Qed.

Lemma size_nonneg {A} (l : list A) : 0 <= size l.
Proof.
  unfold size.
  lia.
Qed.

Lemma size_app {A} (l k : list A) : size (l ++ k) = size l + size k.
Proof.
  unfold size.
  rewrite app_length.
  lia.
Qed.

Lemma in_range c first count : In c (range first count) <-> first <= c < first + count.
Proof.
  unfold range.
  rewrite in_map_iff.
  split.
  - intros (k & <- & H).
    apply in_seq in H.
    lia.
  - intros.
    exists (Z.to_nat (c - first)).
    rewrite in_seq.
    lia.
Qed.

Lemma map_distinct {A B} (f : A -> B) l :
  (forall a b, f a = f b -> a = b) -> NoDup l -> NoDup (map f l).
Proof.
  intros Injective.
  induction 1 as [|x l Absent _ IH]; constructor; [|easy].
  now intros (y & ->%Injective & Present)%in_map_iff.
Qed.

Lemma range_distinct first count : NoDup (range first count).
Proof. apply map_distinct; [intros a b; lia | apply seq_NoDup]. Qed.

Lemma size_range first count : 0 <= count -> size (range first count) = count.
Proof.
  unfold size, range.
  rewrite map_length, seq_length.
  lia.
Qed.

Definition how_many {A} (f : A -> bool) (l : list A) : Z := size (filter f l).

Lemma how_many_cons {A} (f : A -> bool) x l : how_many f (x :: l) = how_many f l + Z.b2z (f x).
Proof.
  unfold how_many.
  cbn [filter].
  destruct (f x); rewrite ?size_cons; cbn; lia.
Qed.

Lemma how_many_split {A} (f g h : A -> bool) l :
  (forall x, In x l -> f x = true -> g x = true \/ h x = true) ->
  how_many f l <= how_many g l + how_many h l.
Proof.
  induction l as [|x l IH]; intros H; [reflexivity|].
  rewrite !how_many_cons.
  specialize (IH (fun y Hy => H y (or_intror Hy))).
  specialize (H x (or_introl eq_refl)).
  lia.
Qed.

Lemma how_many_none {A} (f : A -> bool) l : (forall x, In x l -> f x = false) -> how_many f l = 0.
Proof.
  induction l; intros H; [reflexivity|].
  rewrite how_many_cons, IHl, H; auto with datatypes.
Qed.

Lemma how_many_mono {A} (f g : A -> bool) l :
  (forall x, In x l -> f x = true -> g x = true) -> how_many f l <= how_many g l.
Proof.
  intros.
  pose proof (how_many_split f g (fun _ => false) l) as S.
  rewrite (how_many_none (fun _ => false)) in S by auto.
  rewrite Z.add_0_r in S.
  auto.
Qed.

Lemma how_many_at_most {A} (f : A -> bool) l : how_many f l <= size l.
Proof.
  induction l; [reflexivity|].
  rewrite how_many_cons, size_cons.
  lia.
Qed.

Lemma how_many_equal x (b : bool) l : NoDup l -> how_many (fun c => (c =? x) && b) l <= Z.b2z b.
Proof.
  induction 1 as [|c l Hc _ IH]; [cbn; lia|].
  rewrite how_many_cons.
  destruct (Z.eqb_spec c x) as [->|]; [|lia].
  rewrite how_many_none; [lia|].
  intros y Hy.
  destruct (Z.eqb_spec y x); [congruence|easy].
Qed.

Lemma sign_after_spec c sign called placed :
  Board.sign_after c sign called placed =
  if c =? called then placed else if Board.kills c sign called then 0 else sign.
Proof. reflexivity. Qed.

Lemma kills_spec c sign called :
  Board.kills c sign called = ((sign =? -1) && (c <? called)) || ((sign =? 1) && (called <? c)).
Proof.
  unfold Board.kills.
  lia.
Qed.

(** The entries of sign σ that survive, and would also survive a call at the cell σ·y. *)
Fixpoint alive (σ y : Z) (entries : list (Z * Z)) : Z :=
  match entries with
  | [] => 0
  | (c, sign) :: earlier => Z.b2z ((sign =? σ) && (σ * c <? y)) + alive σ (Z.min y (σ * c)) earlier
  end.

Lemma alive_range σ entries : forall y, 0 <= alive σ y entries <= size entries.
Proof.
  induction entries as [|[c s] r IH]; intros; [cbn; lia|].
  rewrite size_cons.
  cbn [alive].
  specialize (IH (Z.min y (σ * c))).
  lia.
Qed.

Lemma alive_mono σ entries : forall x y, x <= y -> alive σ x entries <= alive σ y entries.
Proof.
  induction entries as [|[c s] r IH]; intros; cbn [alive]; [lia|].
  specialize (IH (Z.min x (σ * c)) (Z.min y (σ * c))).
  lia.
Qed.

Lemma alive_none σ entries : forall y,
  Forall (fun e => snd e <> σ \/ y <= σ * fst e) entries -> alive σ y entries = 0.
Proof.
  induction entries as [|[c s] r IH]; intros y H; [easy|].
  inversion_clear H as [|? ? Hc Hr].
  cbn in *.
  rewrite IH; [lia|].
  revert Hr.
  apply Forall_impl.
  lia.
Qed.

Definition pairs {s} (entries : list (entry s)) := map (fun e => (cell_at e, sign_at e)) entries.

(** Each sign on the board of a transcript is one of its surviving entries. *)
Lemma board_alive {s} σ cells (entries : list (entry s)) : is_sign σ -> NoDup cells -> forall y,
  how_many (fun c => (board_of entries c =? σ) && (σ * c <? y)) cells <= alive σ y (pairs entries).
Proof.
  intros Hσ Hcells.
  unfold is_sign in Hσ.
  induction entries as [|e r IH]; intros y.
  - rewrite how_many_none; [easy|].
    cbn [board_of].
    lia.
  - cbn [pairs map alive board_of].
    eapply Z.le_trans.
    2: apply Z.add_le_mono; [apply (how_many_equal (cell_at e)), Hcells | apply IH].
    apply how_many_split.
    intros c _.
    rewrite sign_after_spec, kills_spec.
    destruct (Z.eqb_spec c (cell_at e)) as [->|]; [lia|].
    destruct (_ || _) eqn:?; destruct Hσ as [-> | ->]; lia.
Qed.
