(** From the induction over the tree to the labeler that runs, on a board of any size. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz ZifyBool.
From Interval Require Import Tactic.
From Spr Require Import Accounting Power Counting Induction Transcripts Answers.
Import ListNotations.
Open Scope R_scope.

(** More fuel changes no answer. *)
Lemma more_fuel {s} fuel : forall more (t : tree s) low high c, (fuel <= more)%nat ->
  fst (answer fuel t low high c) <> 0%Z -> answer more t low high c = answer fuel t low high c.
Proof.
  induction fuel as [|fuel IH]; [easy|].
  intros [|more] t low high c H; [lia|].
  cbn [answer].
  destruct (parts t) as [[[bias counters] l] r], (low =? high)%Z; [easy|].
  destruct negb; [easy|].
  destruct (_ || _); cbn [fst]; intros; now rewrite IH by (auto; lia).
Qed.

Record fitting_span s n : Prop := {
  span_covers : (n <= span s n)%Z;
  span_in_tree : fits (Z.to_nat (Z.log2_up n)) 1 (span s n);
  tree_at_most_double : (2 ^ Z.log2_up n <= 2 * n)%Z;
}.

Lemma span_fits s n : (1 <= n)%Z -> fitting_span s n.
Proof.
  intros.
  enough (n <= 2 ^ Z.log2_up n <= 2 * n)%Z.
  { split; unfold fits, span.
    all: rewrite ?Z2Nat.id by apply Z.log2_up_nonneg.
    all: destruct (padded s); lia. }
  destruct (Z.eq_dec n 1) as [->|]; [easy|].
  pose proof (Z.log2_up_spec n).
  pose proof (Z.log2_up_pos n).
  pose proof (Z.pow_succ_r 2 (Z.pred (Z.log2_up n))) as E.
  rewrite Z.succ_pred in E.
  lia.
Qed.

Lemma C_covers : 4 * C_one <= C.
Proof.
  unfold C_one, C, early.
  rewrite <- Rmult_assoc, <- (exp_ln (4 * _)) by (apply Rmult_lt_0_compat; [lra|now apply IZR_lt]).
  unfold Rpower.
  rewrite <- exp_plus.
  left.
  apply exp_increasing.
  let a := eval vm_compute in (10 ^ 26)%Z in change (10 ^ 26)%Z with a.
  let a := eval vm_compute in (10 ^ 27)%Z in change (10 ^ 27)%Z with a.
  interval.
Qed.

Section Bound.
  Variables (s : strategy) (α β λ : R).
  Hypotheses (Hα : 0 <= α <= 1) (Hβ : 0 < β < 1) (Hλ : 1 <= λ) (Hbudget : within_budget α β λ s).

  Let α_nonneg : 0 <= α.
  Proof. apply Hα. Qed.
  Let induction σ (Hσ : is_sign σ) := tree_induction s α β λ σ α_nonneg Hβ Hλ Hσ Hbudget.

  Section Board.
    Variable n : Z.
    Hypothesis Hn : (1 <= n)%Z.
    Let enough (h : list Z) := (Z.to_nat (span s n) + length h)%nat.

    Lemma on_span h : within 1 n h -> within 1 (span s n) h.
    Proof.
      apply Forall_impl.
      pose proof (span_covers _ _ (span_fits s n Hn)).
      lia.
    Qed.

    Lemma signs_exist fuel h c : within 1 n (c :: h) -> (enough h <= fuel)%nat ->
      is_sign (sign_after s fuel 0 1 (span s n) h c).
    Proof.
      intros H F.
      pose proof (span_covers _ _ (span_fits s n Hn)) as Covers.
      pose proof (span_in_tree _ _ (span_fits s n Hn)) as Fits.
      destruct (induction 1%Z (or_introl eq_refl) fuel) as [Answers _].
      apply (Answers _ _ _ _ _ _ Fits (on_span _ H)).
      unfold enough, size in *.
      lia.
    Qed.

    (** The labeler that runs is the one of the induction, with any ample fuel. *)
    Lemma asked_entries h : within 1 n h -> forall fuel, (enough h <= S fuel)%nat ->
      last_saved (asked s n (rev h)) = (tree_after s fuel 0 1 (span s n) h, length h) /\
      pairs (asked s n (rev h)) = entries s fuel 0 1 (span s n) h.
    Proof.
      induction 1 as [|c h Hc Hh IH]; [easy|].
      intros fuel F.
      unfold enough in F.
      cbn [length] in F.
      destruct (IH fuel) as [E P]; [unfold enough; lia|].
      destruct (IH (enough h)) as [E' _]; [lia|].
      pose proof (signs_exist (enough h) h c (Forall_cons _ Hc Hh) (le_n _)) as Sign.
      unfold sign_after, is_sign in Sign.
      replace (tree_after _ _ _ _ _ _) with (tree_after s fuel 0 1 (span s n) h) in Sign
        by congruence.
      cbn [rev].
      rewrite asked_snoc, E.
      cbn [ask tree_player fst snd].
      fold (enough h).
      rewrite <- (more_fuel (enough h) fuel) by (unfold enough in *; lia).
      split; [easy|].
      cbn [pairs map entries].
      now f_equal.
    Qed.

    Lemma ask_answers cells c : within 1 n cells -> (1 <= c <= n)%Z ->
      is_sign (fst (ask n (last_saved (asked s n cells)) c)).
    Proof.
      intros H Hc.
      apply Forall_rev in H.
      destruct (asked_entries _ H (enough (rev cells))) as [E _]; [lia|].
      rewrite rev_involutive in E.
      rewrite E.
      apply signs_exist; [now constructor|easy].
    Qed.

    Lemma asked_signs cells :
      within 1 n cells -> Forall (fun e => is_sign (sign_at e)) (asked s n cells).
    Proof.
      induction cells using rev_ind; [constructor|].
      intros [? H]%Forall_app.
      rewrite asked_snoc.
      inversion H.
      constructor; [now apply ask_answers|auto].
    Qed.

    (** The bound for the survivors of one sign. *)
    Lemma one_sign σ cells :
      is_sign σ -> within 1 n cells ->
      IZR
      (how_many (fun c => (board_of (asked s n cells) c =? σ) && (σ * c <? n + 1))%Z (range 1 n)) <=
      C_one * (2 * Rpower (IZR n) α) * pw β (IZR (size cells)).
    Proof.
      intros Hσ H.
      apply Forall_rev in H.
      pose proof (span_in_tree _ _ (span_fits s n Hn)) as Fits.
      pose proof (tree_at_most_double _ _ (span_fits s n Hn)) as Double.
      eapply Rle_trans; [apply IZR_le, board_alive; [easy|apply range_distinct]|].
      destruct (asked_entries _ H (enough (rev cells))) as [_ E]; [lia|].
      rewrite rev_involutive in E.
      rewrite E.
      edestruct (induction σ Hσ) as [_ Few].
      eapply Rle_trans; [apply (Few _ _ _ _ _ _ Fits (on_span _ H))|].
      unfold size.
      rewrite rev_length.
      apply Rmult_le_compat_r; [apply pw_nonneg|].
      apply Rmult_le_compat_l; [destruct C_one_large; lra|].
      unfold scale.
      rewrite Z.mul_0_r, Rpower_zero, Rmult_1_l, <- Rpower_pow, Rpower_mult, Rmult_comm,
        <- Rpower_mult by apply Rpower_pos.
      rewrite Rpower_pow, pow_IZR, Z2Nat.id by (lra || apply Z.log2_up_nonneg).
      apply IZR_le in Double, Hn.
      rewrite mult_IZR in Double.
      apply Rle_trans with (Rpower (2 * IZR n) α).
      - apply Rle_Rpower_l; [lra|].
        split; [|easy].
        apply IZR_lt, Z.pow_pos_nonneg, Z.log2_up_nonneg.
        easy.
      - rewrite <- Rpower_mult_distr by lra.
        apply Rmult_le_compat_r; [left; apply Rpower_pos|].
        rewrite <- (Rpower_1 2) at 2 by lra.
        apply Rle_Rpower; lra.
    Qed.
  End Board.

  Lemma few_survive : leaves_few s α β.
  Proof.
    intros n Hn cells H.
    pose proof (one_sign n Hn 1 cells (or_introl eq_refl) H) as Plus.
    pose proof (one_sign n Hn (-1) cells (or_intror eq_refl) H) as Minus.
    pose proof (Rplus_le_compat _ _ _ _ Plus Minus) as Both.
    rewrite <- plus_IZR in Both.
    eapply Rle_trans; [|eapply Rle_trans; [exact Both|]].
    - apply IZR_le, how_many_split.
      intros c Hc%in_range Hsign.
      destruct (board_signs _ c (asked_signs n Hn cells H)); lia.
    - pose proof C_covers.
      pose proof (Rpower_pos (IZR n) α).
      pose proof (pw_nonneg β (IZR (size cells))).
      assert (0 <= Rpower (IZR n) α * pw β (IZR (size cells))) by nra.
      nra.
  Qed.

  (** Each labeler in a position has answered some list of cells. *)
  Let genuine n (l : labeler s) :=
    exists cells, within 1 n cells /\ l = last_saved (asked s n cells).

  (** Under any reading, each labeler that a play holds is one that some list of calls leads to. So
      each call gets a sign. *)
  Lemma play_genuine n reading cells :
    (1 <= n)%Z -> within 1 n cells -> let p := play s n reading cells in
    (genuine n (state p) /\
      each (fun e _ => genuine n (saved e) /\ is_sign (sign_at e)) (reduced p)) /\
    (cells <> [] -> is_sign (board p (last cells 0%Z))).
  Proof.
    intros Hn.
    assert (New : genuine n (new_labeler s)) by (exists []; split; [constructor|reflexivity]).
    induction cells as [|c cells IH] using rev_ind; [easy|].
    intros [Hcells Hc]%Forall_app.
    apply Forall_inv in Hc.
    destruct (IH Hcells) as [[Hstate Hentries] _].
    cbv zeta.
    rewrite play_snoc, last_last.
    apply (each_kept _ _ c) in Hentries.
    destruct (call_cases n reading (play s n reading cells) c) as (sign & -> & Cases).
    rewrite sign_after_spec, Z.eqb_refl.
    set (entries := kept _ c) in *.
    set (l := if Rollback.rewinds _ then _ else _) in *.
    assert (Hl : genuine n l)
      by (unfold l; destruct Rollback.rewinds, entries; try apply Hentries; easy).
    destruct Cases; rewrite the_entries, the_state; subst sign.
    - split; [easy|].
      intros _.
      apply board_signs; [|easy].
      clear - Hentries.
      induction entries; constructor; [|apply IHentries]; apply Hentries.
    - destruct Hl as (before & Hbefore & ->).
      pose proof (ask_answers n Hn before c Hbefore Hc).
      assert (genuine n (snd (ask n (last_saved (asked s n before)) c))); [|now repeat split].
      exists (before ++ [c]).
      rewrite asked_snoc.
      split; [apply Forall_app|]; auto.
  Qed.

  Lemma answers : always_answers s.
  Proof.
    intros n reading cells Hn H c Hc.
    destruct (play_genuine n reading (cells ++ [c]) Hn) as [_ Last].
    - apply Forall_app; auto.
    - rewrite last_last in Last.
      apply Last.
      now destruct cells.
  Qed.
End Bound.

(** One budget at one node bounds the survivors on every board. *)
Theorem strategy_bound : Accounting.strategy_bound.
Proof.
  intros s α β λ ? ? ? ?.
  split; [eapply few_survive | eapply answers]; eassumption.
Qed.

(** Under rollback the real signs survive in Red(H), and Red(H) is what the labeler answers
    alone. *)
Lemma reduced_leaves_few c (s : player) α β n limit (p : position s) :
  0 <= c -> 0 < β < 1 -> leaves_at_most c s α β n ->
  contained p -> rewound n p -> on_board n (reduced p) -> IZR (size (reduced p)) <= limit ->
  IZR (survivors n (board p)) <= c * Rpower (IZR n) α * pw β limit.
Proof.
  intros Hc Hβ Few Hcontained [Hreplays _] Hcells%Forall_rev Hlimit.
  eapply Rle_trans; [apply IZR_le, survivors_contained, Hcontained|].
  rewrite (replays_asked n _ Hreplays).
  eapply Rle_trans; [now apply Few|].
  apply Rmult_le_compat_l; [apply Rmult_le_pos; [easy | left; apply Rpower_pos]|].
  apply pw_mono; [easy|].
  unfold size.
  now rewrite rev_length, map_length.
Qed.

Lemma C_large : 1 <= C.
Proof. apply Rpower_at_least_1; [lra|now apply IZR_le]. Qed.
