(** The shape of a labeler's tree, for any strategy that keeps simple laws at one node. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From Spr Require Import Lemma6 Counting Transcripts.
Import ListNotations.
Open Scope Z_scope.

Section Shapes.
  Variable s : strategy.

  (** [ok c t]: the counters fit a node that has had at most t calls. [inner c] counts the calls of
      a child over the whole interval, if there is one. [near a b]: a child of a node of bias a may
      have the bias b. *)
  Variables (ok : counters s -> Z -> Prop) (inner : counters s -> Z) (near : Z -> Z -> Prop).

  Record lawful_move (c : counters s) (t : Z) (m : @Tree.Move (counters s)) : Prop := {
    stays_ok : ok (Tree.counters m) (t + 1);
    children_near : forall b, near b (b + Tree.left_shift m) /\ near b (b + Tree.right_shift m) /\
      near b (Tree.child_bias b m);
    wide_child : Tree.whole m = true ->
      1 <= inner (Tree.counters m) /\ 2 * inner (Tree.counters m) <= t + 1 /\
      (Tree.reset m = true \/ 0 < inner c /\ inner (Tree.counters m) = inner c + 1);
    half_children : Tree.whole m = false ->
      inner (Tree.counters m) = 0 /\ (Tree.reset m = true \/ inner c = 0) }.

  Record lawful_strategy : Prop := {
    fresh_ok : ok (fresh s) 0 /\ inner (fresh s) = 0;
    ok_later : forall c t t', ok c t -> t <= t' -> ok c t';
    near_itself : forall b, near b b;
    moves_lawfully : forall c t half, ok c t -> 0 <= half <= 1 -> lawful_move c t (step s c half) }.

  Hypothesis Hlawful : lawful_strategy.

  Definition bias_of (t : tree s) := match t with Fresh b | Node b _ _ _ => b end.

  (** A tree over the cells low..high that has had at most t calls. *)
  Inductive fits (low high t : Z) : tree s -> Prop :=
  | fresh_fits b : fits low high t (Fresh b)
  | halves_fit b c l r : low < high -> ok c t -> inner c = 0 ->
      near b (bias_of l) -> near b (bias_of r) ->
      fits low (Tree.midpoint low high) t l -> fits (Tree.midpoint low high + 1) high t r ->
      fits low high t (Node b c l r)
  | whole_fits b c l unused : low < high -> ok c t -> 1 <= inner c -> 2 * inner c <= t ->
      near b (bias_of l) -> near b unused -> fits low high (inner c) l ->
      fits low high t (Node b c l (Fresh unused)).

  Lemma midpoint_between low high : low < high -> low <= Tree.midpoint low high < high.
  Proof.
    unfold Tree.midpoint.
    Z.div_mod_to_equations.
    lia.
  Qed.

  Lemma fits_later low high t tree : fits low high t tree -> forall t', t <= t' ->
    fits low high t' tree.
  Proof.
    pose proof (ok_later Hlawful) as Later.
    induction 1; intros t' Ht.
    - apply fresh_fits.
    - apply halves_fit; eauto.
    - apply whole_fits; eauto; lia.
  Qed.

  (** What [parts] gives of a tree that fits. *)
  Record parts_fit (low high t b : Z) (c : counters s) (l r : tree s) : Prop := {
    counters_ok : ok c t;
    biases_near : near b (bias_of l) /\ near b (bias_of r);
    if_halves : inner c = 0 ->
      fits low (Tree.midpoint low high) t l /\ fits (Tree.midpoint low high + 1) high t r;
    if_whole : 0 < inner c -> fits low high (inner c) l /\ r = Fresh (bias_of r) }.

  Lemma fits_parts low high t tree : 0 <= t -> fits low high t tree ->
    let '(b, c, l, r) := parts tree in b = bias_of tree /\ parts_fit low high t b c l r.
  Proof.
    destruct (fresh_ok Hlawful) as [Start Empty].
    pose proof (near_itself Hlawful).
    pose proof (ok_later Hlawful _ _ t Start).
    intros Ht [b|b c l r|b c l unused]; cbn [parts].
    all: repeat split; auto using fresh_fits; lia.
  Qed.

  (** An answer keeps the tree's bias and shape, with one more call. *)
  Lemma answer_fits cell fuel : forall tree low high t, low <= high -> 0 <= t ->
    fits low high t tree ->
    let after := snd (answer fuel tree low high cell) in
    fits low high (t + 1) after /\ bias_of after = bias_of tree.
  Proof.
    induction fuel as [|fuel IH]; intros tree low high t Hspan Ht Fits.
    all: assert (Unchanged : fits low high (t + 1) tree) by (eapply fits_later; [eassumption|lia]).
    1: easy.
    pose proof (fits_parts _ _ _ _ Ht Fits) as Parts.
    cbn [answer].
    destruct (parts tree) as [[[b c] l] r].
    destruct Parts as [-> [Ok [Near_l Near_r] Halves Whole]].
    destruct (Z.eqb_spec low high) as [|Inner]; [easy|].
    pose proof (midpoint_between low high ltac:(lia)) as Middle.
    set (half := Tree.half_of _ _).
    assert (Hhalf : 0 <= half <= 1) by (unfold half, Tree.half_of; destruct Z.leb; lia).
    destruct (moves_lawfully Hlawful c t half Ok Hhalf) as [Ok' Near Wide Split].
    destruct (Near (bias_of tree)) as (Near_left & Near_right & Near_child).
    set (m := step s c half) in *.
    destruct (Tree.answered m); [cbn [negb]|easy].
    set (l' := if Tree.reset m then _ else l).
    set (r' := if Tree.reset m then _ else r).
    set (renewed (child : TreeLabelers.tree s) :=
        if Tree.renew m then Fresh (Tree.child_bias (bias_of tree) m) else child).
    fold (renewed l') (renewed r').
    assert (Near' : near (bias_of tree) (bias_of l') /\ near (bias_of tree) (bias_of r')).
    { unfold l', r'.
      now destruct (Tree.reset m). }
    assert (Asked : forall child a z u, a <= z ->
        0 <= u -> fits a z u child -> near (bias_of tree) (bias_of child) ->
        let after := snd (answer fuel (renewed child) a z cell) in
        fits a z (u + 1) after /\ near (bias_of tree) (bias_of after)).
    { intros child a z u Haz Hu Child Near_it.
      destruct (IH (renewed child) a z u Haz Hu) as [After Bias].
      - unfold renewed.
        destruct (Tree.renew m); auto using fresh_fits.
      - cbv zeta.
        rewrite Bias.
        split; [easy|].
        unfold renewed.
        now destruct (Tree.renew m). }
    destruct (Tree.whole m); cbn [orb snd].
    - destruct (Wide eq_refl) as (Some & Few & Origin).
      assert (Before : fits low high (inner (Tree.counters m) - 1) l' /\ r' = Fresh (bias_of r')).
      { unfold l', r'.
        destruct (Tree.reset m); [auto using fresh_fits|].
        destruct Origin as [|[Had ->]]; [easy|].
        rewrite Z.add_simpl_r.
        auto. }
      destruct Before as [Child Unused].
      apply Asked in Child as [Child Near_it]; [|lia|lia|easy].
      rewrite Z.sub_add in Child.
      rewrite Unused.
      split; [|easy].
      apply whole_fits; easy || lia.
    - destruct (Split eq_refl) as (None & Origin).
      assert (Before : fits low (Tree.midpoint low high) t l' /\
          fits (Tree.midpoint low high + 1) high t r').
      { unfold l', r'.
        destruct (Tree.reset m); [auto using fresh_fits|].
        destruct Origin; [easy|auto]. }
      destruct Before as [Left Right].
      destruct (half =? 0); cbn [snd]; (split; [|easy]).
      + apply Asked in Left as [Left Near_it]; [|lia|lia|easy].
        apply fits_later with (t' := t + 1) in Right; [|lia].
        apply halves_fit; easy || lia.
      + apply Asked in Right as [Right Near_it]; [|lia|lia|easy].
        apply fits_later with (t' := t + 1) in Left; [|lia].
        apply halves_fit; easy || lia.
  Qed.

  Definition shapely (n t : Z) (tree : tree s) := fits 1 n t tree /\ bias_of tree = 0.

  Lemma span_positive n : 1 <= n -> 1 <= span s n.
  Proof.
    unfold span.
    pose proof (Z.pow_pos_nonneg 2 (Z.log2_up n) ltac:(lia) (Z.log2_up_nonneg n)).
    destruct (padded s); lia.
  Qed.

  (** Every tree of a play, the saved ones too, has that shape. *)
  Lemma play_shapely : of_every_tree s shapely.
  Proof.
    intros n reading cells Hn _.
    cbv zeta.
    assert (New : forall t, shapely (span s n) t (fst (new_labeler s))).
    { split; [apply fresh_fits|easy]. }
    induction cells as [|c cells IH] using rev_ind; [repeat constructor|].
    rewrite play_snoc, size_app.
    change (size [c]) with 1.
    set (p := play s n reading cells) in *.
    set (old (l : labeler s) := shapely (span s n) (size cells) (fst l)) in *.
    set (new (l : labeler s) := shapely (span s n) (size cells + 1) (fst l)).
    assert (Ages : forall l, old l -> new l).
    { intros l [Fits Bias].
      split; [eapply fits_later; [eassumption|lia]|easy]. }
    apply Forall_cons_iff in IH as [State Saved].
    assert (Kept : Forall old (map saved (kept (reduced p) c))).
    { destruct (kept_suffix (reduced p) c) as [dropped Suffix].
      rewrite Suffix, map_app in Saved.
      now apply Forall_app in Saved. }
    destruct (call_cases n reading p c) as (sign & Board & Cases).
    set (l := if Rollback.rewinds reading then _ else _) in Cases.
    assert (Restored : old l).
    { unfold l.
      destruct (Rollback.rewinds reading); [|easy].
      destruct (kept (reduced p) c); [apply New|now inversion Kept]. }
    apply (Forall_impl _ Ages) in Kept.
    destruct Cases; rewrite the_entries.
    1: rewrite the_state; now apply Forall_cons; [apply Ages|].
    assert (After : new (state (call n reading p c))).
    { rewrite the_state.
      destruct Restored as [Fits Bias].
      unfold new, shapely.
      rewrite <- Bias.
      apply answer_fits; auto using span_positive, size_nonneg. }
    now repeat apply Forall_cons.
  Qed.

  Lemma nodes_positive (tree : tree s) : 1 <= nodes tree.
  Proof. induction tree; cbn [nodes]; lia. Qed.

  (** With no child over the whole interval, it is a binary tree on the cells. *)
  Lemma few_nodes low high t tree : (forall c, inner c = 0) -> low <= high ->
    fits low high t tree -> nodes tree <= 2 * (high - low + 1) - 1.
  Proof.
    intros Never Hspan.
    induction 1 as [|low high t b c l r Inner%midpoint_between|low high t b c]; cbn [nodes].
    - lia.
    - lia.
    - specialize (Never c).
      lia.
  Qed.

  (** Each child over the whole interval has had at most half of its parent's calls. *)
  Lemma few_nested_nodes low high t tree : low <= high -> fits low high t tree ->
    nodes tree <= (2 * (high - low + 1) - 1) * (Z.log2 t + 1).
  Proof.
    intros Hspan.
    induction 1 as [low high t|low high t b c l r Inner%midpoint_between|
        low high t b c l unused Inner _ Some Few _ _ _ IH]; cbn [nodes].
    all: pose proof (Z.log2_nonneg t).
    - nia.
    - nia.
    - apply Z.log2_le_mono in Few.
      rewrite Z.log2_double in Few by lia.
      nia.
  Qed.

  (** A bias moves by at most 1 a level, and there are no more levels than nodes. *)
  Lemma short_integers fields low high t tree :
    (forall a b, near a b -> Z.abs (b - a) <= 1) ->
    (forall c u, ok c u -> Forall (fun x => Z.abs x <= u + 4) (fields c)) ->
    0 <= t -> fits low high t tree ->
    Forall (fun x => Z.abs x <= t + Z.abs (bias_of tree) + nodes tree + 4) (integers fields tree).
  Proof.
    intros Near Fields Ht.
    induction 1 as [|low high t b c l r _ Ok%Fields _ Left%Near Right%Near _ IHl _ IHr|
        low high t b c l unused _ Ok%Fields Some Few Left%Near Right%Near _ IH].
    all: cbn [nodes integers bias_of].
    - repeat constructor.
      lia.
    - pose proof (nodes_positive l).
      pose proof (nodes_positive r).
      constructor; [lia|].
      rewrite !Forall_app.
      repeat split; (eapply Forall_impl; [|eauto]); cbv beta; lia.
    - pose proof (nodes_positive l).
      specialize (IH ltac:(lia)).
      constructor; [lia|].
      rewrite !Forall_app.
      repeat split; [| |repeat constructor; lia]; (eapply Forall_impl; [|eauto]); cbv beta; lia.
  Qed.
End Shapes.
