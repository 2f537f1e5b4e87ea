(** The induction over the tree: a budget that holds at one node holds on every board.

    A child does not see a legal play, so everything is stated for any list of cells. The
    induction is on the fuel, which stands for both the board's size and the number of calls. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz ZifyBool.
From Spr Require Import Accounting Power Counting.
Import ListNotations.
Open Scope R_scope.

Lemma midpoint_spec low high :
  (2 * Tree.midpoint low high <= low + high < 2 * Tree.midpoint low high + 2)%Z.
Proof.
  unfold Tree.midpoint.
  Z.div_mod_to_equations.
  lia.
Qed.

Lemma half_spec cell middle : Tree.half_of cell middle = (if cell <=? middle then 0 else 1)%Z.
Proof. reflexivity. Qed.

Lemma sgn_spec b : is_sign (Tree.sgn b) /\ (0 <= Tree.sgn b * b)%Z.
Proof.
  unfold Tree.sgn, is_sign.
  destruct (_ || _) eqn:?; lia.
Qed.

(** A node's tree and its entries after a history of calls, latest first. *)
Fixpoint tree_after (s : strategy) fuel bias low high (history : list Z) : tree s :=
  match history with
  | [] => Fresh bias
  | c :: earlier => snd (answer fuel (tree_after s fuel bias low high earlier) low high c)
  end.

Definition sign_after s fuel bias low high history c :=
  fst (answer fuel (tree_after s fuel bias low high history) low high c).

Fixpoint entries s fuel bias low high (history : list Z) : list (Z * Z) :=
  match history with
  | [] => []
  | c :: earlier =>
    (c, sign_after s fuel bias low high earlier c) :: entries s fuel bias low high earlier
  end.

Lemma size_entries s fuel bias low high h : size (entries s fuel bias low high h) = size h.
Proof.
  induction h; [easy|].
  cbn [entries].
  rewrite !size_cons.
  lia.
Qed.

Lemma entries_beyond s fuel bias low high σ y h : within low high h ->
  (forall c, low <= c <= high -> y <= σ * c)%Z -> alive σ y (entries s fuel bias low high h) = 0%Z.
Proof.
  intros H B.
  apply alive_none.
  induction H; constructor; cbn; auto.
Qed.

Lemma leaf_tree s fuel bias low h : tree_after s fuel bias low low h = Fresh bias.
Proof.
  induction h; [easy|].
  cbn.
  rewrite IHh.
  destruct fuel; cbn; now rewrite ?Z.eqb_refl.
Qed.

Definition early : R := IZR (10 ^ 26).
Definition C_one : R := early * Rpower 100 early.

Lemma C_one_large : 1 <= early /\ 1 <= C_one.
Proof.
  assert (1 <= early) by now apply IZR_le.
  unfold C_one.
  pose proof (Rpower_at_least_1 100 early).
  split; nra.
Qed.

Lemma renewal_keeps_span α β λ σ A (m : @Tree.Move A) n b :
  wide b = wide (after_renewal α β λ σ m n b).
Proof.
  unfold after_renewal.
  now destruct (Tree.renew m), (wide b || n)%bool.
Qed.

Lemma call_within_budget {A} α β λ σ (m : @Tree.Move A) half b t :
  sound_call α β λ σ m half b t -> (10 ^ 26 <= t)%Z ->
  firm α β λ b + loose β λ b <= Rpower 2 α * pw β (IZR t).
Proof. unfold sound_call; tauto. Qed.

Section Induction.
  Variables (s : strategy) (α β λ : R) (σ : Z).
  Hypotheses (Hα : 0 <= α) (Hβ : 0 < β < 1) (Hλ : 1 <= λ) (Hσ : is_sign σ).
  Hypothesis Hbudget : within_budget α β λ s.

  (** λ^(σ·bias)·n^α on n = 2^k cells. *)
  Definition scale (k : nat) (bias : Z) : R := Rpower λ (IZR (σ * bias)) * Rpower 2 α ^ k.

  Lemma H_large : 1 <= Rpower 2 α.
  Proof. apply Rpower_at_least_1; lra. Qed.

  Lemma scale_pos k bias : 0 < scale k bias.
  Proof. apply Rmult_lt_0_compat; [|apply pow_lt]; apply Rpower_pos. Qed.

  Lemma scale_shift k bias d : scale k (bias + σ * d) = scale k bias * Rpower λ (IZR d).
  Proof.
    unfold scale.
    replace (σ * (bias + σ * d))%Z with (σ * bias + d)%Z by (destruct Hσ; subst; lia).
    rewrite plus_IZR, Rpower_plus.
    ring.
  Qed.

  Lemma scale_S k bias : scale (S k) bias = scale k bias * Rpower 2 α.
  Proof.
    unfold scale.
    cbn [pow].
    ring.
  Qed.

  Definition fits k low high := (low <= high /\ high - low < 2 ^ Z.of_nat k)%Z.

  (** The next sign exists, given fuel. It is σ only where σ's weight is not too small. *)
  Definition answers_well fuel k bias low high (h : list Z) (sign : Z) : Prop :=
    (sign = σ -> 1 <= scale k bias * Rpower 100 (IZR (size h))) /\
    ((high - low + size h < Z.of_nat fuel)%Z -> is_sign sign).

  Definition signs_ok fuel :=
    forall k bias low high h c, fits k low high -> within low high (c :: h) ->
    answers_well fuel k bias low high h (sign_after s fuel bias low high h c).

  Definition bounded fuel := forall k bias low high h y, fits k low high -> within low high h ->
    IZR (alive σ y (entries s fuel bias low high h)) <= C_one * scale k bias * pw β (IZR (size h)).

  (** Few calls need no accounting: the constant covers them. *)
  Lemma bounded_early fuel k bias low high h y : signs_ok fuel -> fits k low high ->
    within low high h -> (size h < 10 ^ 26)%Z ->
    IZR (alive σ y (entries s fuel bias low high h)) <= C_one * scale k bias * pw β (IZR (size h)).
  Proof.
    intros Hsigns Hfits Hh Hfew.
    pose proof (scale_pos k bias).
    destruct C_one_large.
    destruct (Rle_dec 1 (scale k bias * Rpower 100 early)) as [Hlarge|Hsmall].
    - destruct h as [|c h]; [cbn; rewrite pw_0; lra|].
      assert (1 <= pw β (IZR (size (c :: h)))).
      { apply pw_at_least_1, IZR_le; auto.
        rewrite size_cons.
        pose proof (size_nonneg h).
        lia. }
      apply Rle_trans with early.
      + apply IZR_le.
        pose proof (alive_range σ (entries s fuel bias low high (c :: h)) y) as A.
        rewrite size_entries in A.
        lia.
      + assert (early <= C_one * scale k bias) by (unfold C_one; nra).
        nra.
    - rewrite alive_none; [apply Rmult_le_pos; [nra|apply pw_nonneg]|].
      induction h as [|c h IH]; constructor; rewrite size_cons in Hfew.
      + left.
        intros E.
        apply (Hsigns k bias low high h c Hfits Hh) in E.
        assert (Rpower 100 (IZR (size h)) <= Rpower 100 early)
          by (apply Rle_Rpower, IZR_le; lra || lia).
        nra.
      + apply IH; [now inversion Hh | lia].
  Qed.

  Section Node.
    Variables (fuel k : nat) (bias low high : Z).
    Hypotheses (IHsigns : signs_ok fuel) (IHbounded : bounded fuel).
    Hypotheses (Hfits : fits (S k) low high) (Hinner : (low < high)%Z).

    Let middle := Tree.midpoint low high.
    Let unit := C_one * scale k bias.
    Let plus := (σ =? 1)%Z.
    (* The far half's signs survive a call at σ·y only if y is past this. *)
    Let edge := if plus then (middle + 1)%Z else (- middle)%Z.
    Let near_low (wide : bool) := if wide || plus then low else (middle + 1)%Z.
    Let near_high (wide : bool) := if wide || negb plus then high else middle.
    Let far_low := if plus then (middle + 1)%Z else low.
    Let far_high := if plus then high else middle.
    Let near_of {A} (f : Z -> Z -> Z -> A) b :=
      f (bias + σ * shift (near b))%Z (near_low (wide b)) (near_high (wide b)).
    Let far_of {A} (f : Z -> Z -> Z -> A) b := f (bias + σ * shift (far b))%Z far_low far_high.

    (** The books describe the children [l] and [r], and bound the node's entries. *)
    Inductive described (t : Z) (b : books) (l r : tree s) (all : list (Z * Z)) : Prop :=
    | describe hn hf
        (near_calls : size hn = calls (near b)) (far_calls : size hf = calls (far b))
        (near_fewer : (size hn <= t)%Z) (far_fewer : (size hf <= t)%Z)
        (near_cells : within (near_low (wide b)) (near_high (wide b)) hn)
        (far_cells : within far_low far_high hf)
        (near_tree : (if wide b || plus then l else r) = near_of (tree_after s fuel) b hn)
        (far_tree : wide b = false -> (if plus then r else l) = far_of (tree_after s fuel) b hf)
        (frail_nonneg : 0 <= frail b)
        (counted : forall y, IZR (alive σ y all) <=
           unit * closed b + IZR (alive σ y (near_of (entries s fuel) b hn)) +
           if (edge <? y)%Z then unit * frail b +
             (if erased b then 0 else IZR (alive σ y (far_of (entries s fuel) b hf))) else 0).

    Lemma halves_fit : (low <= middle < high)%Z /\ fits k low middle /\ fits k (middle + 1) high.
    Proof.
      pose proof (midpoint_spec low high).
      unfold fits, middle in *.
      rewrite Nat2Z.inj_succ, Z.pow_succ_r in Hfits; lia.
    Qed.

    Lemma near_fits (w : bool) : fits (if w then S k else k) (near_low w) (near_high w).
    Proof.
      pose proof halves_fit.
      unfold near_low, near_high.
      now destruct w, plus.
    Qed.

    Lemma far_fits : fits k far_low far_high.
    Proof.
      pose proof halves_fit.
      unfold far_low, far_high.
      now destruct plus.
    Qed.

    Lemma unit_pos : 0 < unit.
    Proof.
      pose proof (scale_pos k bias).
      destruct C_one_large.
      unfold unit.
      nra.
    Qed.

    Lemma worth_nonneg c : 0 <= worth β λ c.
    Proof. apply Rmult_le_pos; [left; apply Rpower_pos | apply pw_nonneg]. Qed.

    Lemma near_worth b hn y : size hn = calls (near b) ->
      within (near_low (wide b)) (near_high (wide b)) hn ->
      unit * closed b + IZR (alive σ y (near_of (entries s fuel) b hn)) <= unit * firm α β λ b.
    Proof.
      intros E H.
      pose proof (IHbounded _ (bias + σ * shift (near b))%Z _ _ _ y (near_fits _) H) as B.
      rewrite scale_shift, E in B.
      unfold firm, worth, near_of, unit.
      destruct (wide b); rewrite ?scale_S in B; lra.
    Qed.

    Lemma far_worth b hf y : size hf = calls (far b) -> within far_low far_high hf ->
      unit * frail b + (if erased b then 0 else IZR (alive σ y (far_of (entries s fuel) b hf))) <=
      unit * loose β λ b.
    Proof.
      intros E H.
      pose proof (IHbounded _ (bias + σ * shift (far b))%Z _ _ _ y far_fits H) as B.
      rewrite scale_shift, E in B.
      unfold loose, worth, far_of, unit.
      destruct (erased b); lra.
    Qed.

    Lemma loose_nonneg b : 0 <= frail b -> 0 <= loose β λ b.
    Proof.
      unfold loose.
      pose proof (worth_nonneg (far b)).
      destruct (erased b); lra.
    Qed.

    Lemma sign_squared d : (σ * (σ * d) = d)%Z.
    Proof. destruct Hσ as [E|E]; rewrite E; lia. Qed.

    Ltac fields := unfold near_of, far_of in *;
      cbn [closed frail near far wide erased shift calls new_child called tree_after entries alive]
        in *.

    Lemma reset_described t b l r all (m : @Tree.Move (counters s)) : described t b l r all ->
      described t (after_reset α β λ σ m b)
        (if Tree.reset m then Fresh (bias + Tree.left_shift m) else l)
        (if Tree.reset m then Fresh (bias + Tree.right_shift m) else r) all.
    Proof.
      intros D.
      unfold after_reset.
      fold plus.
      destruct (Tree.reset m); [|exact D].
      destruct D.
      pose proof (size_nonneg hn).
      pose proof sign_squared as Squared.
      apply (describe _ _ _ _ _ [] []); fields; try solve [constructor | cbn; lia].
      1-4: destruct (Tree.whole m), plus; cbn -[Z.mul]; now rewrite ?Squared.
      - now apply loose_nonneg.
      - intros y.
        specialize (counted y).
        pose proof (near_worth b hn y near_calls near_cells).
        pose proof (far_worth b hf y far_calls far_cells).
        fields.
        destruct (edge <? y)%Z; lra.
    Qed.

    (** The books still describe the children after the move has replaced the one that it asks. *)
    Lemma renewal_described t b l r all (m : @Tree.Move (counters s)) (in_left : bool) :
      described t b l r all ->
      let renewed child := if Tree.renew m then Fresh (Tree.child_bias bias m) else child in
      described t (after_renewal α β λ σ m (eqb in_left plus) b)
      (if wide b || in_left then renewed l else l) (if wide b || in_left then r else renewed r) all.
    Proof.
      intros D.
      unfold after_renewal, Tree.child_bias.
      destruct (Tree.renew m); cbn [negb]; [|now destruct (_ || _)].
      destruct D.
      pose proof (size_nonneg hn).
      destruct (wide b || eqb in_left plus) eqn:E.
      - apply (describe _ _ _ _ _ [] hf); fields; rewrite ?sign_squared;
          try solve [assumption | constructor | cbn; lia | now destruct (wide b), in_left, plus].
        intros y.
        specialize (counted y).
        pose proof (near_worth b hn y near_calls near_cells).
        fields.
        lra.
      - apply (describe _ _ _ _ _ hn []); fields; rewrite ?sign_squared;
          try solve [assumption | constructor | cbn; lia | now destruct (wide b), in_left, plus].
        + now apply loose_nonneg.
        + intros y.
          specialize (counted y).
          pose proof (far_worth b hf y far_calls far_cells).
          fields.
          destruct (edge <? y)%Z, (erased b); lra.
    Qed.

    (** What a child's answer says of its parent's. *)
    Lemma child_answers (w : bool) d lo hi hc (h : list Z) sign :
      answers_well fuel (if w then S k else k) (bias + σ * d) lo hi hc sign ->
      (size hc <= size h)%Z -> (hi - lo + Z.b2z (negb w) <= high - low)%Z ->
      (size hc + 1 < size h + 1)%Z /\ Rpower λ (IZR d) <= 100 \/
      w = false /\ Rpower λ (IZR d) <= Rpower 2 α ->
      answers_well (S fuel) (S k) bias low high h sign.
    Proof.
      intros [A B] Hfewer Hspan Hweight.
      split; [|intros; apply B; lia].
      intros E.
      specialize (A E).
      rewrite scale_shift in A.
      eapply Rle_trans; [exact A|].
      pose proof (scale_pos k bias).
      pose proof H_large.
      pose proof (Rpower_pos λ (IZR d)).
      pose proof (Rpower_pos 100 (IZR (size hc))).
      destruct Hweight as [[]|[->]].
      - assert (P : Rpower 100 (IZR (size hc) + 1) <= Rpower 100 (IZR (size h))).
        { rewrite <- plus_IZR.
          apply Rle_Rpower, IZR_le; lra || lia. }
        rewrite Rpower_plus, Rpower_1 in P by lra.
        rewrite Rmult_assoc.
        apply Rmult_le_compat; [left; apply scale_pos | nra | | nra].
        destruct w; rewrite ?scale_S; nra.
      - rewrite scale_S.
        apply Rmult_le_compat; [nra | lra | nra |].
        apply Rle_Rpower, IZR_le; lra || lia.
    Qed.

    (** After one more call the node's books still describe its children, and the child answers
        well. *)
    Lemma call_described (h : list Z) b l r all c :
      described (size h) b l r all -> (low <= c <= high)%Z -> let in_left := (c <=? middle)%Z in
      let first := wide b || in_left in
      let a := if first then answer fuel l low (if wide b then high else middle) c
      else answer fuel r (middle + 1) high c in
      let b' := after_call (eqb in_left plus) b in
      let asked := if wide b || eqb in_left plus then near b' else far b' in
      described (size h + 1) b' (if first then snd a else l) (if first then r else snd a)
      ((c, fst a) :: all) /\ ((calls asked < size h + 1)%Z /\ Rpower λ (IZR (shift asked)) <= 100 \/
        wide b = false /\ Rpower λ (IZR (shift asked)) <= Rpower 2 α ->
        answers_well (S fuel) (S k) bias low high h (fst a)).
    Proof.
      intros [] Hc in_left first a.
      unfold after_call.
      pose proof unit_pos.
      pose proof halves_fit as [M _].
      assert (Eσ : σ = if plus then 1%Z else (-1)%Z)
        by (unfold plus; destruct Hσ as [E|E]; now rewrite E).
      assert (Hside : if eqb in_left plus then (σ * c < edge)%Z else (edge <= σ * c)%Z).
      { unfold edge, in_left.
        rewrite Eσ.
        destruct plus, (Z.leb_spec c middle); cbn [eqb]; lia. }
      assert (Hleft : in_left = (c <=? middle)%Z) by reflexivity.
      clearbody in_left.
      destruct (wide b || eqb in_left plus) eqn:E; cbv zeta.
      - (* The call goes to the near child, or to one over the whole interval. *)
        assert (Ea : a = answer fuel (near_of (tree_after s fuel) b hn) (near_low (wide b))
            (near_high (wide b)) c).
        { rewrite <- near_tree.
          unfold a, first, near_low, near_high.
          now destruct (wide b), in_left, plus. }
        assert (Hin : within (near_low (wide b)) (near_high (wide b)) (c :: hn)).
        { constructor; auto.
          unfold near_low, near_high.
          destruct (wide b), in_left, plus; cbn in *; lia. }
        clearbody a.
        split.
        + apply (describe _ _ _ _ _ (c :: hn) hf); fields; rewrite ?size_cons; auto; try lia.
          1-2: rewrite <- ?Ea; unfold first; now destruct (wide b), in_left, plus.
          { now destruct eqb; [right|]. }
          intros y.
          specialize (counted (Z.min y (σ * c))).
          unfold sign_after.
          rewrite <- Ea, !plus_IZR.
          set (Ef := entries s fuel _ far_low far_high hf) in *.
          pose proof (IZR_le _ _ (alive_mono σ Ef _ y (Z.le_min_l y (σ * c)))) as Fewer.
          destruct (alive_range σ Ef y) as [Positive%IZR_le _].
          pose proof (Rmult_le_pos unit (frail b) ltac:(lra) frail_nonneg) as Frail.
          destruct eqb, (Z.ltb_spec edge (Z.min y (σ * c))), (Z.ltb_spec edge y), (erased b).
          all: try (clear - counted Fewer Positive Frail; lra).
          all: exfalso; lia.
        + fields.
          rewrite <- near_calls, Ea.
          eapply child_answers; [apply IHsigns; [apply near_fits|exact Hin]|easy|].
          unfold near_low, near_high.
          destruct (wide b), plus; cbn; lia.
      - (* It goes to the far child. *)
        apply orb_false_elim in E as [W E].
        specialize (far_tree W).
        rewrite E in *.
        assert (Ea : a = answer fuel (far_of (tree_after s fuel) b hf) far_low far_high c).
        { rewrite <- far_tree.
          unfold a, first, far_low, far_high.
          rewrite W.
          now destruct in_left, plus. }
        assert (Hin : within far_low far_high (c :: hf)).
        { constructor; auto.
          unfold far_low, far_high.
          destruct in_left, plus; cbn in *; lia. }
        clearbody a.
        split.
        + apply (describe _ _ _ _ _ hn (c :: hf)); fields; rewrite ?size_cons; auto; try lia.
          1-2: rewrite <- ?Ea; unfold first; rewrite W in *; now destruct in_left, plus.
          intros y.
          specialize (counted (Z.min y (σ * c))).
          unfold sign_after.
          rewrite <- Ea, !plus_IZR.
          set (Ef := entries s fuel _ far_low far_high hf) in *.
          set (En := entries s fuel _ _ _ hn) in *.
          pose proof (IZR_le _ _ (alive_mono σ En _ y (Z.le_min_l y (σ * c)))) as Fewer.
          destruct (alive_range σ Ef (Z.min y (σ * c))) as [Positive%IZR_le _].
          pose proof (Rmult_le_pos unit (frail b) ltac:(lra) frail_nonneg) as Frail.
          destruct (Z.ltb_spec edge (Z.min y (σ * c))), (Z.ltb_spec edge y), (erased b);
            try lra.
          all: try (exfalso; lia).
          all: replace (σ * c <? y)%Z with false by lia; rewrite andb_false_r; cbn [Z.b2z]; lra.
        + fields.
          rewrite <- far_calls, Ea, W.
          eapply (child_answers false); [apply IHsigns; [apply far_fits|exact Hin]|easy|].
          unfold far_low, far_high.
          destruct plus; cbn; lia.
    Qed.

    Let halves := map (fun c => Tree.half_of c middle).

    Definition node_described h : Prop :=
      exists l r, parts (tree_after s (S fuel) bias low high h) =
      (bias, fst (account α β λ s σ (halves h)), l, r) /\ described (size h)
      (snd (account α β λ s σ (halves h))) l r (entries s (S fuel) bias low high h).

    Lemma halves_sound c h :
      sound_call α β λ σ (step s (fst (account α β λ s σ (halves h))) (Tree.half_of c middle))
        (Tree.half_of c middle) (snd (account α β λ s σ (halves (c :: h)))) (size (c :: h)).
    Proof.
      replace (size (c :: h)) with (size (halves (c :: h)))
        by (unfold size, halves; now rewrite map_length).
      apply Hbudget; auto.
      change (within 0 1 (halves (c :: h))).
      apply Forall_map, Forall_forall.
      intros.
      rewrite half_spec.
      destruct Z.leb; lia.
    Qed.

    (** One call keeps a node described by its books, and its answer is as the induction needs. *)
    Lemma node_step h c : (low <= c <= high)%Z -> node_described h ->
      node_described (c :: h) /\
      answers_well (S fuel) (S k) bias low high h (sign_after s (S fuel) bias low high h c).
    Proof.
      intros Hc (l & r & Hparts & D).
      destruct (halves_sound c h) as (Hanswered & Hwide & Hweight & _).
      unfold node_described.
      cbn [entries tree_after].
      unfold sign_after.
      cbn [answer].
      rewrite Hparts.
      replace (low =? high)%Z with false by lia.
      fold middle.
      rewrite size_cons in *.
      cbn [halves map account fst snd] in *.
      fold (halves h) in *.
      set (m := step s _ _) in *.
      rewrite Hanswered.
      cbn [negb].
      unfold post, is_near in *.
      fold plus in Hwide, Hweight |- *.
      replace (Tree.half_of c middle =? 0)%Z with (c <=? middle)%Z in *
        by (rewrite half_spec; now destruct Z.leb).
      apply (reset_described _ _ _ _ _ m), (renewal_described _ _ _ _ _ m (c <=? middle)%Z) in D.
      set (b1 := after_reset _ _ _ _ _ _) in *.
      set (b2 := after_renewal _ _ _ _ _ _ _) in *.
      assert (W : wide b1 = wide b2) by apply renewal_keeps_span.
      destruct (call_described _ _ _ _ _ c D Hc) as [D' A].
      specialize (A Hweight).
      change (wide b2 = Tree.whole m) in Hwide.
      rewrite W, Hwide in *.
      destruct (Tree.whole m || (c <=? middle)%Z);
        (split; [do 2 eexists; split; [reflexivity|exact D'] | exact A]).
    Qed.

    Lemma always_described h : within low high h -> node_described h.
    Proof.
      induction 1; [|now apply node_step].
      exists (Fresh bias), (Fresh bias).
      split; [easy|].
      apply (describe _ _ _ _ _ [] []); unfold near_of, far_of; cbn -[Z.mul];
        rewrite ?Z.mul_0_r, ?Z.add_0_r; try solve [constructor | lia | lra | now destruct plus].
      intros y.
      destruct (edge <? y)%Z; lra.
    Qed.

    Lemma bounded_late h y :
      within low high h -> (10 ^ 26 <= size h)%Z ->
      IZR (alive σ y (entries s (S fuel) bias low high h)) <=
      C_one * scale (S k) bias * pw β (IZR (size h)).
    Proof.
      intros Hh Hmany.
      destruct h as [|c h]; [change (size []) with 0%Z in Hmany; lia|].
      destruct (always_described _ Hh) as (l & r & _ & []).
      pose proof (call_within_budget _ _ _ _ _ _ _ _ (halves_sound c h) Hmany) as B.
      specialize (counted y).
      pose proof unit_pos.
      pose proof (near_worth _ hn y near_calls near_cells).
      pose proof (far_worth _ hf y far_calls far_cells).
      pose proof (loose_nonneg _ frail_nonneg).
      apply (Rmult_le_compat_l unit) in B; [|lra].
      rewrite scale_S, <- Rmult_assoc.
      fold unit.
      destruct Z.ltb; nra.
    Qed.
  End Node.

  Lemma leaf_weight k bias : (0 <= σ * bias)%Z -> 1 <= scale k bias.
  Proof.
    intros B.
    pose proof (pow_R1_Rle _ k H_large).
    pose proof (Rpower_at_least_1 λ _ Hλ (IZR_le _ _ B)).
    unfold scale.
    nra.
  Qed.

  Lemma leaf_sign fuel bias low h c : sign_after s (S fuel) bias low low h c = Tree.sgn bias.
  Proof.
    unfold sign_after.
    rewrite leaf_tree.
    cbn.
    now rewrite Z.eqb_refl.
  Qed.

  Lemma leaf_bounded fuel k bias low h y :
    within low low h -> IZR (alive σ y (entries s (S fuel) bias low low h)) <=
    C_one * scale k bias * pw β (IZR (size h)).
  Proof.
    intros Hh.
    pose proof (scale_pos k bias).
    destruct C_one_large.
    destruct Hh as [|c h Hc Hh]; [cbn; rewrite pw_0; lra|].
    cbn [entries alive].
    rewrite entries_beyond, leaf_sign, Z.add_0_r; [|easy|intros x Hx; replace x with c by lia; lia].
    assert (1 <= pw β (IZR (size (c :: h)))).
    { apply pw_at_least_1, IZR_le; auto.
      rewrite size_cons.
      pose proof (size_nonneg h).
      lia. }
    assert (0 < C_one * scale k bias) by nra.
    destruct (_ && _) eqn:E; cbn [Z.b2z]; [|nra].
    assert (1 <= scale k bias) by (apply leaf_weight; pose proof (sgn_spec bias); lia).
    assert (1 <= C_one * scale k bias) by nra.
    nra.
  Qed.

  (** A node over at most 2^k cells that has answered t calls has at most C·λ^(σb)·2^(αk)·t^β
      survivors of the sign σ. *)
  Theorem tree_induction fuel : signs_ok fuel /\ bounded fuel.
  Proof.
    induction fuel as [|fuel [IHsigns IHbounded]].
    - split.
      + intros k bias low high h c [] _.
        pose proof (size_nonneg h).
        unfold is_sign in Hσ.
        split; cbn; lia.
      + intros k bias low high h y _ _.
        pose proof (scale_pos k bias).
        destruct C_one_large.
        rewrite alive_none; [apply Rmult_le_pos; [nra|apply pw_nonneg]|].
        unfold is_sign in Hσ.
        induction h; constructor; auto.
        cbn.
        lia.
    - assert (Hsigns : signs_ok (S fuel)).
      { intros k bias low high h c Hfits Hh.
        destruct (Z.eq_dec low high) as [<-|].
        - rewrite leaf_sign.
          destruct (sgn_spec bias) as [? B].
          split; [|easy].
          intros E.
          rewrite E in B.
          pose proof (leaf_weight k bias B).
          pose proof (Rpower_at_least_1 100 (IZR (size h)) ltac:(lra) (IZR_le _ _ (size_nonneg h))).
          nra.
        - destruct k; [unfold fits in Hfits; cbn in Hfits; lia|].
          inversion_clear Hh.
          assert (low < high)%Z by (destruct Hfits; lia).
          apply node_step; auto.
          now apply always_described. }
      split; [exact Hsigns|].
      intros k bias low high h y Hfits Hh.
      destruct (Z_lt_dec (size h) (10 ^ 26)); [now apply bounded_early|].
      destruct (Z.eq_dec low high) as [<-|]; [now apply leaf_bounded|].
      destruct k; [unfold fits in Hfits; cbn in Hfits; lia|].
      apply bounded_late; auto; destruct Hfits; lia.
  Qed.
End Induction.
