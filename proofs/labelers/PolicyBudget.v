(** A policy that meets its certificate's inequalities stays within its budget. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz ZifyBool.
From Spr Require Import Accounting Policies Power Counting Allowance Certificate PolicyMoves Bound.
Open Scope R_scope.

Section Policy.
  Variables (c : Needs.Certificate) (knobs : Policy.Knobs) (same other : table).
  Hypothesis Hcertified : certified c knobs same other.

  Notation α := (Needs.alpha c).
  Notation β := (Needs.beta c).
  Notation λ := (Needs.base c).
  Notation Whole := (Needs.whole_worth c).
  Notation "[ x ]" := (pw β (IZR x)).
  Notation weight s := (Needs.weight c (IZR s)).

  Record ranges_hold : Prop := {
    α_range : 0 <= α <= 1;
    β_range : 3 / 4 <= β < 1;
    λ_range : 1 <= λ;
    whole_range : 1 <= Whole <= 2;
    kept_range : 2 * margin <= Needs.kept c <= Needs.total c;
    total_range : Needs.total c <= Whole;
    erased_range : 2 * margin <= Needs.erased c <= Whole;
    delta_range : (SCALE <= Policy.delta knobs)%Z }.

  Lemma in_range : ranges_hold.
  Proof.
    destruct Hcertified as [R _].
    unfold Needs.ranges in R.
    decompose [and] R.
    assert (1 <= Whole) by (apply Rpower_at_least_1; lra).
    assert (Whole <= Rpower 2 1) as Two by (apply Rle_Rpower; lra).
    rewrite Rpower_1 in Two by lra.
    repeat split; try lra.
    now apply le_IZR.
  Qed.

  Definition ending (on_same : bool) :=
    if on_same then Needs.same_ending c knobs else Needs.other_ending c knobs.

  Lemma ending_holds on_same : side_holds c (ending on_same) (if on_same then same else other).
  Proof. destruct on_same; apply Hcertified. Qed.

  Record is_ending (on_same : bool) (e : Needs.Ending) : Prop := {
    delta_spec : Needs.delta e = ratio (Policy.delta knobs);
    rho_spec : Needs.rho e = ratio (rho_of knobs on_same);
    held_positive : 0 < Needs.held_x e /\ 0 < Needs.held_y e;
    rho_range : (0 < rho_of knobs on_same <= SCALE)%Z }.

  Lemma ending_fields on_same : is_ending on_same (ending on_same).
  Proof.
    destruct in_range.
    destruct (ending_holds on_same) as [[Low High] _].
    split; destruct on_same; cbn -[IZR] in *; repeat split; try lra;
      first [apply lt_IZR | apply le_IZR]; lra.
  Qed.

  (** Seen from one sign. [favoured] says whether the last step 2 favoured it, which is so if
      step 1 ended in its near half. *)
  Definition held (favoured : bool) := if favoured then Needs.erased c else Needs.kept c.
  Definition held_all (favoured : bool) := if favoured then Needs.erased c else Needs.total c.
  Definition near_shift (favoured : bool) :=
    if favoured then Policy.same_shift knobs else (- Policy.other_shift knobs)%Z.
  Definition far_shift (favoured : bool) :=
    if favoured then Policy.other_shift knobs else (- Policy.same_shift knobs)%Z.

  Lemma near_light f : let e := ending f in
    Needs.held_y e = held f /\ Needs.light_shift e = IZR (near_shift f) /\
      Needs.heavy_shift e = IZR (far_shift f).
  Proof. now destruct f. Qed.

  Lemma far_light f : let e := ending (negb f) in
    Needs.held_x e = held f /\ - Needs.light_shift e = IZR (far_shift f) /\ - Needs.heavy_shift e =
      IZR (near_shift f).
  Proof. destruct f; cbn -[IZR]; rewrite ?opp_IZR; repeat split; lra. Qed.

  Lemma near_goes_on f :
    Needs.going_on c (ending f) (held f) (weight (near_shift f)) (weight (far_shift f)).
  Proof.
    destruct (near_light f) as (<- & <- & <-).
    apply ending_holds.
  Qed.

  Lemma far_goes_on f :
    Needs.going_on c (ending (negb f)) (held f) (weight (far_shift f)) (weight (near_shift f)).
  Proof.
    destruct (far_light f) as (<- & <- & <-).
    apply ending_holds.
  Qed.

  Lemma while_going_on on_same f light heavy u lo hi t :
    Needs.going_on c (ending on_same) (held f) (weight light) (weight heavy) ->
    (0 <= u /\ 0 <= lo /\ 0 <= hi /\ t = u + lo + hi /\
      (Policy.delta knobs * lo <= SCALE * u \/ SCALE * lo <= rho_of knobs on_same * hi))%Z ->
    held f * [u] + weight light * [lo] + weight heavy * [hi] <= (Whole - margin) * [t].
  Proof.
    intros G (?%IZR_le & ?%IZR_le & ?%IZR_le & -> & Short).
    pose proof (β_range in_range).
    pose proof (kept_range in_range).
    pose proof (erased_range in_range).
    pose proof (IZR_le _ _ (delta_range in_range)).
    pose proof (delta_spec _ _ (ending_fields on_same)) as Eδ.
    pose proof (rho_spec _ _ (ending_fields on_same)) as Eρ.
    destruct (rho_range _ _ (ending_fields on_same)) as [Pρ%IZR_lt _].
    rewrite !plus_IZR.
    apply (going_on_bound c ltac:(lra) _ _ _ _ _ _ _ G); rewrite ?Eδ, ?Eρ; unfold ratio;
      try apply Rpower_pos; try lra.
    - destruct f; cbn; lra.
    - destruct Short as [S%IZR_le|S%IZR_le]; rewrite !mult_IZR in S; lra.
  Qed.

  Definition row_at node := row_for (if Policy.ended_on_same_side node then same else other) node.

  (** Where step 1 has ended, the row in force meets its inequalities, and lo is its threshold. *)
  Lemma after_step_one node :
    ended knobs node -> (0 <= Policy.earlier node)%Z ->
    let e := ending (Policy.ended_on_same_side node) in
    let row := row_at node in
    let u := IZR (Policy.earlier node) in
    let lo := IZR (count_of node (Policy.previous node)) in
    let hi := IZR (count_of node (1 - Policy.previous node)) in
    let low := Rmax (u / hi / Needs.delta e) (Needs.rho e) in
    let κ := ratio (Policy.kappa row) in
    (Needs.step_two c e row (u / hi) /\ 0 < κ /\ 0 < hi /\ 0 < Needs.rho e /\ hi * low <=
      lo <= hi * low + 1) /\ 1 <= weight (Policy.shift row) <= 100 /\ 0 <= IZR (Policy.shift row) /\
    IZR (Policy.step_two_length row node) <= κ * hi <= IZR (Policy.step_two_length row node) + 1.
  Proof.
    intros (Hprevious & [Hlo Hhi] & Short & Hδ & Hρ) Hu%IZR_le e row u lo hi low κ.
    assert (Max : Z.max (Policy.left node) (Policy.right node) =
        count_of node (1 - Policy.previous node)).
    { revert Hhi.
      unfold count_of.
      destruct (Z.eqb_spec (Policy.previous node) 0), (Z.eqb_spec (1 - Policy.previous node) 0);
        lia. }
    pose proof (ending_fields _ : is_ending _ e) as Ending.
    pose proof (delta_spec _ _ Ending) as Eδ.
    pose proof (rho_spec _ _ Ending) as Eρ.
    destruct (rho_range _ _ Ending) as [Pρ%IZR_lt _].
    pose proof (λ_range in_range) as Hλ.
    pose proof (IZR_le _ _ (delta_range in_range)) as Pδ.
    unfold short, ratio in *.
    change (Policy.previous node =? Policy.memory node)%Z with (Policy.ended_on_same_side node)
      in *.
    apply IZR_le in Hlo, Hhi, Hδ, Hρ.
    rewrite !mult_IZR in Hδ, Hρ.
    fold u lo hi in Hu, Hlo, Hhi, Hδ, Hρ.
    set (v := u / hi) in *.
    assert (Ev : u = v * hi) by (unfold v; field; lra).
    assert (Hv : 0 <= v <= Needs.delta e) by (rewrite Eδ; nra).
    destruct (row_holds c e _ node v (proj2 (proj2 (proj2 (ending_holds _)))) Hv)
      as [(Gain & Heavy & Length) Two].
    { intros start.
      rewrite reaches_spec, Max.
      unfold ratio.
      split.
      - intros S%IZR_le.
        rewrite !mult_IZR in S.
        fold u hi in S.
        nra.
      - intros.
        apply le_IZR.
        rewrite !mult_IZR.
        fold u hi.
        nra. }
    change (row_for _ node) with row in Gain, Heavy, Length, Two.
    destruct (length_spec row node) as [L1%IZR_le L2%IZR_lt].
    rewrite Max, !mult_IZR in L1, L2.
    rewrite plus_IZR in L2.
    fold hi in L1, L2.
    pose proof (Rpower_at_least_1 λ _ Hλ Gain : 1 <= weight (Policy.shift row)).
    assert (hi * low <= lo <= hi * low + 1); [|split; [split; [exact Two|]|]; unfold κ, ratio; lra].
    assert (Ew : u = hi * (v / Needs.delta e) * Needs.delta e) by (rewrite Ev; field; lra).
    unfold low.
    rewrite <- RmaxRmult by lra.
    set (w := hi * (v / Needs.delta e)) in *.
    rewrite Eδ in Ew.
    rewrite Eρ.
    unfold Rmax.
    destruct Short as [S%IZR_le|S%IZR_le]; rewrite !mult_IZR, minus_IZR in S; fold u lo hi in S;
      destruct Rle_dec; nra.
  Qed.

  Section OneSign.
    Variable σ : Z.
    Hypothesis Hσ : is_sign σ.

    Notation firm := (firm α β λ).
    Notation loose := (loose β λ).
    Definition nears node := if (σ =? 1)%Z then Policy.left node else Policy.right node.
    Definition fars node := if (σ =? 1)%Z then Policy.right node else Policy.left node.
    Definition favoured node := is_near σ (Policy.memory node).
    Definition before (k : R) node := k * [Policy.earlier node] + allowance (Policy.earlier node).

    Definition sane node :=
      (0 <= Policy.earlier node /\ 0 <= Policy.left node /\ 0 <= Policy.right node /\
        0 <= Policy.memory node <= 1)%Z.

    (** In step 1. *)
    Definition split node (b : books) : Prop :=
      exists kept rest last, let f := favoured node in
      b = Build_books kept rest (Build_child (near_shift f) (nears node))
      (Build_child (far_shift f) (fars node)) false last /\ kept <= before (held f) node /\
      kept + rest <= before (held_all f) node /\ ((0 < nears node)%Z -> rest = 0).

    Definition whole_shift node :=
      if is_near σ (Policy.previous node) then Policy.shift (row_at node)
      else (- Policy.shift (row_at node))%Z.

    (** In step 2. *)
    Definition joined node (b : books) : Prop := let f := favoured node in
      let near_part := before (held f) node + weight (near_shift f) * [nears node] +
        Whole * weight (whole_shift node) * [Policy.whole node] in
      firm b <= near_part /\
      firm b + loose b <= near_part +
        if is_near σ (Policy.previous node) then 0 else weight (far_shift f) * [fars node].

    Inductive invariant node b : Prop :=
    | counting : Policy.phase node = 1%Z -> Policy.whole node = 0%Z ->
      (0 < Policy.left node + Policy.right node)%Z ->
        Policy.step_one_ends knobs node = false -> split node b -> invariant node b
    | handing_over : Policy.phase node = 2%Z -> Policy.whole node = 0%Z -> ended knobs node ->
      joined node b ->
        split node b -> invariant node b
    | handed_over : Policy.phase node = 3%Z ->
      (0 <= Policy.whole node <= Policy.step_two_length (row_at node) node)%Z ->
        ended knobs node -> joined node b -> wide b = true ->
        near b = Build_child (whole_shift node) (Policy.whole node) -> calls (far b) = 0%Z ->
          invariant node b.

    Lemma sides node half :
      (0 <= half <= 1)%Z -> (0 <= Policy.memory node <= 1)%Z -> count_of node half =
      (if is_near σ half then nears node else fars node) /\ count_of node (1 - half) =
      (if is_near σ half then fars node else nears node) /\ (half =? Policy.memory node)%Z =
      (if is_near σ half then favoured node else negb (favoured node)).
    Proof.
      intros.
      unfold count_of, nears, fars, favoured, is_near.
      assert (half = 0 \/ half = 1)%Z as [-> | ->] by lia;
        assert (Policy.memory node = 0 \/ Policy.memory node = 1)%Z as [-> | ->] by lia;
        now destruct (σ =? 1)%Z.
    Qed.

    Lemma both_counts node :
      sane node -> (0 <= nears node /\ 0 <= fars node /\
        nears node + fars node = Policy.left node + Policy.right node)%Z.
    Proof.
      unfold sane, nears, fars.
      destruct Z.eqb; lia.
    Qed.

    Lemma split_bound node b : sane node -> Policy.whole node = 0%Z ->
      Policy.step_one_ends knobs node = false -> split node b ->
      firm b + loose b <= (Whole - margin) * [calls_so_far node] + allowance (Policy.earlier node).
    Proof.
      intros Hsane Hwhole Short%going_on_spec (kept & rest & last & -> & Hkept & Hall & Hrest).
      pose proof (both_counts node Hsane) as Counts.
      destruct in_range.
      unfold sane, before, calls_so_far in *.
      set (t := (_ + Policy.whole node)%Z).
      assert (Et : (t = Policy.earlier node + nears node + fars node)%Z) by lia.
      clearbody t.
      assert (Both : held (favoured node) * [Policy.earlier node] +
          weight (near_shift (favoured node)) * [nears node] +
          weight (far_shift (favoured node)) * [fars node] <= (Whole - margin) * [t]).
      { assert (exists half, 0 <= half <= 1 /\
            short knobs node half (count_of node half) (count_of node (1 - half)))%Z
          as (half & Hhalf & S) by (destruct Short; [exists 0%Z | exists 1%Z]; now split).
        unfold short in S.
        destruct (sides node half Hhalf ltac:(lia)) as (E1 & E2 & E3).
        rewrite E1, E2, E3 in S.
        clear Short.
        destruct (is_near σ half).
        - apply (while_going_on _ _ _ _ _ _ _ _ (near_goes_on _)).
          lia.
        - pose proof (while_going_on _ _ _ _ (Policy.earlier node) (fars node) (nears node) t
              (far_goes_on (favoured node)) ltac:(lia)).
          lra. }
      pose proof (Rmult_le_pos _ _ (Rlt_le _ _ (weight_pos c (IZR (far_shift (favoured node)))))
          (pw_nonneg β (IZR (fars node)))).
      tidy.
      unfold Needs.weight in *.
      destruct (Z.eq_dec (nears node) 0) as [E|]; [|rewrite Hrest by lia; destruct last; lra].
      rewrite E, pw_0 in *.
      destruct (favoured node); cbn [held held_all far_shift] in *; [destruct last; lra|].
      destruct Hcertified as (_ & One & _).
      apply (merged_within c ltac:(lra) _ _ _ (IZR (Policy.earlier node)) (IZR (fars node))) in One;
        [|lra|apply Rpower_pos|apply IZR_le; lia..].
      rewrite <- plus_IZR in One.
      replace (Policy.earlier node + fars node)%Z with t in One by lia.
      unfold Needs.weight in One.
      destruct last; lra.
    Qed.

    Lemma joined_bound node b :
      sane node -> ended knobs node ->
      joined node b -> (0 <= Policy.whole node <= Policy.step_two_length (row_at node) node)%Z ->
      let bound k := (k - margin) * [calls_so_far node] + 10 + allowance (Policy.earlier node) in
      let f := is_near σ (Policy.previous node) in
      firm b + loose b <= bound Whole /\
      (Policy.whole node = Policy.step_two_length (row_at node) node ->
        firm b <= bound (held f) /\ firm b + loose b <= bound (held_all f)).
    Proof.
      intros Hsane Hended [Hfirm Hall] [Hx%IZR_le HL%IZR_le].
      pose proof (both_counts node Hsane) as Counts.
      pose proof (β_range in_range) as Hβ.
      pose proof (whole_range in_range) as HWhole.
      pose proof (kept_range in_range).
      pose proof (total_range in_range).
      pose proof (erased_range in_range).
      destruct Hsane as (Hu & _ & _ & Hmemory).
      destruct (after_step_one node Hended Hu) as ((Two & Hκ & Hhi & Hρ & Hlo) & Gain & _ & Length).
      apply IZR_le in Hu.
      destruct (sides node _ (proj1 Hended) Hmemory) as (E1 & E2 & E3).
      unfold Policy.ended_on_same_side in Two, Hρ, Hlo.
      rewrite E1, E2, E3 in *.
      unfold whole_shift, before in *.
      pose proof (pw_nonneg β (IZR (calls_so_far node))).
      destruct (is_near σ (Policy.previous node)); cbv zeta; cbn [held held_all].
      - pose proof (bound_y c ltac:(lra) ltac:(lra) _
            _ _ _ _ (IZR (Policy.whole node)) Two ltac:(lra) Hκ Hu Hhi Hρ Hlo)
          as Y.
        destruct (near_light (favoured node)) as (Eheld & Elight & _).
        destruct (held_positive _ _ (ending_fields (favoured node))).
        repeat specialize (Y ltac:(assumption)).
        rewrite Eheld, Elight, <- !plus_IZR in Y.
        pose proof (Rmult_le_compat_l Whole 1 _ ltac:(lra) (proj1 Gain)) as Heavier.
        specialize (Y (proj1 (near_goes_on _)) ltac:(lra)).
        replace (_ + Policy.whole node)%Z with (calls_so_far node) in Y
          by (unfold calls_so_far; lia).
        split; [nra|split; lra].
      - pose proof (bound_x c ltac:(lra) ltac:(lra) _
            _ _ _ _ (IZR (Policy.whole node)) Two ltac:(lra) Hκ Hu Hhi Hρ Hlo)
          as X.
        destruct (far_light (favoured node)) as (Eheld & Elight & Eheavy).
        destruct (held_positive _ _ (ending_fields (negb (favoured node)))).
        repeat specialize (X ltac:(assumption)).
        rewrite Eheld, Elight, Eheavy, <- !plus_IZR, <- opp_IZR in X.
        specialize (X (proj1 (far_goes_on _)) ltac:(lra) ltac:(lra)).
        cbv zeta in X.
        replace (_ + Policy.whole node)%Z with (calls_so_far node) in X
          by (unfold calls_so_far; lia).
        destruct X as [During End].
        split; [lra|].
        intros Full.
        rewrite <- Full in Length.
        rewrite plus_IZR in End.
        destruct (End (proj2 Length)).
        split; lra.
    Qed.

    Lemma held_order f x : held f * pw β x <= held_all f * pw β x.
    Proof.
      destruct in_range.
      pose proof (pw_nonneg β x).
      destruct f; cbn; nra.
    Qed.

    Lemma count_keeps node b half : sane node -> (0 <= half <= 1)%Z -> split node b ->
      (Policy.left node + Policy.right node = 0)%Z \/ Policy.step_one_ends knobs node = false ->
      sane (count_call knobs node half) /\
        invariant (count_call knobs node half) (after_call (is_near σ half) b).
    Proof.
      intros Hsane Hhalf (kept & rest & last & -> & Hkept & Hall & Hrest) Going.
      pose proof (both_counts node Hsane) as Counts.
      unfold sane in *.
      split; [cbn -[Z.add Z.sub]; lia|].
      set (n := is_near σ half).
      assert (Calls : forall phase,
          nears (Policy.counted node half phase) = (if n then nears node + 1 else nears node)%Z /\
          fars (Policy.counted node half phase) = (if n then fars node else fars node + 1)%Z).
      { intros.
        unfold nears, fars, n, is_near.
        cbn -[Z.add Z.sub].
        destruct (σ =? 1)%Z, (Z.eqb_spec half 0); cbn [eqb]; lia. }
      set (b := after_call n _).
      assert (Split : forall phase, split (Policy.counted node half phase) b).
      { intros.
        exists kept, (if n then 0 else rest), n.
        destruct (Calls phase) as [-> ->].
        pose proof (held_order (favoured node) (IZR (Policy.earlier node))).
        unfold before, favoured in *.
        cbn [Policy.counted Policy.earlier Policy.memory].
        destruct n; repeat split; auto; lra. }
      unfold count_call.
      destruct (Policy.step_one_ends knobs (Policy.counted node half 1)) eqn:Ends;
        [|apply counting; auto; cbn -[Z.add Z.sub]; lia].
      assert (Hended : ended knobs (Policy.counted node half 2)).
      { apply ends_in_light_half; try easy.
        intros.
        apply ending_fields. }
      apply handing_over; auto.
      set (node' := Policy.counted node half 2) in *.
      assert (0 < nears node')%Z.
      { destruct (sides node' half) as (E1 & E2 & _); [easy..|].
        destruct Hended as (_ & Hlo & _).
        change (Policy.previous node') with half in Hlo.
        rewrite E1, E2 in Hlo.
        destruct (is_near σ half); lia. }
      destruct (Split 2%Z) as (kept' & rest' & last' & E & Hkept' & _ & Hrest').
      fold node' in E, Hkept', Hrest'.
      assert (last' = n) as -> by (apply (f_equal erased) in E; now symmetry).
      unfold joined.
      rewrite E, Hrest' by easy.
      change (Policy.whole node') with 0%Z.
      change (is_near σ (Policy.previous node')) with n.
      tidy.
      unfold Needs.weight.
      destruct n; split; lra.
    Qed.

    Lemma reset_splits A (m : @Tree.Move A) u memory b :
      (0 <= memory <= 1)%Z -> Tree.reset m = true ->
      Tree.whole m = false -> Tree.left_shift m = Policy.child_shift knobs memory 0 ->
      Tree.right_shift m = Policy.child_shift knobs memory 1 -> let node := Policy.epoch u memory in
      firm b <= before (held (favoured node)) node ->
      firm b + loose b <= before (held_all (favoured node)) node ->
      split node (after_reset α β λ σ m b).
    Proof.
      intros Hmemory Hreset Hwhole Hl Hr node Hfirm Hall.
      exists (firm b), (loose b), false.
      split; [|repeat split; auto; unfold nears; now destruct Z.eqb].
      unfold after_reset, new_child.
      rewrite Hreset, Hwhole, Hl, Hr.
      assert (memory = 0 \/ memory = 1)%Z as [-> | ->] by lia; unfold nears, fars, favoured,
        is_near, node, Policy.child_shift, Policy.direction; destruct Hσ as [E|E]; rewrite E;
        cbn -[Z.mul Accounting.firm Accounting.loose]; do 2 f_equal; lia.
    Qed.

    Notation move node half := (Policy.step knobs (row_at node) node half).

    Definition reachable node b :=
      sane node /\ (invariant node b \/ node = Policy.initialize /\ firm b = 0 /\ loose b = 0).

    Lemma signed_shift node :
      (σ * (Policy.direction (Policy.previous node) * Policy.shift (row_at node)))%Z =
      whole_shift node.
    Proof.
      unfold whole_shift, is_near, Policy.direction.
      destruct Hσ as [E|E]; rewrite E; destruct (Policy.previous node =? 0)%Z; cbn -[Z.mul row_at];
        lia.
    Qed.

    Lemma call_keeps node b half : reachable node b -> (0 <= half <= 1)%Z ->
      let m := move node half in let node' := Tree.counters m in let b' := post α β λ σ m half b in
      (sane node' /\ invariant node' b') /\ calls_so_far node' = (calls_so_far node + 1)%Z /\
      Tree.answered m = true /\ wide b' = Tree.whole m.
    Proof.
      intros [Hsane I] Hhalf m.
      assert (Hphase : (1 <= Policy.phase node <= 3)%Z) by (destruct I as [[]|[-> _]]; cbn; lia).
      destruct (step_spec knobs (row_at node) node half Hphase)
        as (Hanswered & Hl & Hr & Hshift & Fields).
      fold m in Hanswered, Hl, Hr, Hshift, Fields.
      clearbody m.
      assert (Counted : forall node0 b0, sane node0 -> Policy.whole node0 = 0%Z -> split node0 b0 ->
          (Policy.left node0 + Policy.right node0 = 0)%Z \/
          Policy.step_one_ends knobs node0 = false -> let node' := count_call knobs node0 half in
          let b' := after_call (is_near σ half) b0 in (sane node' /\ invariant node' b') /\
          calls_so_far node' = (calls_so_far node0 + 1)%Z /\ true = true /\ wide b' = false).
      { intros node0 b0 ? ? S ?.
        split; [now apply count_keeps|].
        destruct S as (? & ? & ? & -> & _).
        unfold calls_so_far.
        repeat split.
        cbn -[Z.add Z.sub].
        lia. }
      unfold post, after_renewal.
      cbv zeta.
      rewrite Hanswered.
      destruct (Z.eqb_spec (Policy.phase node) 1) as [One|Later].
      - injection Fields as Hnode Hreset -> Hwhole.
        rewrite Hnode, Hwhole in *.
        cbn [negb].
        destruct I as [[| |]|(-> & Hfirm & Hloose)]; try lia.
        + unfold after_reset.
          replace (Tree.reset m) with false by lia.
          apply Counted; auto.
        + apply Counted; auto.
          apply reset_splits; try easy; unfold before; cbn [Policy.epoch Policy.earlier];
            rewrite pw_0, allowance_0; lra.
      - destruct I as [I|[-> _]]; [|easy].
        assert (Hended : ended knobs node) by (destruct I; easy).
        assert (Joined : joined node b) by (destruct I; easy).
        destruct (after_step_one node Hended (proj1 Hsane)) as ((_ & ? & ? & _) & _ & _ & Length).
        assert (Hwhole : (0 <= Policy.whole node <= Policy.step_two_length (row_at node) node)%Z).
        { assert (-1 < Policy.step_two_length (row_at node) node)%Z by (apply lt_IZR; nra).
          destruct I; lia. }
        assert (Started : (0 < Policy.left node + Policy.right node)%Z).
        { destruct Hended as (_ & Hlo & _), Hsane.
          unfold count_of in Hlo.
          destruct (Policy.previous node =? 0)%Z; lia. }
        clear Length.
        destruct (Z.ltb_spec (Policy.whole node) (Policy.step_two_length (row_at node) node)).
        + injection Fields as -> Hreset -> Ewhole.
          set (node' := Policy.Counters_of _ _ _ _ _ _ _).
          unfold after_reset, after_call, new_child.
          rewrite Hreset, Ewhole, Hshift, signed_shift.
          replace (_ + Policy.right node =? 0)%Z with false by lia.
          rewrite orb_false_r.
          assert (Calls : calls_so_far node' = (calls_so_far node + 1)%Z)
            by (unfold calls_so_far; cbn -[Z.add]; lia).
          assert (Next : forall b', wide b' = true -> near b' =
              Build_child (whole_shift node) (Policy.whole node + 1) -> calls (far b') = 0%Z ->
              closed b' = firm b - Whole * weight (whole_shift node) * [Policy.whole node] ->
              frail b' = loose b \/ frail b' = 0 -> invariant node' b').
          { intros b' Hwide Hnear Hfar Hclosed Hfrail.
            apply handed_over; auto.
            - change (0 <= Policy.whole node + 1 <= Policy.step_two_length (row_at node) node)%Z.
              lia.
            - destruct Joined as [J1 J2].
              unfold joined.
              change (whole_shift node') with (whole_shift node).
              change (favoured node') with (favoured node).
              change (before ?k node') with (before k node).
              change (nears node') with (nears node).
              change (fars node') with (fars node).
              cbn [node' Policy.whole Policy.previous].
              pose proof
                (Rmult_le_pos _ _ (Rlt_le _ _ (weight_pos c (IZR (far_shift (favoured node)))))
                  (pw_nonneg β (IZR (fars node)))).
              set (F := firm b) in *.
              set (L := loose b) in *.
              clearbody F L.
              tidy.
              rewrite Hwide, Hnear, Hfar, Hclosed, pw_0.
              cbn [shift calls].
              unfold Needs.weight, Needs.whole_worth in *.
              destruct (is_near σ (Policy.previous node)), (erased b'); split; lra. }
          destruct I as [ | -> Ezero _ _ _| -> _ _ _ Hwide Hnear Hfar];
            [easy|..]; cbn [Z.eqb Pos.eqb negb orb wide];
            rewrite ?Hwide; (split; [split; [exact Hsane|]|easy]); apply Next; tidy;
            rewrite ?Hwide, ?Hnear, ?Hfar, ?Ezero, ?pw_0; cbn [shift calls]; rewrite ?pw_0; auto;
            unfold Needs.weight, Needs.whole_worth; try lra; destruct (is_near σ half), (erased b);
            lra.
        + injection Fields as Hnode Hreset -> Ewhole.
          rewrite Hnode, Ewhole in *.
          cbn [negb].
          destruct (joined_bound node b Hsane Hended Joined Hwhole) as [_ End].
          destruct End as [Hfirm Hall]; [lia|].
          assert (Grown : (Policy.earlier node < calls_so_far node)%Z)
            by (unfold calls_so_far; lia).
          pose proof (fun k => absorbed β k _ _ (β_range in_range) Grown) as Absorbed.
          destruct Hended as [Hprevious _], Hsane.
          replace (calls_so_far node + 1)%Z
            with (calls_so_far (Policy.epoch (calls_so_far node) (Policy.previous node)) + 1)%Z
            by (unfold calls_so_far at 1; cbn -[Z.add calls_so_far]; lia).
          apply Counted; auto; [unfold sane; cbn -[calls_so_far]; lia|].
          apply reset_splits; auto; (eapply Rle_trans; [|apply Absorbed]); assumption.
    Qed.

    Lemma always_reachable halves : within 0 1 halves ->
      let a := account α β λ (policy knobs same other) σ halves in
      reachable (fst a) (snd a) /\ calls_so_far (fst a) = size halves.
    Proof.
      induction 1 as [|half earlier Hhalf _ [IH Calls]]; cbv zeta.
      - split; [|easy].
        split; [unfold sane; cbn; lia|].
        right.
        cbn [account fst snd].
        tidy.
        repeat split; lra.
      - destruct (call_keeps _ _ half IH Hhalf) as ([? ?] & ? & _).
        rewrite size_cons, <- Calls.
        unfold reachable.
        auto.
    Qed.

    Lemma invariant_sound node b (n : bool) :
      sane node -> invariant node b -> let asked := if wide b || n then near b else far b in
      let t := calls_so_far node in
      ((calls asked < t)%Z /\
        weight (shift asked) <= 100 \/ wide b = false /\ weight (shift asked) <= Whole) /\
      firm b + loose b <= (Whole - margin) * [t] + 10 + allowance (Policy.earlier node).
    Proof.
      intros Hsane I.
      cbv zeta.
      assert (Halves : split node b ->
          wide b = false /\ weight (shift (if wide b || n then near b else far b)) <= Whole).
      { intros (? & ? & ? & -> & _).
        split; [easy|].
        destruct n; [apply near_goes_on | apply far_goes_on]. }
      destruct I
        as [? Hwhole _ Going S|? Hwhole Hended Joined S|? Hwhole Hended Joined Hwide Hnear _].
      - split; [auto|].
        pose proof (split_bound node b Hsane Hwhole Going S).
        lra.
      - split; [auto|].
        apply joined_bound; auto.
        destruct (after_step_one node Hended (proj1 Hsane)) as ((_ & ? & ? & _) & _ & _ & Length).
        assert (-1 < Policy.step_two_length (row_at node) node)%Z by (apply lt_IZR; nra).
        lia.
      - split; [|now apply joined_bound].
        left.
        rewrite Hwide, Hnear.
        cbn [orb calls shift].
        split.
        + destruct Hended as (_ & Hlo & _), Hsane.
          unfold count_of, calls_so_far in *.
          destruct (Policy.previous node =? 0)%Z; lia.
        + destruct (after_step_one node Hended (proj1 Hsane)) as (_ & [_ Heavy] & Gain & _).
          eapply Rle_trans; [|exact Heavy].
          apply Rle_Rpower; [apply in_range|].
          unfold whole_shift.
          destruct is_near; rewrite ?opp_IZR; lra.
    Qed.
  End OneSign.

  Lemma policy_started σ : is_sign σ -> forall half earlier, within 0 1 (half :: earlier) ->
    let node := fst (account α β λ (policy knobs same other) σ (half :: earlier)) in
    (Policy.left node + Policy.right node <> 0)%Z.
  Proof.
    intros Hσ half earlier Hhalves node.
    inversion_clear Hhalves as [|? ? Hhalf Hearlier].
    destruct (call_keeps σ Hσ _ _ half (proj1 (always_reachable σ Hσ _ Hearlier)) Hhalf)
      as ([Hsane I] & _).
    change (Tree.counters _) with node in Hsane, I.
    clearbody node.
    unfold sane in Hsane.
    destruct I as [|_ _ (_ & Hlo & _) _ _|_ _ (_ & Hlo & _) _ _ _ _]; [lia|..];
      unfold count_of in Hlo; destruct (Policy.previous node =? 0)%Z; lia.
  Qed.

  (** The invariant holds after every call, and it keeps the books within the budget. *)
  Theorem policy_within_budget : within_budget α β λ (policy knobs same other).
  Proof.
    intros σ half earlier Hσ Hhalves.
    inversion_clear Hhalves as [|? ? Hhalf Hearlier].
    destruct (always_reachable σ Hσ _ Hearlier) as [R Calls].
    destruct (call_keeps σ Hσ _ _ half R Hhalf) as ([Hsane I] & Calls' & Hanswered & Hwide).
    destruct (invariant_sound σ _ _ (is_near σ half) Hsane I) as [Hweight Hbound].
    rewrite Calls', Calls, <- (size_cons half) in Hweight, Hbound.
    split; [exact Hanswered|].
    split; [exact Hwide|].
    split; [exact Hweight|].
    intros Hlate.
    eapply Rle_trans; [exact Hbound|].
    apply absorbed_late; [apply in_range|exact Hlate].
  Qed.

  (** A certified policy leaves at most C·n^α·t^β signs, and always answers. *)
  Theorem policy_is_sound : leaves_few (policy knobs same other) α β /\
    always_answers (policy knobs same other).
  Proof.
    destruct in_range.
    apply (Bound.strategy_bound _ _ _ λ); try lra.
    exact policy_within_budget.
  Qed.
End Policy.
