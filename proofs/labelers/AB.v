(** A/B's accounting stays within its budget. *)

From Coq Require Import ZArith Reals List Bool Lia Lra ZifyBool.
From Spr Require Import Accounting Power Counting Allowance ABInequalities ABMoves Transcripts.
From Spr Require Import Bound.
Open Scope Z_scope.

Section OneSign.
  Variable σ : Z.
  Hypothesis Hσ : is_sign σ.

  Notation nears := (nears σ).
  Notation fars := (fars σ).

  Notation λ := 1.55%R.
  Notation firm := (firm 0.0612 β λ).
  Notation loose := (loose β λ).
  Notation post := (post 0.0612 β λ σ).

  (** [u] is the number of calls in earlier epochs. *)
  Definition counters_ok (c : AB.Counters) (u : Z) : Prop :=
    let n := nears c in let f := fars c in let M := AB.guess c in
    0 <= n /\ 0 <= f /\ AB.calls c = n + f /\ M - 1 <= u <= 2 * M - 2 /\
    (AB.phase c = 1 /\ (n < M \/ f < M) \/
     AB.phase c = 2 /\ 0 <= AB.previous c <= 1 /\
       (if is_near σ (AB.previous c) then M <= f <= 2 * M /\ M <= n <= 2 * f
        else M <= n <= 2 * M /\ M <= f <= 2 * n) \/
     AB.phase c = 3 /\ (M <= n /\ 2 * n <= f \/ M <= f /\ 2 * f <= n) \/ AB.phase c = 4).

  Definition earlier (k : R) (u : Z) : R := (k * [u] + allowance u)%R.

  Inductive books_ok (c : AB.Counters) (u : Z) : books -> Prop :=
  | unbiased kept rest last : AB.phase c <> 4 ->
    (AB.phase c = 2 -> last = is_near σ (AB.previous c)) ->
      (kept <= earlier 0.75 u)%R -> (kept + rest <= earlier 0.98 u)%R ->
        (0 < nears c -> rest = 0%R) ->
      books_ok c u
        (Build_books kept rest (Build_child 0 (nears c)) (Build_child 0 (fars c)) false last)
  | near_renewed kept lo y heavy : AB.phase c = 4 ->
      AB.guess c <= lo /\ 2 * lo <= fars c <= 2 * lo + 1 /\ nears c = lo + y /\ 1 <= y /\
        nears c <= fars c ->
      (kept <= earlier 0.75 u + [lo])%R ->
      books_ok c u (Build_books kept 0 (Build_child 1 y) heavy false true)
  | far_renewed kept rest lo y : AB.phase c = 4 ->
      AB.guess c <= lo /\ 2 * lo <= nears c <= 2 * lo + 1 /\ fars c = lo + y /\ 1 <= y /\
        fars c <= nears c ->
      (kept <= earlier 0.75 u)%R -> (rest <= [lo])%R ->
      books_ok c u
        (Build_books kept rest (Build_child 0 (nears c)) (Build_child (-1) y) false false).

  Definition invariant (c : AB.Counters) (b : books) (t : Z) : Prop :=
    counters_ok c (t - AB.calls c) /\ books_ok c (t - AB.calls c) b.

  Lemma λ_up : Rpower λ 1 = λ.
  Proof.
    apply Rpower_1.
    lra.
  Qed.

  Lemma λ_down : Rpower λ (-1) = (/ λ)%R.
  Proof.
    change (-1)%R with (Ropp 1).
    now rewrite Rpower_Ropp, λ_up.
  Qed.

  Ltac worths := tidy; unfold earlier in *; rewrite ?λ_up, ?λ_down in *.
  Ltac using_ L := let H := fresh in pose proof L as H; repeat (specialize (H ltac:(lia)));
    rewrite ?pw_0 in H.
  Ltac by_case L := let H := fresh in pose proof L as H; unfold Needs.whole_worth in H;
    cbn [constants Needs.alpha Needs.beta Needs.base Needs.kept Needs.total] in H; using_ H;
      clear H.

  (** The invariant keeps a node's books within its budget. *)
  Lemma within_its_budget c b t : invariant c b t -> 1 <= t ->
    (firm b + loose b <= (Rpower 2 0.0612 - margin) * [t] + 10 + allowance (t - AB.calls c))%R.
  Proof.
    unfold invariant.
    set (u := t - AB.calls c).
    assert (t = u + AB.calls c) by lia.
    clearbody u.
    intros [Hc Hb] Ht.
    unfold counters_ok in Hc.
    pose proof (pw_nonneg β (IZR t)).
    destruct Hb as [kept rest last ? _ ? ? Hrest|kept lo y|kept rest lo y]; worths.
    - pose proof (pw_nonneg β (IZR (fars c))).
      destruct (Z.eq_dec (nears c) 0) as [E|].
      { rewrite E, pw_0.
        by_case (one_half_called _ holds u (fars c) t).
        destruct last; lra. }
      rewrite Hrest by lia.
      assert (nears c <= 2 * u + 2 \/ fars c <= 2 * u + 2 \/
          2 * nears c <= fars c \/ 2 * fars c <= nears c) as [|[|[|]]] by (destruct is_near; lia);
        [by_case (balanced _ holds u (nears c) (fars c) t) |
          by_case (balanced _ holds u (fars c) (nears c) t) |
          by_case (lopsided _ holds u (nears c) (fars c) 0 t) |
          by_case (lopsided _ holds u (fars c) (nears c) 0 t)]; destruct last; lra.
    - by_case (favoured _ holds u lo y t).
      pose proof (Rpower_at_least_1 2 0.0612 ltac:(lra) ltac:(lra)).
      nra.
    - by_case (lopsided _ holds u lo (nears c) y t).
      lra.
  Qed.

  Lemma is_near_differs a b :
    0 <= a <= 1 -> 0 <= b <= 1 -> a <> b -> is_near σ a = negb (is_near σ b).
  Proof.
    unfold is_near.
    intros.
    destruct (Z.eqb_spec a 0), (Z.eqb_spec b 0), (σ =? 1); easy || lia.
  Qed.

  (** When B returns ⊥. A call in the near half erases what is loose. *)
  Lemma at_restart c b t half : invariant c b t -> 0 <= half <= 1 ->
    AB.phase c = 2 /\ half <> AB.previous c \/
    AB.phase c = 4 /\ (if is_near σ half then fars c <= nears c else nears c <= fars c) ->
    2 * AB.guess c <= AB.calls c /\ (firm b <= earlier 0.75 t)%R /\
    (is_near σ half = false -> (firm b + loose b <= earlier 0.98 t)%R).
  Proof.
    unfold invariant.
    set (u := t - AB.calls c).
    assert (t = u + AB.calls c) by lia.
    clearbody u.
    intros [Hc Hb] Hhalf Hends.
    unfold counters_ok in Hc.
    pose proof (pw_nonneg β (IZR t)).
    assert (Hcalls : 2 * AB.guess c <= AB.calls c)
      by (destruct Hb, (is_near σ (AB.previous c)); lia).
    split; [exact Hcalls|].
    using_ (absorbed β 0.75 u t ltac:(lra)).
    using_ (absorbed β 0.98 u t ltac:(lra)).
    destruct Hb as [kept rest last ? Hlast ? ? Hrest|kept lo y|kept rest lo y]; worths.
    - rewrite Hlast, (is_near_differs half (AB.previous c)) by lia.
      destruct (is_near σ (AB.previous c)); rewrite Hrest by lia;
        by_case (firm_at_end _ holds u (nears c) (fars c) t); split; easy || intros; lra.
    - by_case (favoured _ holds u lo y t).
      split; intros; lra.
    - by_case (firm_at_end _ holds u (nears c) lo t).
      split; [lra|].
      intros E.
      rewrite E in Hends.
      by_case (caught_up _ holds u lo (nears c) y t).
      lra.
  Qed.

  Lemma counters_carry_on c c' u half :
    counters_ok c u -> 0 <= half <= 1 -> let n := is_near σ half in
    AB.previous c' = half -> AB.calls c' = AB.calls c + 1 ->
    AB.guess c' = AB.guess c -> nears c' = nears c + Z.b2z n -> fars c' = fars c + Z.b2z (negb n) ->
    carries_on (AB.phase c) (AB.phase c') ((if n then nears c else fars c) + 1)
    (if n then fars c else nears c) (AB.guess c) (half = AB.previous c) -> counters_ok c' u.
  Proof.
    unfold counters_ok.
    cbv zeta.
    intros (? & ? & ? & ? & Phase) Hhalf -> -> -> -> ->.
    intros [(P & Next)|[(P & E & Next)|[(P & Next)|(P & Next & _)]]]; rewrite <- ?E in Phase;
      destruct Phase as [[P' Phase]|[[P' Phase]|[[P' Phase]|P']]]; rewrite P in P';
      try discriminate P'; destruct (is_near σ half); cbn [negb Z.b2z]; repeat split; lia.
  Qed.

  (** Each of A/B's moves keeps the accounting's invariant. *)
  Lemma invariant_kept c b t half :
    invariant c b t -> 0 <= half <= 1 -> let m := ABRules.move c half in
    invariant (Tree.counters m) (post m half b) (t + 1) /\ Tree.answered m = true /\
    Tree.whole m = false.
  Proof.
    intros I Hhalf m.
    pose proof I as [Hc Hb].
    unfold counters_ok in Hc.
    destruct (move_spec σ Hσ c half ltac:(lia) ltac:(lia) Hhalf)
      as [(Hanswered & Hwhole & Hl & Hr & Hshift & Hprevious) Cases].
    fold m in Hanswered, Hwhole, Hl, Hr, Hshift, Hprevious, Cases.
    clearbody m.
    split; [|easy].
    unfold invariant, Accounting.post, after_reset, after_renewal, after_call, new_child.
    rewrite Hwhole, Hl, Hr, Hshift, Z.mul_0_r.
    set (c' := Tree.counters m) in *.
    clearbody c'.
    destruct Cases as [(-> & -> & Hends & Hcalls & Hguess & Hphase & Hn & Hf)|
        (-> & (Hcalls & Hguess & Hn & Hf) & Cases)].
    - (* B returns ⊥, and A restarts it. *)
      destruct (at_restart c b t half I Hhalf) as (Hdoubled & Hfirm & Hall);
        [destruct (is_near σ half); lia|].
      replace (t + 1 - AB.calls c') with t by lia.
      split; [unfold counters_ok; destruct (is_near σ half); cbn [negb Z.b2z] in Hn, Hf;
          repeat split; try left; lia|].
      assert (earlier 0.75 t <= earlier 0.98 t)%R
        by (unfold earlier; pose proof (pw_nonneg β (IZR t)); lra).
      pose proof (unbiased c' t) as Done.
      rewrite Hn, Hf in Done.
      destruct (σ =? 1), (is_near σ half); apply Done; cbn -[Accounting.firm Accounting.loose];
        auto; lia || lra.
    - replace (t + 1 - AB.calls c') with (t - AB.calls c) by lia.
      set (u := t - AB.calls c) in *.
      clearbody u.
      clear I.
      destruct Cases as [(-> & Hphase & Hnext & Hhalved)|(-> & Hcarries)]; cbn [negb].
      + (* B renews one child, with a shifted bias. *)
        split; [unfold counters_ok; destruct (is_near σ half); cbn [negb Z.b2z] in Hn, Hf;
            repeat split; try do 3 right; lia|].
        destruct Hb as [kept rest last ? _ ? ? Hrest| |]; try lia.
        rewrite Hrest by lia.
        destruct (is_near σ half); tidy.
        * apply (near_renewed _ _ _ (nears c)); lia || lra.
        * replace (nears c) with (nears c') by lia.
          pose proof (pw_nonneg β (IZR (fars c))).
          apply (far_renewed _ _ _ _ (fars c)); try lia; destruct last; lra.
      + (* B carries on with the children that it has. *)
        split; [apply (counters_carry_on c _ _ half); assumption|].
        assert (Hphase : AB.phase c = 4 /\ AB.phase c' = 4 /\
            (if is_near σ half then nears c < fars c else fars c < nears c) \/ AB.phase c <> 4 /\
            AB.phase c' <> 4) by (clear - Hcarries; unfold carries_on in *; destruct is_near; lia).
        assert (0 <= nears c /\ 0 <= fars c) as [Nears Fars] by (clear - Hc; tauto).
        clear Hc.
        clear Hcarries Hshift Hl Hr Hanswered Hwhole.
        destruct Hb as [kept rest last ? _ ? ? Hrest|kept lo y|kept rest lo y].
        * assert (AB.phase c' <> 4) by tauto.
          clear Hphase.
          pose proof (unbiased c' u) as Done.
          rewrite Hn, Hf, Hprevious in Done.
          assert (earlier 0.75 u <= earlier 0.98 u)%R
            by (unfold earlier; pose proof (pw_nonneg β (IZR u)); lra).
          destruct (is_near σ half); tidy; rewrite ?Z.add_0_r in Done; apply Done; auto; lra || lia.
        * destruct (is_near σ half); [|lia].
          apply (near_renewed _ _ _ lo); cbn [near calls]; auto; lia.
        * destruct (is_near σ half); [lia|].
          tidy.
          replace (nears c) with (nears c') by lia.
          apply (far_renewed _ _ _ _ lo); auto; lia.
  Qed.

  Lemma invariant_always halves : within 0 1 halves ->
    let a := account 0.0612 β λ ab σ halves in invariant (fst a) (snd a) (size halves).
  Proof.
    induction 1 as [|half earlier Hhalf _ IH]; cbv zeta;
      [|rewrite size_cons; now apply invariant_kept].
    assert (nears ABRules.start = 0 /\ fars ABRules.start = 0) as [N F]
      by (unfold ABMoves.nears, ABMoves.fars; now destruct (σ =? 1)).
    cbn [account fst snd fresh ab].
    split; [unfold counters_ok; rewrite N, F; cbn; lia|].
    pose proof (unbiased ABRules.start 0 0 0 false) as Done.
    rewrite N, F in Done.
    unfold new_child.
    rewrite Z.mul_0_r.
    apply Done; try easy; unfold earlier; rewrite pw_0, allowance_0; lra.
  Qed.

  Lemma weights_ok c b t (n : bool) : invariant c b t -> erased b = n ->
    wide b = false /\ let asked := if n then near b else far b in
    calls asked < t /\ (Rpower λ (IZR (shift asked)) <= 100)%R \/
      (Rpower λ (IZR (shift asked)) <= Rpower 2 0.0612)%R.
  Proof.
    intros [Hc Hb] <-.
    unfold counters_ok in Hc.
    pose proof (Rpower_at_least_1 2 0.0612).
    destruct Hb as [? ? []| |]; (split; [easy|]); cbv zeta; worths;
      first [right; lra | left; split; [lia|lra]].
  Qed.
End OneSign.

(** The invariant holds after every call, and it keeps the books within the budget. *)
Theorem ab_within_budget : within_budget 0.0612 β 1.55 ab.
Proof.
  intros σ half earlier Hσ H.
  pose proof (invariant_always σ Hσ _ H) as I.
  inversion_clear H as [|? ? Hhalf Hearlier].
  destruct (invariant_kept σ Hσ _ _ _ half (invariant_always σ Hσ _ Hearlier) Hhalf)
    as (Kept & Hanswered & Hwhole).
  destruct (weights_ok σ _ _ _ (is_near σ half) I eq_refl) as [Hwide Hweight].
  unfold sound_call.
  rewrite Hwide.
  split; [exact Hanswered|].
  split; [symmetry; exact Hwhole|].
  split; [cbv zeta in Hweight; cbn [orb]; tauto|].
  intros Hlate.
  eapply Rle_trans; [apply (within_its_budget σ _ _ _ I); lia|].
  apply absorbed_late; [lra|easy].
Qed.

Lemma ab_is_sound : leaves_few ab 0.0612 β /\ always_answers ab.
Proof.
  apply (Bound.strategy_bound ab _ _ 1.55%R); try lra.
  exact ab_within_budget.
Qed.

(** At most C·n^0.0612·t^0.935 signs survive t calls against A/B. *)
Theorem ab_bound : Lemma3.ab_bound.
Proof. apply ab_is_sound. Qed.

(** Lemma 3, with rollback. *)
Theorem reduced_bound : Lemma3.reduced_bound.
Proof.
  intros n s reading cells Hreading Hn Hcells p Hs.
  split.
  - destruct (Transcripts.survivors_in_reduced ab n reading cells) as [_ H]; [|fold p in H]; lia.
  - apply reduced_leaves_few; [pose proof C_large; lra | lra | now apply ab_bound |
        apply play_contained | now apply play_rewound | now apply play_on_board | now apply IZR_le].
Qed.
