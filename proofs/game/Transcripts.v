(** Reduced transcripts, for any strategy and any list of calls. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From Spr Require Import GameFacts Counting.
Import ListNotations.
Open Scope Z_scope.

Lemma rewinds_spec reading : reading <> Rollback.none -> Rollback.rewinds reading = true.
Proof. now destruct reading. Qed.

Lemma play_snoc s n reading cells c :
  play s n reading (cells ++ [c]) = call n reading (play s n reading cells) c.
Proof.
  unfold play.
  now rewrite fold_left_app.
Qed.

Section Transcripts.
  Context {s : player} (n : Z).
  Implicit Types (entries : list (entry s)) (p : position s).

  (** A call places a sign again, or asks the labeler and adds an entry. *)
  Variant call_case reading (entries : list (entry s)) (l : labeler s) c sign (after : position s)
    : Prop :=
  | sign_is_reused (the_sign : sign = board_of entries c) (is_placed : sign <> 0)
      (the_entries : reduced after = entries) (the_state : state after = l)
  | labeler_is_asked (the_sign : sign = fst (ask n l c)) (the_state : state after = snd (ask n l c))
      (the_entries : reduced after = Build_entry s c sign (state after) :: entries)
      (was_free : reading = Rollback.reuse -> board_of entries c = 0).

  Lemma call_cases reading p c :
    let entries := kept (reduced p) c in
    let p' := call n reading p c in
    let l := if Rollback.rewinds reading then last_saved entries else state p in
    exists sign, board p' = (fun x => Board.sign_after x (board p x) c sign) /\
      call_case reading entries l c sign p'.
  Proof.
    cbv zeta.
    unfold call.
    destruct (_ =? 0) eqn:E.
    - destruct (ask n _ c) as [sign l] eqn:Asked.
      exists sign.
      split; [easy|].
      apply labeler_is_asked; rewrite ?Asked; try reflexivity.
      intros ->.
      cbn in E.
      lia.
    - eexists.
      split; [reflexivity|].
      destruct (Rollback.reuses reading); apply sign_is_reused; reflexivity || lia.
  Qed.

  Lemma kept_suffix entries c : exists dropped, entries = dropped ++ kept entries c.
  Proof.
    induction entries as [|e r [d IH]]; [now exists []|].
    cbn [kept].
    destruct Board.drops; [exists (e :: d); cbn; congruence | now exists []].
  Qed.

  (** A property of each entry and those before it. *)
  Fixpoint each (P : entry s -> list (entry s) -> Prop) entries : Prop :=
    match entries with [] => True | e :: earlier => P e earlier /\ each P earlier end.

  Lemma each_suffix P later entries : each P (later ++ entries) -> each P entries.
  Proof. induction later; cbn; tauto. Qed.

  Lemma each_kept P entries c : each P entries -> each P (kept entries c).
  Proof.
    destruct (kept_suffix entries c) as [d E].
    intros H.
    rewrite E in H.
    now apply each_suffix in H.
  Qed.

  Lemma kept_board entries called c : board_of entries c <> 0 ->
    Board.kills c (board_of entries c) called = false ->
      board_of (kept entries called) c = board_of entries c.
  Proof.
    induction entries as [|e r IH]; [easy|].
    cbn [kept].
    change (Board.drops true) with Board.kills.
    destruct (Board.kills (cell_at e) _ _) eqn:K; [|easy].
    cbn [board_of].
    rewrite sign_after_spec.
    destruct (Z.eqb_spec c (cell_at e)) as [->|]; [congruence|].
    destruct (Board.kills c (board_of r c) (cell_at e)); [easy|exact IH].
  Qed.

  Definition contained p := forall c, board p c <> 0 -> board_of (reduced p) c = board p c.

  Lemma call_contained reading p called : contained p -> contained (call n reading p called).
  Proof.
    intros IH c.
    destruct (call_cases reading p called) as (sign & -> & Cases).
    rewrite sign_after_spec.
    destruct (Z.eqb_spec c called) as [->|Hne].
    - destruct Cases; rewrite the_entries; [easy|].
      cbn [board_of cell_at sign_at].
      now rewrite sign_after_spec, Z.eqb_refl.
    - destruct (Board.kills c _ _) eqn:K; [easy|].
      intros Hsign.
      specialize (IH c Hsign).
      assert (E : board_of (kept (reduced p) called) c = board p c)
        by (rewrite kept_board; congruence).
      destruct Cases; rewrite the_entries; [easy|].
      cbn [board_of cell_at sign_at].
      rewrite sign_after_spec, E, K.
      now destruct (Z.eqb_spec c called).
  Qed.

  Lemma play_contained reading cells : contained (play s n reading cells).
  Proof.
    induction cells using rev_ind; [easy|].
    rewrite play_snoc.
    now apply call_contained.
  Qed.

  Lemma board_entry entries c : board_of entries c <> 0 ->
    exists e, In e entries /\ cell_at e = c /\ sign_at e = board_of entries c.
  Proof.
    induction entries as [|e r IH]; [easy|].
    cbn [board_of].
    rewrite sign_after_spec.
    destruct (Z.eqb_spec c (cell_at e)); [exists e; cbn; auto|].
    destruct Board.kills; [easy|].
    intros H.
    destruct (IH H) as (x & ? & ?).
    exists x.
    cbn; auto.
  Qed.

  Lemma survivors_within_entries entries : survivors n (board_of entries) <= size entries.
  Proof.
    change (how_many (fun c => negb (board_of entries c =? 0)) (range 1 n) <= size entries).
    induction entries as [|e r IH]; [now rewrite how_many_none|].
    rewrite size_cons.
    pose proof (how_many_equal (cell_at e) true _ (range_distinct 1 n)) as One.
    eapply Z.le_trans; [|apply Z.add_le_mono; [exact IH|exact One]].
    apply how_many_split.
    intros c _.
    cbn [board_of].
    rewrite sign_after_spec.
    destruct (c =? cell_at e), Board.kills; auto.
  Qed.

  Lemma survivors_contained p :
    contained p -> survivors n (board p) <= survivors n (board_of (reduced p)).
  Proof.
    intros H.
    apply how_many_mono.
    intros c _ Hc.
    rewrite H; lia.
  Qed.

  Lemma survivors_within_cells b : 0 <= n -> survivors n b <= n.
  Proof.
    intros.
    rewrite <- (size_range 1 n) at 2 by easy.
    apply how_many_at_most.
  Qed.

  (** What holds of each entry when it is added holds of it for good. *)
  Lemma play_each (P : entry s -> list (entry s) -> Prop) reading cells :
    (forall p c sign l, (reading = Rollback.reuse -> board_of (kept (reduced p) c) c = 0) ->
      P (Build_entry s c sign l) (kept (reduced p) c)) -> each P (reduced (play s n reading cells)).
  Proof.
    intros H.
    induction cells as [|c cells IH] using rev_ind; [easy|].
    rewrite play_snoc.
    destruct (call_cases reading (play s n reading cells) c) as (sign & Board & Cases).
    destruct Cases; rewrite the_entries; [|split; auto]; now apply each_kept.
  Qed.

  Lemma kept_twice entries c : kept (kept entries c) c = kept entries c.
  Proof.
    induction entries as [|e r IH]; [easy|].
    cbn [kept].
    destruct Board.drops eqn:E; [easy|].
    cbn [kept].
    now rewrite E.
  Qed.

  Definition replays :=
    each (fun e earlier => ask n (last_saved earlier) (cell_at e) = (sign_at e, saved e)).
  Definition rewound p := replays (reduced p) /\ state p = last_saved (reduced p).

  Lemma call_rewound reading p c :
    reading <> Rollback.none -> rewound p -> rewound (call n reading p c).
  Proof.
    intros R [IH _].
    apply (each_kept _ _ c) in IH.
    unfold rewound.
    destruct (call_cases reading p c) as (sign & Board & Cases).
    rewrite rewinds_spec in Cases by easy.
    destruct Cases; rewrite the_entries, the_state; [easy|].
    rewrite the_sign.
    repeat split; [apply surjective_pairing | easy].
  Qed.

  Lemma play_rewound reading cells : reading <> Rollback.none -> rewound (play s n reading cells).
  Proof.
    intros.
    induction cells using rev_ind; [easy|].
    rewrite play_snoc.
    now apply call_rewound.
  Qed.

  Lemma asked_snoc cells c :
    asked s n (cells ++ [c]) = let a := ask n (last_saved (asked s n cells)) c in
    Build_entry s c (fst a) (snd a) :: asked s n cells.
  Proof.
    unfold asked.
    rewrite fold_left_app.
    cbn.
    now destruct ask.
  Qed.

  Lemma replays_asked entries : replays entries -> entries = asked s n (rev (map cell_at entries)).
  Proof.
    induction entries as [|[c sign l] r IH]; [easy|].
    intros [E H].
    cbn [map rev cell_at sign_at saved] in *.
    now rewrite asked_snoc, <- IH, E.
  Qed.

  Definition on_board entries := within 1 n (map cell_at entries).

  Lemma kept_on_board entries c : on_board entries -> on_board (kept entries c).
  Proof.
    destruct (kept_suffix entries c) as [d E].
    intros H.
    rewrite E in H.
    unfold on_board in H.
    rewrite map_app in H.
    now apply Forall_app in H.
  Qed.

  Lemma call_on_board reading p c : 1 <= c <= n -> on_board (reduced p) ->
    on_board (reduced (call n reading p c)).
  Proof.
    intros Hc H.
    apply (kept_on_board _ c) in H.
    destruct (call_cases reading p c) as (sign & Board & Cases).
    destruct Cases; rewrite the_entries; [|constructor]; easy.
  Qed.

  Lemma play_on_board reading cells :
    within 1 n cells -> on_board (reduced (play s n reading cells)).
  Proof.
    induction cells using rev_ind; [constructor|].
    intros [? H]%Forall_app.
    rewrite play_snoc.
    apply call_on_board; [now inversion H | auto].
  Qed.
End Transcripts.

(** The real board lies within the board of the reduced play. *)
Theorem board_within_reduced : GameFacts.board_within_reduced.
Proof.
  intros s n reading cells.
  apply play_contained.
Qed.

(** So each survivor is an entry, and there are at most min(n, rlen). *)
Theorem survivors_in_reduced : GameFacts.survivors_in_reduced.
Proof.
  intros s n reading cells Hn p.
  pose proof (play_contained n reading cells : contained p) as H.
  split.
  - intros c Hc.
    rewrite <- (H c Hc).
    apply board_entry.
    now rewrite H.
  - pose proof (survivors_contained n p H).
    pose proof (survivors_within_entries n (reduced p)).
    pose proof (survivors_within_cells n (board p) Hn).
    lia.
Qed.

(** An entry is added only on top of one that it does not kill. *)
Theorem reduced_irreducible : GameFacts.reduced_irreducible.
Proof.
  intros s n reading cells entries.
  assert (H : each (fun e earlier => kept earlier (cell_at e) = earlier) entries).
  { apply play_each.
    intros.
    apply kept_twice. }
  clearbody entries.
  split.
  - intros later next e earlier ->.
    apply each_suffix in H as [H _].
    cbn [kept] in H.
    change (Board.drops true) with Board.kills in H.
    destruct Board.kills; [|easy].
    destruct (kept_suffix earlier (cell_at next)) as [d E].
    rewrite H in E.
    apply (f_equal (@length _)) in E.
    rewrite app_length in E.
    cbn in E.
    lia.
  - induction entries as [|e r IH]; [easy|].
    destruct H as [E H].
    cbn [fold_right].
    now rewrite IH, E.
Qed.

(** Rollback restores the state that was saved with the last entry. *)
Theorem rollback_deterministic : GameFacts.rollback_deterministic.
Proof.
  intros s n reading cells R p replayed.
  destruct (play_rewound n reading cells R : rewound n p) as [H E].
  apply replays_asked in H.
  unfold replayed.
  now rewrite <- H.
Qed.

(** Under [reuse] the labeler is asked only where the reduced play has no sign. *)
Theorem reduced_is_legal : GameFacts.reduced_is_legal.
Proof.
  intros s n cells later e earlier E.
  pose proof (play_each n (fun (e : entry s) earlier =>
      board_of earlier (cell_at e) = 0) Rollback.reuse cells)
    as H.
  rewrite E in H.
  apply each_suffix in H; [apply H | auto].
Qed.
