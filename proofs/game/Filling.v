(** Without rollback, Player-P fills half the board or more, with a short reduced transcript.

    Every answer is a +, so the board is a rising stack of cells, and Red(H) is that stack. Blocks
    of cells are filled from left to right, each by counting in binary. That wastes calls, which
    are all dropped, and it wastes twice as many in a left half as in the right one beside it. *)

From Coq Require Import ZArith Reals List Bool Lia Lra ZifyBool Sorted.
From Spr Require Import GameFacts Lemma3Fails Counting Power Transcripts Steering.
Import ListNotations.
Open Scope Z_scope.

(** ** The play *)

(** Always the highest empty cell, until the [j] cells up to [top] are full. *)
Fixpoint counting (j : nat) (top : Z) : list Z :=
  match j with O => [] | S j => counting j top ++ (top - Z.of_nat j) :: counting j top end.

(** On the 2^k blocks of [width] cells that come after the cell [before]. *)
Fixpoint filling (k j : nat) (width before : Z) : list Z :=
  match k with
  | O => counting j (before + width)
  | S k => filling k (S j) width before ++ filling k j width (before + 2 ^ Z.of_nat k * width)
  end.

Lemma within_wider low high low' high' l :
  within low high l -> low' <= low -> high <= high' -> within low' high' l.
Proof.
  intros H ? ?.
  eapply Forall_impl; [|exact H].
  cbn.
  lia.
Qed.

Lemma power_next b (k : nat) : b ^ Z.of_nat (S k) = b * b ^ Z.of_nat k.
Proof.
  rewrite Nat2Z.inj_succ.
  apply Z.pow_succ_r.
  lia.
Qed.

Lemma counting_within j top : within (top - Z.of_nat j + 1) top (counting j top).
Proof.
  induction j; [constructor|].
  apply Forall_app.
  split; [|constructor; [lia|]]; (eapply within_wider; [eassumption|lia..]).
Qed.

Lemma filling_within width k : forall j before, Z.of_nat (j + k) <= width ->
  within (before + 1) (before + 2 ^ Z.of_nat k * width) (filling k j width before).
Proof.
  induction k; intros j before Room; cbn [filling].
  - eapply within_wider; [apply counting_within|lia..].
  - rewrite power_next.
    apply Forall_app.
    split; (eapply within_wider; [apply IHk|..]); nia.
Qed.

Lemma filling_size width k : forall j before,
  size (filling k j width before) = 3 ^ Z.of_nat k * 2 ^ Z.of_nat j - 2 ^ Z.of_nat k.
Proof.
  induction k; intros j before; cbn [filling]; [|rewrite size_app, !IHk, !power_next; lia].
  induction j; [easy|].
  cbn [counting].
  rewrite size_app, size_cons, IHj, power_next.
  lia.
Qed.

(** ** A/B answers it with + alone *)

Lemma find_past (f : Z -> bool) a b : Forall (fun x => f x = false) a -> find f (a ++ b) = find f b.
Proof.
  induction 1 as [|x a E]; [easy|].
  cbn.
  now rewrite E.
Qed.

Lemma counting_awaits top j : forall later h, top - Z.of_nat j < h <= top ->
  awaits h (counting j top ++ later).
Proof.
  induction j; intros later h H; [lia|].
  cbn [counting].
  rewrite <- app_assoc.
  destruct (Z.eq_dec h (top - Z.of_nat j)) as [->|]; [|apply IHj; lia].
  unfold awaits.
  rewrite find_past; [cbn; now rewrite Z.leb_refl|].
  eapply Forall_impl; [|apply counting_within].
  cbn.
  lia.
Qed.

Lemma counting_returns top j : forall later,
  returns_right top later -> returns_right top (counting j top ++ later).
Proof.
  induction j; intros later H; [easy|].
  cbn [counting].
  rewrite <- app_assoc.
  apply IHj.
  split; [apply counting_awaits|auto].
Qed.

(** A/B answers + throughout the play, since no node on its way lowers a bias. *)
Lemma filling_all_plus width k : forall j before, (2 <= j)%nat -> Z.of_nat (j + k) <= width ->
  all_plus (Fresh 0) (before + 1) (before + 2 ^ Z.of_nat k * width) (filling k j width before).
Proof.
  induction k; intros j before Two Room.
  - apply returning_is_all_plus; [now apply filling_within| |easy].
    cbn [filling].
    rewrite <- (app_nil_r (counting _ _)).
    change (2 ^ Z.of_nat 0) with 1.
    rewrite Z.mul_1_l.
    now apply counting_returns.
  - cbn [filling].
    rewrite power_next.
    set (half := 2 ^ Z.of_nat k * width).
    replace (before + 2 * 2 ^ Z.of_nat k * width) with (before + half + half) by lia.
    assert (Middle : Tree.midpoint (before + 1) (before + half + half) = before + half).
    { rewrite midpoint_is.
      Z.div_mod_to_equations.
      lia. }
    apply lopsided_is_all_plus; rewrite ?Middle; try (apply filling_within || apply IHk); try nia.
    rewrite !filling_size, power_next.
    pose proof (Z.pow_le_mono_l 2 3 (Z.of_nat k)).
    pose proof (Z.pow_le_mono_r 2 2 (Z.of_nat j)).
    nia.
