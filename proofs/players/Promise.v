(** [reuse] keeps its promise. The *fence* of an interval counts the + to its left and the − to its
    right. No call in the interval erases those, and a task raises the fence by its promise. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From Spr Require Import PlayerP Counting.
Import ListNotations Reuse.
Open Scope Z_scope.

Lemma centre_within t : 1 <= cells t -> low t <= centre t <= high_of t.
Proof.
  unfold centre, high_of.
  Z.div_mod_to_equations.
  lia.
Qed.

Lemma forces_weaker n (goal weaker : (Z -> Z) -> Prop) p :
  (forall board, goal board -> weaker board) -> forall board budget more, budget <= more ->
  forces n goal p board budget -> forces n weaker p board more.
Proof.
  intros Weaker.
  induction p as [|cell next IH|low last high next IH]; cbn [forces]; eauto.
  intros board budget more More.
  destruct Board.may_call; [|now apply IH].
  intros [Left Replies].
  split; [lia|].
  intros after Reply%Replies.
  revert Reply; apply IH; lia.
Qed.

Lemma how_many_parts {A} (f g h : A -> bool) l :
  (forall x, Z.b2z (f x) = Z.b2z (g x) + Z.b2z (h x)) -> how_many f l = how_many g l + how_many h l.
Proof.
  intros Parts.
  induction l as [|x l IH]; [easy|].
  rewrite !how_many_cons, Parts; lia.
Qed.

Section Board.
  Variable n : Z.
  Implicit Types board : Z -> Z.

  Definition plus_below board x := signs_in n board 1 (fun c => c <? x).
  Definition minus_above board x := signs_in n board (-1) (fun c => x <? c).
  Definition fence board low high := plus_below board low + minus_above board high.

  Lemma plus_between board low last : low <= last + 1 -> plus_below board (last + 1) =
    plus_below board low + signs_in n board 1 (fun c => (low <=? c) && (c <=? last)).
  Proof.
    intros.
    apply how_many_parts.
    lia.
  Qed.

  Lemma minus_between board last high : last - 1 <= high -> minus_above board (last - 1) =
    minus_above board high + signs_in n board (-1) (fun c => (last <=? c) && (c <=? high)).
  Proof.
    intros.
    apply how_many_parts.
    lia.
  Qed.

  Lemma fence_mono board low high low' high' : low <= low' -> high' <= high ->
    fence board low high <= fence board low' high'.
  Proof.
    intros.
    apply Z.add_le_mono; apply how_many_mono; lia.
  Qed.

  Lemma fence_survives board low high : fence board low high <= survivors n board.
  Proof.
    unfold fence, plus_below, minus_above, signs_in, survivors.
    induction (range 1 n) as [|c l IH]; [easy|].
    change (size (filter ?f ?l)) with (how_many f l) in *.
    rewrite !how_many_cons; lia.
  Qed.

  Definition has_signs board := forall c, board c = 0 \/ is_sign (board c).

  (** The signs that no call from [low] to [high] can erase are still there. *)
  Definition preserved (low high : Z) before after :=
    (forall c, c < low -> before c = 1 -> after c = 1) /\
    (forall c, high < c -> before c = -1 -> after c = -1).

  Lemma preserved_fence low high before after : preserved low high before after ->
    fence before low high <= fence after low high.
  Proof.
    intros [Plus Minus].
    apply Z.add_le_mono; apply how_many_mono; intros c _;
      [specialize (Plus c)|specialize (Minus c)]; lia.
  Qed.

  Lemma sign_counts board cell : 1 <= cell <= n -> is_sign (board cell) ->
    fence board cell cell + 1 <= fence board (cell + 1) (cell - 1).
  Proof.
    intros Hcell Sign.
    unfold fence.
    rewrite (plus_between board cell cell), (minus_between board cell cell) by lia.
    assert (Listed : In cell (range 1 n)) by (apply in_range; lia).
    apply in_split in Listed as (before & after & Cells).
    unfold signs_in.
    rewrite Cells, !filter_app, !size_app.
    change (size (filter ?f ?l)) with (how_many f l).
    rewrite !how_many_cons.
    unfold how_many, size, is_sign in *; lia.
  Qed.

  Variables (goal : (Z -> Z) -> Prop) (p : plan).
  Hypothesis Sound : is_sound 1 p.

  (** [after] succeeds from any board on which the task has gained so much. *)
  Definition goes_on (t : Task) (gain : Z) board (after : Z -> program) (budget : Z) : Prop :=
    forall last board', low t <= last <= high_of t ->
    has_signs board' -> preserved (low t) (high_of t) board board' ->
    parts p * fence board (low t) (high_of t) + gain <=
    parts p * fence board' (last + 1) (last - 1) -> forces n goal (after last) board' budget.

  Lemma one_call t board after budget : 1 <= low t -> high_of t <= n -> 1 <= cells t ->
    1 <= rounds t -> 0 <= budget -> has_signs board -> promised p t <= parts p ->
    goes_on t (promised p t) board after budget ->
    forces n goal (Want (centre t) (after (centre t))) board (rounds t + budget).
  Proof.
    intros Low High Within%centre_within Rounds Budget Signs One GoesOn.
    set (cell := centre t) in *.
    assert (Ends : forall board' more, has_signs board' ->
        is_sign (board' cell) -> budget <= more -> preserved (low t) (high_of t) board board' ->
        forces n goal (after cell) board' more).
    { intros board' more Signs' Sign More Preserved.
      apply forces_weaker with goal budget; [easy..|].
      apply GoesOn; try easy.
      pose proof (preserved_fence _ _ _ _ Preserved).
      pose proof (fence_mono board' (low t) (high_of t) cell cell (proj1 Within) (proj2 Within)).
      pose proof (sign_counts board' cell ltac:(lia) Sign).
      destruct Sound as [Parts _]; nia. }
    cbn [forces].
    destruct (Board.may_call _ _ _) eqn:MayCall; unfold Board.may_call in MayCall.
    - split; [lia|].
      intros board' [Sign Others].
      apply Ends; [| easy | lia |].
      + intros c.
        destruct (Z.eq_dec c cell) as [->|[->|[-> _]]%Others]; auto.
      + split; intros c Outside Held; specialize (Others c); rewrite kills_spec in Others; lia.
    - apply Ends; [easy | | lia | easy].
      destruct (Signs cell); [lia | easy].
  Qed.

  (** The first part raises the fence of its last call. The two choices share that gain, and each
      has the task's own fence beside it. So the better one has at least half of it. *)
  Theorem task_forces fuel : forall t board after budget, 1 <= low t -> high_of t <= n ->
    1 <= cells t -> 1 <= rounds t <= Z.of_nat fuel -> 0 <= budget -> has_signs board ->
    goes_on t (promised p t) board after budget ->
    forces n goal (reuse p fuel t after) board (rounds t + budget).
  Proof.
    induction fuel as [|fuel IH];
      intros t board after budget Low High Cells Rounds Budget Signs GoesOn; [lia|].
    destruct Sound as [Parts Plan].
    specialize (Plan t Cells (proj1 Rounds)).
    cbn [reuse].
    destruct (split_for p _ _) as [split|]; [|now apply one_call].
    destruct Plan as (Skip & Middle & First & Mean).
    set (rest := rounds t - first_rounds split).
    replace (rounds t + budget) with (rounds (first_part t split) + (rest + budget))
      by (cbn [first_part rounds]; lia).
    apply IH; try easy; try (unfold high_of in *; cbn [first_part low cells rounds]; lia).
    intros last middle Last Signs' [Plus Minus] Gain.
    replace (high_of (first_part t split)) with (high_of t - skip split) in *
      by (unfold high_of; cbn [first_part low cells]; lia).
    cbn [first_part low] in Last, Plus, Gain.
    specialize (Mean last Last).
    assert (Kept : preserved (low t) (high_of t) board middle).
    { split; intros; [apply Plus | apply Minus]; lia. }
    assert
      (Both : 2 * (parts p * fence board (low t) (high_of t)) + promised p (first_part t split) <=
        parts p * (fence middle (last + 1) (high_of t) + fence middle (low t) (last - 1))).
    { pose proof (preserved_fence _ _ _ _ Kept) as Old.
      pose proof (fence_mono board
          (low t) (high_of t) (low t + skip split) (high_of t - skip split) ltac:(lia) ltac:(lia))
        as Inner.
      apply (Z.mul_le_mono_nonneg_l _ _ (parts p)) in Old, Inner; unfold fence in *; lia. }
    cbn [forces].
    pose proof (plus_between middle (low t) last ltac:(lia)) as PlusCount.
    pose proof (minus_between middle last (high_of t) ltac:(lia)) as MinusCount.
    set (chosen := second_part _ _ _).
    assert (Chosen : (low t <= low chosen /\ high_of chosen <= high_of t /\ 1 <= cells chosen) /\
        rounds chosen = rest /\ parts p * fence board (low t) (high_of t) + promised p t <=
        parts p * fence middle (low chosen) (high_of chosen) + promised p chosen).
    { unfold chosen, second_part, keeps_plus, fence in *.
      destruct (_ <=? _) eqn:Choice at 1 2 3 4 5 6 7.
      - replace (high_of (right_part t split last)) with (high_of t)
          by (unfold right_part, high_of; cbn [low cells]; lia).
        cbn [right_part low cells rounds].
        rewrite PlusCount, MinusCount in *; lia.
      - replace (high_of (left_part t split last)) with (last - 1)
          by (unfold left_part, high_of; cbn [low cells]; lia).
        cbn [left_part low cells rounds].
        rewrite PlusCount, MinusCount in *; lia. }
    clearbody chosen.
    destruct Chosen as (Inside & Rest & Enough).
    rewrite <- Rest.
    apply IH; try easy; try lia.
    intros final ending Final Signs'' [Plus' Minus'] Gain'.
    apply GoesOn; try easy; try lia.
    split; intros; [apply Plus', Kept | apply Minus', Kept]; lia.
  Qed.
End Board.

(** With any sound plan, [reuse] keeps its promise against every Player-L. *)
Theorem promise_kept : PlayerP.promise_kept.
Proof.
  intros p n s Sound Hn Hs.
  apply forces_weaker
    with (goal := fun board => promise p n s <= parts p * survivors n board) (budget := s + 0);
    [easy | lia |].
  apply (task_forces n _ p Sound _ (Task_of 1 n s)); unfold high_of; cbn [low cells rounds];
    try lia.
  - now left.
  - intros last board _ _ _ Gain.
    cbn [forces].
    pose proof (fence_survives n board (last + 1) (last - 1)).
    assert (0 <= fence n (fun _ => 0) 1 (high_of (Task_of 1 n s))).
    { apply Z.add_nonneg_nonneg; apply size_nonneg. }
    destruct Sound as [Parts _].
    change (promised p _) with (promise p n s) in Gain.
    cbn [low] in Gain.
    nia.
Qed.
