(** A certified staged policy's accounting stays within its budget. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz.
From Spr Require Import Accounting Policies Power Counting Allowance StagedCertificate StagedMoves.
From Spr Require Import Bound.
Import StageNeeds.
Open Scope R_scope.

Section Policy.
  Variables (α β λ : R) (held : list (R * R * R)) (plans : list plan).
  Hypothesis Certified : certified α β λ held plans.

  Notation at_stage := (at_stage α β λ held).
  Notation view_at := (view_at α β λ held plans).
  Notation "[ x ]" := (pw β (IZR x)).
  Notation Budget := (Rpower 2 α - margin).
  Notation u_of := Staged.earlier.
  Notation last_half := Staged.previous.
  Notation stage_at c := (stage_of (plan_at plans (Staged.stage c))).
  Notation constants_at c := (at_stage (Staged.stage c)).

  Lemma holds_at index : (0 <= index < size plans)%Z -> stage_holds α β λ held plans index.
  Proof.
    intros.
    destruct Certified as (_ & _ & All).
    rewrite Forall_forall in All.
    apply All, in_range.
    lia.
  Qed.

  Lemma exponents : 0 <= α <= 1 /\ 3 / 4 <= β < 1 /\ 1 <= λ.
  Proof.
    destruct (holds_at 0) as (_ & (? & ? & ? & ? & _) & _); [split; [easy|apply Certified]|].
    cbn in *.
    lra.
  Qed.

  Lemma Hβ : 0 < β < 1.
  Proof.
    pose proof exponents.
    lra.
  Qed.

  Lemma last_call w a : 0 <= w <= 4 -> 1 <= a -> w * pw β a <= w * pw β (a - 1) + 4.
  Proof.
    intros.
    pose proof (pw_rounding β Hβ a (a - 1) ltac:(lra) ltac:(lra)).
    nra.
  Qed.

  (** ** The stage as seen from one half *)

  Definition view (c : Staged.Counters) (half : Z) : View :=
    if (half =? Staged.memory c)%Z then view_at (Staged.stage c)
    else flipped (view_at (Staged.stage c)).

  (** The node has had a call, and its stage was not over before that one. *)
  Record running (c : Staged.Counters) : Prop := {
    stage_range : (0 <= Staged.stage c < size plans)%Z;
    memory_range : (0 <= Staged.memory c <= 1)%Z;
    half_range : (0 <= last_half c <= 1)%Z;
    earlier_nonneg : (0 <= u_of c)%Z;
    was_called : (0 <= count_in c (last_half c) - 1)%Z;
    opposite_nonneg : (0 <= count_in c (1 - last_half c))%Z;
    was_not_over :
      let own := (count_in c (last_half c) - 1)%Z in
      let opposite := count_in c (1 - last_half c) in
      (u_of c = 0 /\ Staged.stage c = 0 /\ own = 0 /\ opposite = 0 \/
       0 < u_of c /\
       ~ is_done (stage_at c) (rate_in (stage_at c) c (last_half c) * own)
           (rate_in (stage_at c) c (1 - last_half c) * opposite) (u_of c))%Z }.

  Lemma other_view c half :
    (0 <= Staged.memory c <= 1 -> 0 <= half <= 1 -> view c (1 - half) = flipped (view c half))%Z.
  Proof.
    intros.
    unfold view.
    destruct (Z.eqb_spec half (Staged.memory c)), (Z.eqb_spec (1 - half) (Staged.memory c));
      easy || lia.
  Qed.

  (** What the certificate says of the stage, as [v] shows it from one half. *)
  Record is_view (c : Staged.Counters) (half : Z) (v : View) : Prop := {
    x_weights : is_weighting (x v);
    y_weights : is_weighting (y v);
    x_light : own (x v) <= 4;
    y_light : own (y v) <= 4;
    total_nonneg : 0 <= Needs.total (constants_at c);
    rates_positive : 0 < own_rate v /\ 0 < opposite_rate v;
    side_certified :
      let p := plan_at plans (Staged.stage c) in
      side_holds α β λ held plans (constants_at c) v (half =? Staged.memory c)%Z
        (if (half =? Staged.memory c)%Z then snd (fst p) else snd p);
    own_rate_spec : IZR (rate_in (stage_at c) c half) = 1000000 * own_rate v;
    opposite_rate_spec : IZR (rate_in (stage_at c) c (1 - half)) = 1000000 * opposite_rate v;
    joint_spec : joint v = if (Staged.waits (stage_at c) =? 1)%Z then 0 else 1 }.

  Lemma view_spec c half : running c -> (0 <= half <= 1)%Z -> is_view c half (view c half).
  Proof.
    intros Running Half.
    pose proof (memory_range _ Running).
    destruct (holds_at _ (stage_range _ Running)) as (Waits & Ranges & _ & Same & Other).
    assert (Joint : IZR (1 - Staged.waits (stage_at c)) = if (Staged.waits (stage_at c) =? 1)%Z
        then 0 else 1)
      by (destruct Z.eqb eqn:E; f_equal; [apply Z.eqb_eq in E|apply Z.eqb_neq in E]; lia).
    assert (Weight : forall b s, 0 <= Rpower b s) by (left; apply Rpower_pos).
    unfold ranges in Ranges.
    decompose [and] Ranges.
    split; unfold view, rate_in, is_weighting.
    all: destruct (Z.eqb_spec half (Staged.memory c)), (Z.eqb_spec (1 - half) (Staged.memory c)).
    all: try lia; try assumption.
    all: unfold StagedCertificate.view_at, same_view in *.
    all: cbn [flipped x y earlier own opposite own_rate opposite_rate joint] in *.
    all: repeat split; easy || lra.
  Qed.

  (** In real numbers: where the stage stood before its last call. *)
  Lemma went_on c :
    running c -> let v := view c (last_half c) in
    let u := IZR (u_of c) in
    let a := IZR (count_in c (last_half c)) in
    let b := IZR (count_in c (1 - last_half c)) in
    (0 <= u /\ 1 <= a /\ 0 <= b /\ u + a + b = IZR (calls_so_far c)) /\
    (joint v = 1 /\ own_rate v * (a - 1) + opposite_rate v * b <= u \/ joint v = 0 /\
      (own_rate v * (a - 1) <= u \/ opposite_rate v * b < u)).
  Proof.
    intros Running.
    pose proof (half_range _ Running) as Half.
    pose proof (earlier_nonneg _ Running) as Hu%IZR_le.
    pose proof (was_called _ Running) as Ha%IZR_le.
    pose proof (opposite_nonneg _ Running) as Hb%IZR_le.
    pose proof (was_not_over _ Running) as Before.
    pose proof (view_spec c _ Running Half) as View.
    pose proof (own_rate_spec _ _ _ View) as Own.
    pose proof (opposite_rate_spec _ _ _ View) as Opposite.
    pose proof (joint_spec _ _ _ View) as Joint.
    cbv zeta.
    rewrite minus_IZR in Ha.
    split.
    { unfold calls_so_far.
      rewrite <- Z.add_assoc, (halves_add_up c _ Half), !plus_IZR.
      lra. }
    rewrite Joint.
    unfold is_done in Before.
    destruct Before as [(-> & _ & E & ->)|[_ Before]].
    { replace (count_in c (last_half c)) with 1%Z by lia.
      destruct Z.eqb; lra. }
    destruct (Staged.waits _ =? 1)%Z; [right|left]; (split; [easy|]).
    - apply Decidable.not_and in Before as [L%Z.nle_gt%IZR_lt|L%Z.nle_gt%IZR_lt];
        [..|apply Z.le_decidable]; rewrite !mult_IZR, ?minus_IZR, ?Own, ?Opposite in L; lra.
    - apply Z.nle_gt, IZR_lt in Before.
      rewrite plus_IZR, !mult_IZR, minus_IZR, Own, Opposite in Before.
      lra.
  Qed.

  (** The signs X and Y for the last call's half, in all. *)
  Definition signs_of c (w : Triple) : R :=
    count β w (IZR (u_of c)) (IZR (count_in c (last_half c))) (IZR (count_in c (1 - last_half c))).

  Lemma both_within_budget c : running c -> let v := view c (last_half c) in
    forall w, w = x v \/ w = y v -> signs_of c w <= Budget * [calls_so_far c] + 4.
  Proof.
    intros Running v w Sign.
    pose proof (memory_range _ Running) as Memory.
    pose proof (half_range _ Running) as Half.
    pose proof (view_spec c _ Running Half) as View.
    pose proof (x_weights _ _ _ View) as Wx.
    pose proof (y_weights _ _ _ View) as Wy.
    pose proof (x_light _ _ _ View).
    pose proof (y_light _ _ _ View).
    destruct (side_certified _ _ _ View) as (X & Y & _).
    pose proof (view_spec c (1 - last_half c) Running ltac:(lia)) as Flipped.
    pose proof (x_weights _ _ _ Flipped) as Wx'.
    pose proof (y_weights _ _ _ Flipped) as Wy'.
    destruct (side_certified _ _ _ Flipped) as (X' & Y' & _).
    rewrite other_view in Wx', Wy', X', Y' by easy.
    destruct (went_on c Running) as [Counts Before].
    fold v in Before |- *.
    fold v in Wx, Wy, X, Y, Wx', Wy', X', Y'.
    unfold signs_of.
    set (u := IZR (u_of c)) in *.
    set (a := IZR (count_in c (last_half c))) in *.
    set (b := IZR (count_in c (1 - _))) in *.
    assert (0 <= own w <= 4)
      by (destruct Wx as (_ & ? & _), Wy as (_ & ? & _), Sign as [-> | ->]; easy).
    enough (count β w u (a - 1) b <= Budget * [calls_so_far c])
      by (pose proof (last_call (own w) a); unfold count in *; lra).
    assert (own_rate v * (a - 1) + joint v * opposite_rate v * b <= u \/
        opposite_rate v * b + joint v * own_rate v * (a - 1) <= u)
      as [Short|Short] by (destruct Before as [[-> ?]|[-> ?]]; lra).
    - destruct Sign as [-> | ->]; apply (within_triangle β Hβ (constants_at c) v); easy || lra.
    - destruct Sign as [-> | ->];
        [eapply Rle_trans; [|apply (within_triangle β Hβ _ _ _ u b (a - 1) _ Y' Wy')] |
          eapply Rle_trans; [|apply (within_triangle β Hβ _ _ _ u b (a - 1) _ X' Wx')]];
        unfold count; cbn [flipped x y earlier own opposite own_rate opposite_rate joint]; lra.
  Qed.

  (** While only the same side has been called. *)
  Definition alone c : Prop := last_half c = Staged.memory c /\ count_in c (1 - last_half c) = 0%Z.
  Definition all_x c : R :=
    Needs.total (constants_at c) * [u_of c] +
    own (x (view c (last_half c))) * [count_in c (last_half c)].

  Lemma alone_within_budget c : running c -> alone c -> all_x c <= Budget * [calls_so_far c] + 4.
  Proof.
    intros Running [Same None].
    pose proof (stage_range _ Running) as Stage.
    pose proof (half_range _ Running) as Half.
    pose proof (view_spec c _ Running Half) as View.
    destruct (x_weights _ _ _ View) as (_ & OwnWeight & _).
    pose proof (x_light _ _ _ View).
    pose proof (total_nonneg _ _ _ View).
    destruct (went_on c Running) as [Counts Before], (holds_at _ Stage) as (_ & _ & One & _).
    unfold all_x.
    rewrite None in *.
    replace (view_at _) with (view c (last_half c)) in One
      by (unfold view; now rewrite Same, Z.eqb_refl).
    set (a := IZR (count_in c _)) in *.
    pose proof (last_call (own (x (view c (last_half c)))) a).
    apply (within_one_half β Hβ _ _ (IZR (u_of c)) (a - 1) (IZR (calls_so_far c))) in One; try lra.
    - change (Needs.whole_worth _) with (Rpower 2 α) in One.
      lra.
    - destruct Before as [[-> ?]|[-> ?]]; lra.
  Qed.

  (** When the stage is over, the signs are within what the next one starts from. *)
  Lemma handed_on c : running c -> Staged.is_over (stage_at c) c = true ->
    let index := next_index (plan_at plans (Staged.stage c)) c in let next := at_stage index in
    let v := view c (last_half c) in let within signs most :=
      signs <= (most - margin) * [calls_so_far c] + 4 in
    (0 <= index < size plans)%Z /\
    within (signs_of c (Triple_of (earlier (x v)) 0 (opposite (x v)))) (Needs.kept next) /\
    within (signs_of c (x v)) (Needs.total next) /\
    within (signs_of c (Triple_of (earlier (y v)) (own (y v)) 0)) (Needs.erased next) /\
    (alone c -> within (all_x c) (Needs.total next)).
  Proof.
    intros Running Over index next.
    cbv zeta.
    pose proof (half_range _ Running) as Half.
    pose proof (view_spec c _ Running Half) as View.
    destruct (x_weights _ _ _ View) as (EarlierX & OwnX & OppositeX).
    destruct (y_weights _ _ _ View) as (EarlierY & OwnY & OppositeY).
    pose proof (x_light _ _ _ View).
    pose proof (y_light _ _ _ View).
    pose proof (total_nonneg _ _ _ View).
    destruct (rates_positive _ _ _ View) as [OwnRate OppositeRate].
    destruct (side_certified _ _ _ View) as (_ & _ & Start & Turns).
    pose proof (own_rate_spec _ _ _ View) as Own.
    pose proof (opposite_rate_spec _ _ _ View) as Opposite.
    pose proof (joint_spec _ _ _ View) as Joint.
    clear View.
    destruct (went_on c Running) as [Counts Before].
    apply (over_spec _ _ _ Half), proj2 in Over.
    unfold is_done in Over.
    unfold signs_of, all_x.
    set (v := view c (last_half c)) in *.
    set (u := IZR (u_of c)) in *.
    set (a := IZR (count_in c (last_half c))) in *.
    set (b := IZR (count_in c (1 - _))) in *.
    assert (Ends : own_rate v * (a - 1) <= u - joint v * (opposite_rate v * b) <= own_rate v * a /\
        (1 - joint v) * u <= opposite_rate v * b /\
        (joint v = 1 /\ opposite_rate v * b <= u \/ joint v = 0)).
    { rewrite Joint in *.
      assert (0 <= own_rate v * (a - 1)) by nra.
      assert (0 <= opposite_rate v * b) by nra.
      destruct (Staged.waits _ =? 1)%Z; [destruct Over as [Over%IZR_le Also%IZR_le];
          rewrite !mult_IZR, Opposite in Also|apply IZR_le in Over];
        rewrite ?plus_IZR, !mult_IZR, Own, ?Opposite in Over; subst u a b; lra. }
    destruct Ends as (Ends & Far & Reach).
    assert (Found : exists span, turn_holds α β λ held plans (constants_at c) v
        (last_half c =? Staged.memory c)%Z span index /\ spans span (opposite_rate v * b) u).
    { apply (turn_found
          α β λ held plans Hβ _ v _ (Staged.reaches (stage_at c) c) (opposite_rate v * b) u);
        [|exact Reach|exact Turns|right].
      - intros start.
        rewrite reaches_spec.
        unfold share.
        split; [intros L%IZR_le; revert L|intros L; apply le_IZR]; rewrite !mult_IZR, Opposite;
          subst u b; lra.
      - cbv zeta in Start.
        unfold Staged.ended_on_same_side.
        destruct (if (last_half c =? _)%Z then _ else _) as [|[start ?] ?]; [easy|nra]. }
    destruct Found as (span & (Index & Kept & Total & Erased & Alone) & Spans).
    split; [exact Index|].
    repeat split; try (eapply (within_ending β Hβ v span); [eassumption|..]; unfold is_weighting;
        cbn [earlier own opposite]; easy || lra).
    intros [Same None].
    assert (b = 0) as E by (unfold b; now rewrite None).
    rewrite E in *.
    rewrite Same, Z.eqb_refl in Alone.
    destruct (Rle_dec (low span) 0) as [Low%Alone|].
    - eapply Rle_trans; [|apply (within_ending β Hβ v _ _ _ u a 0 _ Low)];
        unfold count, is_weighting, spans; cbn [earlier own opposite low high finite]; lra.
    - assert (u = 0) as Zero by (destruct Spans; nra).
      eapply Rle_trans; [|apply (within_ending β Hβ v _ _ _ u a 0 _ Total)]; try easy; try lra.
      unfold count.
      rewrite Zero, pw_0.
      lra.
  Qed.

  (** ** The books of one sign *)

  Section OneSign.
    Variable σ : Z.
    Hypothesis Hσ : is_sign σ.

    Notation firm := (firm α β λ).
    Notation loose := (loose β λ).
    Definition near_half : Z := if (σ =? 1)%Z then 0 else 1.

    Lemma near_spec half :
      (0 <= half <= 1 -> 0 <= near_half <= 1 /\ (is_near σ half = true /\ half = near_half \/
        is_near σ half = false /\ half = 1 - near_half))%Z.
    Proof.
      intros.
      unfold is_near, near_half.
      destruct (Z.eqb_spec half 0), (σ =? 1)%Z; cbn; lia.
    Qed.

    Definition child_in c half :=
      Build_child (σ * Staged.child_shift (stage_at c) (Staged.memory c) half) (count_in c half).

    (** This sign is Y for the near half. *)
    Lemma weights_spec c : (0 <= Staged.memory c <= 1)%Z ->
      Rpower λ (IZR (shift (child_in c near_half))) = own (y (view c near_half)) /\
      Rpower λ (IZR (shift (child_in c (1 - near_half)))) = opposite (y (view c near_half)).
    Proof.
      intros.
      cbn [child_in shift].
      rewrite !child_shift_spec.
      unfold view, shift_in, near_half.
      assert (Staged.memory c = 0 \/ Staged.memory c = 1)%Z as [-> | ->] by lia;
        destruct Hσ as [-> | ->]; cbn -[Z.mul stage_of]; unfold Needs.weight;
        cbn [Needs.base StagedCertificate.at_stage]; split; do 2 f_equal; lia.
    Qed.

    (** The signs from earlier stages: those that are firm, and all of them. *)
    Definition starts_within c (closed frail : R) : Prop :=
      let within signs most := signs <= most * [u_of c] + allowance (u_of c) in
      within closed (earlier (y (view c near_half))) /\
      (frail = 0 \/ count_in c near_half = 0%Z /\ Staged.memory c = (1 - near_half)%Z /\
       within (closed + frail) (Needs.total (constants_at c))).

    Definition books_of c closed frail last :=
      Build_books closed frail (child_in c near_half) (child_in c (1 - near_half)) false last.

    Definition invariant c (b : books) : Prop := running c /\ exists closed frail,
      b = books_of c closed frail (is_near σ (last_half c)) /\ starts_within c closed frail.

    (** The books in terms of X and Y. After a call in the near half this sign is Y, and none of it
        can still be erased. After one in the far half it is X. *)
    Inductive books_within (c : Staged.Counters) (b : books) (v : View) (spare : R) : Prop :=
    | after_near
        (is_near_half : last_half c = near_half)
        (none_loose : loose b = 0)
        (firm_earlier : firm b <= signs_of c (Triple_of (earlier (y v)) (own (y v)) 0) + spare)
        (firm_within : firm b <= signs_of c (y v) + spare)
    | after_far
        (is_far_half : last_half c = (1 - near_half)%Z)
        (firm_kept : firm b <= signs_of c (Triple_of (earlier (x v)) 0 (opposite (x v))) + spare)
        (all_within :
          firm b + loose b <= signs_of c (x v) + spare \/
          alone c /\ firm b + loose b <= all_x c + spare).

    Lemma books_spec c b :
      invariant c b -> books_within c b (view c (last_half c)) (allowance (u_of c)).
    Proof.
      intros (Running & closed & frail & -> & Closed & Frail).
      pose proof (memory_range _ Running) as Memory.
      pose proof (half_range _ Running) as Half.
      pose proof (was_called _ Running) as Called.
      destruct (weights_spec c Memory) as [Near Far].
      destruct (near_spec _ Half) as [NearRange [[-> Last]|[-> Last]]].
      { assert (frail = 0) as ->
          by (destruct Frail as [|[Uncalled _]]; [|rewrite Last in *]; lra || lia).
        destruct (y_weights _ _ _ (view_spec c _ Running NearRange)) as (_ & _ & FarWeight).
        pose proof (pw_nonneg β (IZR (count_in c (1 - near_half)))).
        apply after_near; [exact Last | ..].
        all: unfold signs_of, count, Accounting.firm, Accounting.loose, worth, books_of.
        all: cbn [Accounting.closed Accounting.frail near far wide erased].
        all: rewrite ?Near, ?Last.
        all: cbn [child_in calls earlier own opposite].
        all: nra. }
      apply after_far; [exact Last | ..].
      all: unfold signs_of, all_x, alone, count.
      all: unfold Accounting.firm, Accounting.loose, worth, books_of.
      all: cbn [Accounting.closed Accounting.frail near far wide erased].
      all: rewrite Near, ?Far, Last, other_view by easy.
      all: replace (1 - (1 - near_half))%Z with near_half by lia.
      all: cbn [child_in calls flipped x earlier own opposite].
      - lra.
      - destruct Frail as [->|(Uncalled & Same & Within)]; [left; lra | right].
        rewrite Uncalled, pw_0.
        repeat split; easy || lra.
    Qed.

    Lemma within_its_budget c b : invariant c b ->
      firm b + loose b <= Budget * [calls_so_far c] + 10 + allowance (u_of c).
    Proof.
      intros I.
      pose proof (both_within_budget c (proj1 I)) as Both.
      cbv zeta in Both.
      pose proof (Both _ (or_introl eq_refl)).
      pose proof (Both _ (or_intror eq_refl)).
      destruct (books_spec c b I); [lra|].
      destruct all_within as [|[Alone%(alone_within_budget c (proj1 I)) Within]]; lra.
    Qed.

    Lemma at_restart c b :
      invariant c b -> Staged.is_over (stage_at c) c = true ->
      starts_within (restarted c (next_index (plan_at plans (Staged.stage c)) c)) (firm b)
      (loose b).
    Proof.
      intros I Over.
      destruct (handed_on c (proj1 I) Over) as (_ & Kept & Total & Erased & Alone).
      pose proof (half_range _ (proj1 I)) as Half.
      pose proof (was_called _ (proj1 I)).
      pose proof (opposite_nonneg _ (proj1 I)).
      destruct (near_spec _ Half) as [Nh _].
      assert (Later : (u_of c < calls_so_far c)%Z)
        by (pose proof (halves_add_up c _ Half); unfold calls_so_far; lia).
      pose proof (fun k => absorbed β k _ _ (proj1 (proj2 exponents)) Later) as Absorbed.
      set (index := next_index _ _) in *.
      clearbody index.
      unfold starts_within, view.
      cbn [restarted Staged.memory Staged.stage Staged.earlier].
      destruct (books_spec c b I); [rewrite is_near_half at 1 | rewrite is_far_half at 1].
      - rewrite Z.eqb_refl.
        split; [|now left].
        specialize (Absorbed (Needs.erased (at_stage index))).
        cbn [StagedCertificate.view_at same_view y earlier].
        lra.
      - destruct (Z.eqb_spec near_half (1 - near_half)); [lia|].
        pose proof (Absorbed (Needs.kept (at_stage index))).
        specialize (Absorbed (Needs.total (at_stage index))).
        cbn [StagedCertificate.view_at same_view flipped x y earlier].
        split; [lra|right].
        split; [unfold count_in; now destruct Z.eqb|].
        split; [easy|].
        destruct all_within as [|[?%Alone ?]]; lra.
    Qed.

    (** A call that only counts. *)
    Lemma after_counting c closed frail last half :
      (0 <= half <= 1)%Z -> starts_within c closed frail -> let c' := Staged.counted c half 1 in
      exists frail', after_call (is_near σ half) (books_of c closed frail last) =
      books_of c' closed frail' (is_near σ half) /\ starts_within c' closed frail'.
    Proof.
      intros Half [Closed Frail] c'.
      destruct (counted_spec c half Half) as (Here & There & _).
      fold c' in Here, There.
      unfold after_call, books_of, child_in, called, starts_within.
      destruct (near_spec _ Half) as [_ [[-> ->]|[-> ->]]].
      - exists 0.
        rewrite Here, There.
        split; [reflexivity|].
        split; [exact Closed|now left].
      - replace (1 - (1 - near_half))%Z with near_half in There by lia.
        exists frail.
        rewrite Here, There.
        now split.
    Qed.

    Lemma running_after c half :
      (0 <= half <= 1 -> 0 <= Staged.stage c < size plans -> 0 <= Staged.memory c <= 1 ->
        0 <= count_in c half -> 0 <= count_in c (1 - half) -> 0 < u_of c ->
        ~ is_done (stage_at c) (rate_in (stage_at c) c half * count_in c half)
        (rate_in (stage_at c) c (1 - half) * count_in c (1 - half)) (u_of c) ->
        running (Staged.counted c half 1))%Z.
    Proof.
      intros Half.
      intros.
      destruct (counted_spec c half Half) as (Here & There & _).
      split; change (last_half _) with half; rewrite ?Here, ?There, ?Z.add_simpl_r; try easy.
      - cbn; lia.
      - now right.
    Qed.

    (** A reset gives both halves the fresh children of the new stage. *)
    Lemma reset_books {A} (m : @Tree.Move A) c b : Tree.reset m = true -> Tree.whole m = false ->
      Staged.left c = 0%Z -> Staged.right c = 0%Z ->
      Tree.left_shift m = Staged.child_shift (stage_at c) (Staged.memory c) 0 ->
      Tree.right_shift m = Staged.child_shift (stage_at c) (Staged.memory c) 1 ->
      after_reset α β λ σ m b = books_of c (firm b) (loose b) false.
    Proof.
      unfold after_reset, books_of, child_in, count_in, near_half.
      intros -> -> -> -> -> ->.
      now destruct (σ =? 1)%Z.
    Qed.

    Lemma call_keeps c b half :
      invariant c b -> (0 <= half <= 1)%Z -> let m := step (staged plans) c half in
      invariant (Tree.counters m) (post α β λ σ m half b) /\
      calls_so_far (Tree.counters m) = (calls_so_far c + 1)%Z.
    Proof.
      intros I Half m.
      pose proof (stage_range _ (proj1 I)) as Stage.
      pose proof (memory_range _ (proj1 I)) as Memory.
      pose proof (half_range _ (proj1 I)) as Last.
      pose proof (earlier_nonneg _ (proj1 I)) as Hu.
      pose proof (was_called _ (proj1 I)) as Own.
      pose proof (opposite_nonneg _ (proj1 I)) as Opposite.
      pose proof (was_not_over _ (proj1 I)) as Before.
      pose proof (halves_add_up c _ Last) as Sum.
      set (index := next_index (plan_at plans (Staged.stage c)) c).
      destruct (step_spec (stage_at c) index (stage_of (plan_at plans index)) c half)
        as (_ & Renew & Whole & Reset & Counters & Left & Right).
      change (Staged.step _ _ _ c half) with m in *.
      clearbody m.
      cbn [counters staged] in *.
      unfold post, after_renewal.
      rewrite Renew, Counters in *.
      cbn [negb].
      destruct (Staged.is_over (stage_at c) c) eqn:Over.
      - rewrite (reset_books m (restarted c index)) by easy.
        split; [split|rewrite (proj2 (proj2 (counted_spec _ _ Half))); unfold calls_so_far at 1;
            cbn; lia].
        + assert (Empty : forall h, count_in (restarted c index) h = 0%Z)
            by (intros; unfold count_in; now destruct (h =? 0)%Z).
          assert (0 < calls_so_far c)%Z by (unfold calls_so_far; lia).
          apply running_after; rewrite ?Empty; try easy; [apply (handed_on c (proj1 I) Over)|].
          unfold is_done.
          cbn [restarted Staged.earlier].
          destruct (_ =? 1)%Z; lia.
        + exists (firm b).
          now apply after_counting, at_restart.
      - destruct I as (_ & closed & frail & -> & Starts).
        unfold after_reset.
        rewrite Reset.
        destruct (Z.eqb_spec (Staged.left c + Staged.right c) 0); [lia|].
        cbn [orb].
        split; [split; [|exists closed; now apply after_counting]|now apply counted_spec].
        rewrite <- not_true_iff_false in Over.
        assert (0 < u_of c)%Z.
        { destruct Before as [(Zero & _)|[]]; [|easy].
          exfalso.
          apply Over, (over_spec _ _ _ Last).
          split; [lia|].
          destruct (holds_at _ Stage) as (_ & (_ & _ & _ & _ & _ & _ & _ & S & O & _) & _).
          cbn [StagedCertificate.view_at same_view own_rate opposite_rate] in S, O.
          assert (Rates : forall h, (0 <= rate_in (stage_at c) c h)%Z)
            by (intros; unfold rate_in; destruct Z.eqb; apply le_IZR; lra).
          pose proof (Rates (last_half c)).
          pose proof (Rates (1 - last_half c)%Z).
          unfold is_done.
          rewrite Zero.
          destruct (_ =? 1)%Z; nia. }
        assert (Counts : forall h, (0 <= h <= 1 -> 0 <= count_in c h)%Z).
        { intros h ?.
          assert (h = last_half c \/ h = 1 - last_half c)%Z as [-> | ->] by lia; lia. }
        apply running_after; try apply Counts; try easy; try lia.
        intros Done.
        apply Over, (over_spec _ _ _ Half).
        split; [lia|easy].
    Qed.

    Lemma first_call half :
      (0 <= half <= 1)%Z -> let a := account α β λ (staged plans) σ (half :: nil) in
      invariant (fst a) (snd a) /\ calls_so_far (fst a) = 1%Z.
    Proof.
      intros Half.
      cbn [account fst snd fresh].
      set (m := step _ _ half).
      set (c := Staged.initialize).
      set (index := next_index (plan_at plans (Staged.stage c)) c).
      destruct (step_spec (stage_at c) index (stage_of (plan_at plans index)) c half)
        as (_ & Renew & Whole & Reset & Counters & Left & Right).
      change (Staged.step _ _ _ c half) with m in *.
      clearbody m.
      change (Staged.is_over _ c) with false in *.
      cbn [counters staged] in *.
      unfold post, after_renewal.
      rewrite Renew, Counters in *.
      cbn [negb].
      rewrite (reset_books m c) by easy.
      split; [split|now rewrite (proj2 (proj2 (counted_spec _ _ Half)))].
      - pose proof (proj1 Certified).
        assert (half = 0 \/ half = 1)%Z as [-> | ->] by lia; split; cbn -[size is_done];
          intuition lia.
      - eexists.
        apply after_counting; [easy|].
        unfold starts_within.
        change (u_of c) with 0%Z.
        tidy.
        rewrite allowance_0.
        lra.
    Qed.

    Lemma invariant_always earlier : within 0 1 earlier -> forall half, (0 <= half <= 1)%Z ->
      let a := account α β λ (staged plans) σ (half :: earlier) in
      invariant (fst a) (snd a) /\ calls_so_far (fst a) = size (half :: earlier).
    Proof.
      induction 1 as [|before earlier Before _ IH]; intros half Half; [now apply first_call|].
      destruct (IH before Before) as [I Calls].
      cbv zeta.
      rewrite size_cons, <- Calls.
      exact (call_keeps _ _ half I Half).
    Qed.

    (** Only in the first stage has a child had all the node's calls. *)
    Lemma weight_is_sound c b : invariant c b -> wide b = false /\
      let asked := if is_near σ (last_half c) then near b else far b in
      (calls asked < calls_so_far c)%Z /\ Rpower λ (IZR (shift asked)) <= 100 \/
        Rpower λ (IZR (shift asked)) <= Rpower 2 α.
    Proof.
      intros (Running & closed & frail & -> & _).
      split; [easy|].
      pose proof (stage_range _ Running) as Stage.
      pose proof (memory_range _ Running) as Memory.
      pose proof (half_range _ Running) as Half.
      pose proof (was_called _ Running).
      pose proof (opposite_nonneg _ Running).
      pose proof (was_not_over _ Running) as Before.
      pose proof (halves_add_up c _ Half).
      destruct (weights_spec c Memory) as [Near Far].
      destruct (holds_at _ Stage) as (_ & (_ & _ & _ & _ & _ & _ & _ & _ & _ & Light) & _).
      pose proof (proj1 (proj2 Certified)) as First.
      unfold first_stage in First.
      change (Needs.whole_worth _) with (Rpower 2 α) in First.
      destruct (near_spec _ Half) as [_ [[-> E]|[-> E]]]; cbn [books_of near far];
        rewrite ?Near, ?Far; unfold view; (destruct Before as [(_ & -> & _)|[? _]];
          [right|left; split; [cbn [child_in calls]; rewrite <- E; unfold calls_so_far; lia|]]);
        destruct Z.eqb; cbn [flipped y own opposite]; lra.
    Qed.
  End OneSign.

  (** The invariant holds after every call, and it keeps the books within the budget. *)
  Theorem staged_within_budget : within_budget α β λ (staged plans).
  Proof.
    intros σ half earlier Hσ Halves.
    inversion_clear Halves as [|? ? Half Earlier].
    destruct (invariant_always σ Hσ _ Earlier _ Half) as [I Calls].
    destruct (weight_is_sound σ Hσ _ _ I) as [Wide Weight].
    pose proof (within_its_budget σ Hσ _ _ I) as Within.
    rewrite Calls in Weight, Within.
    change (last_half (fst _)) with half in Weight.
    unfold sound_call.
    rewrite Wide.
    split; [apply step_spec|].
    split; [reflexivity|].
    split; [cbv zeta in Weight; cbn [orb]; tauto|].
    intros Late.
    eapply Rle_trans; [exact Within|].
    apply absorbed_late; [apply exponents|exact Late].
  Qed.

  (** A certified staged policy leaves at most C·n^α·t^β signs, and always answers. *)
  Theorem staged_is_sound : leaves_few (staged plans) α β /\ always_answers (staged plans).
  Proof.
    pose proof exponents.
    apply (Bound.strategy_bound _ _ _ λ); try lra.
    exact staged_within_budget.
  Qed.
End Policy.