Qed.

(** ** The stack that it builds *)

Definition push (stack : list Z) (c : Z) : list Z := c :: filter (fun x => x <? c) stack.

Fixpoint never_repeats (stack cells : list Z) : Prop :=
  match cells with [] => True |
    c :: later => ~ In c stack /\ never_repeats (push stack c) later end.

Lemma never_repeats_app a b :
  forall stack, never_repeats stack (a ++ b) <->
  never_repeats stack a /\ never_repeats (fold_left push a stack) b.
Proof. induction a; intros; cbn; rewrite ?IHa; tauto. Qed.

Lemma filter_below c stack :
  Forall (fun x => x < c) stack -> filter (fun x => x <? c) stack = stack.
Proof.
  induction 1 as [|x l Lt _ IH]; [easy|].
  cbn.
  rewrite IH.
  now replace (x <? c) with true by lia.
Qed.

(** The calls are legal, and put [count] cells of low..high on any stack of lower ones. *)
Definition builds (cells : list Z) (low high count : Z) : Prop :=
  forall stack, Forall (fun x => x < low) stack -> never_repeats stack cells /\
  exists new, fold_left push cells stack = new ++ stack /\ within low high new /\ size new = count.

Lemma below_higher a b (stack : list Z) :
  Forall (fun x => x < a) stack -> a <= b -> Forall (fun x => x < b) stack.
Proof.
  intros H ?.
  eapply Forall_impl; [|exact H].
  cbn.
  lia.
Qed.

(** Counting in binary on j cells repeats no occupied cell, and ends with all j on the stack. *)
Lemma counting_builds top j : builds (counting j top) (top - Z.of_nat j + 1) top (Z.of_nat j).
Proof.
  induction j; intros stack Below; [split; [easy|exists []; now repeat constructor]|].
  cbn [counting].
  set (c := top - Z.of_nat j) in *.
  apply (below_higher _ c) in Below; [|lia].
  destruct (IHj stack) as (Legal & first & E & First & Count);
    [eapply below_higher; [exact Below|lia]|].
  assert (Pushed : push (first ++ stack) c = c :: stack).
  { unfold push.
    rewrite filter_app, (filter_below c stack Below).
    f_equal.
    clear E Count.
    induction First as [|x l]; [easy|].
    cbn.
    now replace (x <? c) with false by lia. }
  destruct (IHj (c :: stack)) as (Again & new & E' & New & Size).
  { constructor; [|eapply below_higher; [exact Below|]]; lia. }
  rewrite never_repeats_app, fold_left_app, E.
  cbn [never_repeats fold_left].
  rewrite Pushed, E'.
  repeat split; try easy.
  - unfold within in First.
    rewrite Forall_forall in First, Below.
    intros [?%First|?%Below]%in_app_or; lia.
  - exists (new ++ [c]).
    rewrite <- app_assoc, size_app, Size.
    repeat split; [|cbn [size length]; unfold size; cbn; lia].
    apply Forall_app.
    split; [eapply within_wider; [exact New|lia..]|repeat constructor; lia].
Qed.

(** The whole play is legal too, and leaves 2^(k−1)·(2j + k) entries. By induction on k. *)
Lemma filling_builds width k : forall j before, Z.of_nat (j + k) <= width -> exists count,
  2 * count = 2 ^ Z.of_nat k * (2 * Z.of_nat j + Z.of_nat k) /\
  builds (filling k j width before) (before + 1) (before + 2 ^ Z.of_nat k * width) count.
Proof.
  induction k; intros j before Room; cbn [filling].
  - exists (Z.of_nat j).
    split; [lia|].
    intros stack Below.
    destruct (counting_builds (before + width) j stack) as (? & new & ? & New & ?).
    { eapply below_higher; [exact Below|lia]. }
    split; [easy|].
    exists new.
    repeat split; try easy.
    eapply within_wider; [exact New|lia..].
  - rewrite power_next.
    set (middle := before + 2 ^ Z.of_nat k * width).
    assert (before <= middle) by nia.
    destruct (IHk (S j) before) as (a & A & Left), (IHk j middle) as (b & B & Right); try lia.
    exists (b + a).
    split; [lia|].
    intros stack Below.
    destruct (Left stack Below) as (? & lefts & E & Lefts & <-).
    destruct (Right (lefts ++ stack)) as (? & rights & E' & Rights & <-).
    { apply Forall_app.
      split; [eapply Forall_impl; [|exact Lefts]; cbn|eapply below_higher; [exact Below|]]; lia. }
    rewrite never_repeats_app, fold_left_app, E, E'.
    split; [easy|].
    exists (rights ++ lefts).
    rewrite app_assoc, size_app.
    repeat split.
    apply Forall_app.
    split; (eapply within_wider; [eassumption|lia..]).
Qed.

(** ** The game follows the stack *)

Record stacked (p : position ab) (stack : list Z) : Prop := {
  entries_are_stack : map cell_at (reduced p) = stack;
  entries_are_plus : Forall (fun e => sign_at e = 1) (reduced p);
  stack_is_sorted : StronglySorted Z.gt stack;
  board_is_stack : forall x, In x stack /\ board p x = 1 \/ ~ In x stack /\ board p x = 0 }.

Lemma kept_is_below (entries : list (entry ab)) c :
  Forall (fun e => sign_at e = 1) entries ->
  StronglySorted Z.gt (map cell_at entries) -> ~ In c (map cell_at entries) ->
  map cell_at (kept entries c) = filter (fun x => x <? c) (map cell_at entries) /\
  Forall (fun e => sign_at e = 1) (kept entries c) /\
  StronglySorted Z.gt (map cell_at (kept entries c)).
Proof.
  induction 1 as [|e r Plus Rest IH]; [now repeat constructor|].
  intros Sorted New.
  cbn [kept].
  pose proof (StronglySorted_inv Sorted) as [Earlier Lower].
  cbn [map In] in New.
  unfold Board.drops, Board.kills.
  rewrite Plus.
  destruct (_ && _) eqn:Dropped.
  - cbn [map filter].
    replace (cell_at e <? c) with false by lia.
    tauto.
  - rewrite filter_below; [repeat split; [now constructor|exact Sorted]|].
    constructor; [|eapply Forall_impl; [|exact Lower]; cbn]; lia.
Qed.

(** A call that is answered + acts on the board and on Red(H) as a push does on the stack. *)
Lemma call_pushes n p stack c next : stacked p stack -> ~ In c stack ->
  says_plus (fst (state p)) 1 n c next -> let p' := call n Rollback.none p c in
  stacked p' (push stack c) /\ fst (state p') = next.
Proof.
  intros [<- Plus Sorted Board] New Says.
  unfold call.
  cbn [ask tree_player].
  cbn [Rollback.rewinds Rollback.reuses Z.eqb].
  change (span ab n) with n.
  rewrite !Says by lia.
  split; [|easy].
  destruct (kept_is_below _ c Plus Sorted New) as (E & ? & Still).
  unfold push.
  split; cbn [reduced board map cell_at fst]; rewrite ?E in *; [easy|now constructor| |].
  - constructor; [easy|].
    apply Forall_forall.
    intros x [_ ?]%filter_In.
    lia.
  - intros x.
    cbn [In].
    rewrite filter_In, sign_after_spec.
    destruct (Z.eqb_spec x c); [left; auto|].
    rewrite kills_spec.
    destruct (Board x) as [[? ->]|[? ->]], (_ || _) eqn:K; intuition lia.
Qed.

Lemma calls_push n cells : forall p stack, stacked p stack -> never_repeats stack cells ->
  all_plus (fst (state p)) 1 n cells ->
  stacked (fold_left (call n Rollback.none) cells p) (fold_left push cells stack) /\
  forall earlier c later, cells = earlier ++ c :: later ->
    board (fold_left (call n Rollback.none) earlier p) c = 0.
Proof.
  induction cells as [|c cells IH]; intros p stack Stacked; [now split; [|intros []]|].
  intros [New Later] (next & Says & Rest).
  destruct (call_pushes n p stack c next Stacked New Says) as [After <-].
  destruct (IH _ _ After Later Rest) as [End Legal].
  split; [exact End|].
  intros [|first earlier] x later [= <- E]; [|exact (Legal _ _ _ E)].
  now destruct (board_is_stack _ _ Stacked c).
Qed.

Lemma stack_survives n p stack :
  stacked p stack -> within 1 n stack -> size stack <= survivors n (board p).
Proof.
  intros Stacked On.
  pose proof (stack_is_sorted _ _ Stacked) as Sorted.
  pose proof (board_is_stack _ _ Stacked) as Board.
  clear Stacked.
  apply inj_le, NoDup_incl_length.
  - clear Board On.
    induction Sorted as [|x l _ IH Lower]; constructor; [|easy].
    rewrite Forall_forall in Lower.
    intros ?%Lower.
    lia.
  - intros x In_stack.
    unfold within in On.
    rewrite Forall_forall in On.
    specialize (On x In_stack).
    apply filter_In.
    split; [apply in_range; lia|].
    destruct (Board x) as [[Listed ->]|[]]; easy.
Qed.

(** The play is legal, and leaves a sign for each entry of Red(H), on half the board or more. *)
Theorem fills_without_rollback : Lemma3Fails.fills_without_rollback.
Proof.
  intros k j Hk Hj.
  rewrite <- (Z2Nat.id k), <- (Z2Nat.id j) in * by lia.
  revert Hj.
  generalize (Z.to_nat k) (Z.to_nat j).
  clear.
  intros k j Hj n.
  set (width := Z.of_nat j + Z.of_nat k) in *.
  assert (Room : Z.of_nat (j + k) <= width) by lia.
  exists (filling k j width 0).
  intros p.
  destruct (filling_builds width k j 0 Room) as (count & Count & Builds).
  destruct (Builds [] (Forall_nil _)) as (Legal & stack & E & On & Size).
  rewrite app_nil_r in E.
  destruct (calls_push n (filling k j width 0) (start ab) []) as [Stacked Empty]; [|easy| |].
  { split; [easy|constructor..|].
    now right. }
  { apply (filling_all_plus width k j 0); lia. }
  rewrite E in Stacked.
  change (stacked p stack) in Stacked.
  pose proof (stack_survives n p stack Stacked On).
  destruct (survivors_in_reduced ab n Rollback.none (filling k j width 0)) as [_ Most]; [nia|].
  assert (size (reduced p) = size stack)
    by (rewrite <- (entries_are_stack _ _ Stacked); unfold size; now rewrite map_length).
  fold p in Most.
  repeat split; [now apply (filling_within width k j 0)|exact Empty|apply filling_size|lia..].
Qed.

Open Scope R_scope.

Lemma large_boards_beat c α β : α + β < 1 ->
  exists least, forall n, (least <= n)%Z -> 2 * (c * Rpower (IZR n) α * Rpower (IZR n) β) < IZR n.
Proof.
  intros Gap.
  set (ε := 1 - α - β).
  assert (0 < ε) by (unfold ε; lra).
  exists (up (exp (2 * c / ε))).
  intros n Large%IZR_le.
  destruct (archimed (exp (2 * c / ε))) as [Up _].
  pose proof (exp_pos (2 * c / ε)).
  assert (Log : 2 * c / ε < ln (IZR n)) by (rewrite <- (ln_exp (_ / _)); apply ln_increasing; lra).
  apply (Rmult_lt_compat_l ε) in Log; [|easy].
  replace (ε * (2 * c / ε)) with (2 * c) in Log by (field; lra).
  assert (2 * c < Rpower (IZR n) ε)
    by (pose proof (exp_ineq1_le (ε * ln (IZR n))); unfold Rpower; lra).
  rewrite <- (Rpower_1 (IZR n)) at 3 by lra.
  replace 1 with (α + β + ε) at 1 by (unfold ε; lra).
  rewrite !Rpower_plus.
  pose proof (Rmult_lt_0_compat _ _ (Rpower_pos (IZR n) α) (Rpower_pos (IZR n) β)).
  nra.
Qed.

(** With blocks of 2^r cells the board is a power of two, and the play has at most n² calls. *)
Theorem no_bound_without_rollback : Lemma3Fails.no_bound_without_rollback.
Proof.
  intros c α β [Hc Hβ] Gap.
  destruct (large_boards_beat c α β Gap) as [least Beats].
  set (r := Z.max 1 least).
  set (k := (2 ^ r - 2)%Z).
  pose proof (Z.pow_gt_lin_r 2 r).
  destruct (fills_without_rollback k 2%Z) as (cells & Legal & Calls & Length & Signs); try lia.
  assert (Board : (2 ^ k * (2 + k) = 2 ^ (k + r))%Z) by (rewrite Z.pow_add_r; lia).
  exists (k + r)%Z, cells.
  rewrite <- Board.
  set (n := (2 ^ k * (2 + k))%Z) in *.
  cbv zeta.
  assert (0 < 2 ^ k)%Z by lia.
  split; [easy|].
  split.
  - pose proof (Z.pow_le_mono_l 3 (2 * 2) k) as Le.
    rewrite Z.pow_mul_l in Le.
    assert (2 * 2 ^ k <= n)%Z by nia.
    rewrite Calls.
    nia.
  - rewrite Length.
    set (s := survivors _ _) in *.
    assert (Half : (0 < s <= n /\ n <= 2 * s)%Z) by nia.
    destruct Half as [[?%IZR_lt ?%IZR_le] Half%IZR_le].
    rewrite mult_IZR in Half.
    specialize (Beats n ltac:(nia)).
    pose proof (Rle_Rpower_l (IZR s) (IZR n) β Hβ ltac:(lra)).
    pose proof (Rmult_le_pos _ _ Hc (Rlt_le _ _ (Rpower_pos (IZR n) α))).
    nra.
Qed.
