(** Lists of calls to which A/B answers only +.

    A − needs a right child whose bias was lowered, and that needs a right half that has fallen
    behind and then catches up. Two patterns rule this out: the right half never falls behind, or
    it never catches up. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From Spr Require Import Accounting Counting ABMoves.
Import ListNotations.
Open Scope Z_scope.

Definition says_plus (t : tree ab) (low high c : Z) (next : tree ab) : Prop :=
  forall fuel, high - low < Z.of_nat fuel -> answer fuel t low high c = (1, next).

Fixpoint all_plus (t : tree ab) (low high : Z) (cells : list Z) : Prop :=
  match cells with
  | [] => True
  | c :: later => exists next, says_plus t low high c next /\ all_plus next low high later
  end.

Lemma midpoint_is low high : Tree.midpoint low high = (low + high) / 2.
Proof.
  unfold Tree.midpoint.
  f_equal.
  lia.
Qed.

Lemma middle_between low high : low < high -> low <= Tree.midpoint low high < high.
Proof.
  rewrite midpoint_is.
  Z.div_mod_to_equations.
  lia.
Qed.

Definition sane (c : AB.Counters) := 1 <= AB.phase c <= 4 /\ 0 <= AB.calls c.

Ltac read_move c half :=
  let S := fresh "Move" in
  pose proof (move_spec 1 (or_introl eq_refl) c half) as S;
  cbv [nears fars is_near carries_on] in S; cbn [Z.eqb Pos.eqb eqb negb Z.b2z] in S.

(** A node answers + in its left half if the child that its move leaves there does. *)
Lemma into_left (t : tree ab) low high c b counts l r next :
  parts t = (b, counts, l, r) -> sane counts -> let middle := Tree.midpoint low high in
  let m := ABRules.move counts 0 in
  low < high -> c <= middle -> says_plus (if Tree.renew m then Fresh (b + 1)
    else if Tree.reset m then Fresh b else l) low middle c next ->
  says_plus t low high c
  (Node (s := ab) b (Tree.counters m) next (if Tree.reset m then Fresh b else r)).
Proof.
  intros Parts [Phase Calls] middle m Wide Left Child [|fuel] Fuel; [lia|].
  pose proof (middle_between low high Wide).
  read_move counts 0.
  fold m in Move.
  destruct Move as [(Answered & Whole & L & R & Shift & Noted) Cases]; try lia.
  clear Cases.
  cbn [answer].
  rewrite Parts.
  fold middle.
  unfold Tree.half_of, Tree.child_bias.
  replace (low =? high) with false by lia.
  replace (c <=? middle) with true by lia.
  change (step ab counts 0) with m.
  cbn [counters ab] in *.
  rewrite Answered, Whole, L, R, Z.add_0_r.
  replace (Tree.shift m) with 1 by lia.
  cbn [negb orb Z.eqb].
  destruct (Tree.renew m); now rewrite Child by lia.
Qed.

(** The same in its right half, where a new child would have a lower bias, and so is ruled out. *)
Lemma into_right (t : tree ab) low high c b counts l r next :
  parts t = (b, counts, l, r) -> sane counts -> let middle := Tree.midpoint low high in
  let m := ABRules.move counts 1 in
  low < high -> middle < c -> Tree.renew m = false ->
  says_plus (if Tree.reset m then Fresh b else r) (middle + 1) high c next ->
  says_plus t low high c
  (Node (s := ab) b (Tree.counters m) (if Tree.reset m then Fresh b else l) next).
Proof.
  intros Parts [Phase Calls] middle m Wide Right Kept Child [|fuel] Fuel; [lia|].
  pose proof (middle_between low high Wide).
  read_move counts 1.
  fold m in Move.
  destruct Move as [(Answered & Whole & L & R & Shift & Noted) Cases]; try lia.
  clear Cases.
  cbn [answer].
  rewrite Parts.
  fold middle.
  unfold Tree.half_of.
  replace (low =? high) with false by lia.
  replace (c <=? middle) with false by lia.
  change (step ab counts 1) with m.
  cbn [counters ab] in *.
  rewrite Answered, Whole, L, R, Kept, Z.add_0_r.
  cbn [negb orb Z.eqb].
  now rewrite Child by lia.
Qed.

(** ** The right half never falls behind *)

(** The next call at or below [h], if there is one, is at [h]. *)
Definition awaits (h : Z) (future : list Z) : Prop :=
  match find (fun c => c <=? h) future with Some c => c = h | None => True end.

(** After any call, each interval around it is next called at its right end. *)
Fixpoint returns_right (top : Z) (cells : list Z) : Prop :=
  match cells with
  | [] => True
  | c :: later => (forall h, c < h <= top -> awaits h later) /\ returns_right top later
  end.

Definition level (c : AB.Counters) : Prop :=
  sane c /\ 1 <= AB.guess c /\ 0 <= AB.left c /\ 0 <= AB.right c /\
  AB.left c <= AB.right c + 1 /\ (AB.previous c <> 0 -> AB.left c <= AB.right c) /\
  (AB.phase c = 2 -> 1 <= AB.left c /\ 1 <= AB.right c) /\
  (AB.phase c = 3 -> 3 <= AB.left c \/ 3 <= AB.right c).

Fixpoint safe (t : tree ab) (low high : Z) (future : list Z) : Prop :=
  match t with
  | Fresh b => 0 <= b
  | Node b c l r => 0 <= b /\ low < high /\ level c /\ (AB.previous c = 0 -> awaits high future) /\
    safe l low (Tree.midpoint low high) future /\ safe r (Tree.midpoint low high + 1) high future
  end.

Lemma level_after_left c :
  level c -> AB.previous c <> 0 -> level (Tree.counters (ABRules.move c 0)).
Proof.
  unfold level, sane.
  intros Level Previous.
  read_move c 0.
  destruct Move as [Routed Cases]; [lia..|].
  destruct Cases as [Restarts|(Reset & Counted & [Renews|CarriesOn])]; lia.
Qed.

Lemma level_after_right c : level c -> let m := ABRules.move c 1 in
  level (Tree.counters m) /\ Tree.renew m = false /\ AB.previous (Tree.counters m) = 1.
Proof.
  unfold level, sane.
  intros Level.
  read_move c 1.
  cbv zeta.
  destruct Move as [Routed Cases]; [lia..|].
  destruct Cases as [Restarts|(Reset & Counted & [Renews|CarriesOn])]; lia.
Qed.

Lemma safe_elsewhere t : forall low high c future, ~ low <= c <= high ->
  safe t low high (c :: future) -> safe t low high future.
Proof.
  induction t as [|b counts l IHl r IHr]; [easy|].
  cbn [safe].
  intros low high c future Out (? & Wide & ? & Awaits & L & R).
  pose proof (middle_between low high Wide).
  do 3 (split; [easy|]).
  repeat split.
  - intros E%Awaits.
    unfold awaits in *.
    cbn [find] in E.
    destruct (c <=? high); [lia|easy].
  - apply (IHl _ _ c); [lia|easy].
  - apply (IHr _ _ c); [lia|easy].
Qed.

Lemma safe_parts (t : tree ab) low high future b counts l r :
  low < high -> parts t = (b, counts, l, r) -> safe t low high future ->
  safe (Node b counts l r) low high future.
Proof.
  intros Wide Parts.
  destruct t; injection Parts as <- <- <- <-; [|easy].
  cbn [safe].
  unfold level, sane.
  cbn.
  intros.
  repeat split; lia.
Qed.

(** While no right half falls behind, A/B answers +, and the tree stays safe for the later calls. *)
Lemma safe_call depth :
  forall t low high c future, high - low <= Z.of_nat depth -> low <= c <= high ->
  safe t low high (c :: future) -> (forall h, c < h <= high -> awaits h future) ->
  exists next, says_plus t low high c next /\ safe next low high future.
Proof.
  induction depth as [depth IH] using lt_wf_ind.
  intros t low high c future Depth Cell Safe Returns.
  destruct (Z.eq_dec low high) as [->|Wide].
  { (* A leaf. *)
    destruct t as [b|]; cbn [safe] in Safe; [|lia].
    exists (Fresh b).
    split; [|easy].
    intros [|fuel] Fuel; [lia|].
    cbn [answer parts].
    rewrite Z.eqb_refl.
    unfold Tree.sgn.
    destruct (_ || _) eqn:E; [easy|lia]. }
  destruct (parts t) as [[[b counts] l] r] eqn:Parts.
  apply (safe_parts _ _ _ _ b counts l r) in Safe as (Bias & Low & Level & Awaits & L & R);
    [|lia|easy].
  pose proof (middle_between low high Low).
  set (middle := Tree.midpoint low high) in *.
  destruct (Z_le_gt_dec c middle).
  - (* The call is in the left half. *)
    set (m := ABRules.move counts 0).
    destruct (IH (depth - 1)%nat ltac:(lia) (if Tree.renew m then Fresh (b + 1)
        else if Tree.reset m then Fresh b else l) low middle c future)
      as (next & Says & Next); try lia.
    { destruct (Tree.renew m), (Tree.reset m); cbn [safe]; lia || easy. }
    { intros.
      apply Returns.
      lia. }
    eexists.
    split; [eapply into_left; eauto; apply Level|].
    cbn [safe].
    do 2 (split; [easy|]).
    split; [|split; [|split]]; try easy.
    + apply level_after_left; [easy|].
      intros E%Awaits.
      unfold awaits in E.
      cbn [find] in E.
      destruct (c <=? high) eqn:?; lia.
    + intros _.
      apply Returns.
      lia.
    + destruct Tree.reset; [easy|].
      apply (safe_elsewhere _ _ _ c); [lia|easy].
  - (* It is in the right half. *)
    destruct (level_after_right counts Level) as (After & Kept & Previous).
    destruct (IH (depth - 1)%nat ltac:(lia) (if Tree.reset (ABRules.move counts 1) then Fresh b
        else r) (middle + 1) high c future)
      as (next & Says & Next); try easy; try lia.
    { now destruct Tree.reset. }
    eexists.
    split; [eapply into_right; eauto; [apply Level|lia]|].
    cbn [safe].
    do 3 (split; [easy|]).
    split; [lia|].
    split; [|easy].
    destruct Tree.reset; [easy|].
    apply (safe_elsewhere _ _ _ c); [lia|easy].
Qed.

(** If the calls always return to the right, no bias is ever lowered. *)
Lemma returning_is_all_plus low high cells : within low high cells -> returns_right high cells ->
  forall t, safe t low high cells -> all_plus t low high cells.
Proof.
  induction 1 as [|c later Cell _ IH]; [easy|].
  intros [Now Later] t Safe.
  destruct (safe_call (Z.to_nat (high - low)) t low high c later) as (next & ? & ?); try easy;
    [lia|].
  exists next.
  auto.
Qed.

(** ** The right half never catches up *)

Lemma lagging_right low high b cells :
  let middle := Tree.midpoint low high in
  low < high ->
  within (middle + 1) high cells -> forall (t : tree ab) counts l r, parts t = (b, counts, l, r) ->
  all_plus r (middle + 1) high cells -> 0 <= AB.calls counts -> AB.guess counts = 1 ->
  3 <= AB.left counts -> AB.phase counts = 1 /\ AB.right counts = 0 \/ AB.phase counts = 3 ->
  2 * (AB.right counts + size cells) <= AB.left counts -> all_plus t low high cells.
Proof.
  intros middle Wide.
  induction 1 as [|c later Cell _ IH]; [easy|].
  intros t counts l r Parts (next & Says & Later) Calls Guess Ahead Phase Behind.
  rewrite size_cons in Behind.
  pose proof (size_nonneg later).
  read_move counts 1.
  destruct Move as [Routed Cases]; [lia..|].
  clear Routed.
  destruct Cases as [Restarts|(Reset & Counted & [Renews|(Renew & Move)])]; [lia..|].
  eexists.
  split.
  - eapply into_right; eauto; [unfold sane|fold middle|rewrite Reset; exact Says]; lia.
  - eapply IH; [reflexivity|exact Later|..]; lia.
Qed.

Lemma leading_left low high b lefts rights : let middle := Tree.midpoint low high in
  low < high -> within (middle + 1) high rights -> within low middle lefts ->
  forall (t : tree ab) counts l r, parts t = (b, counts, l, r) ->
  all_plus l low middle lefts -> all_plus r (middle + 1) high rights ->
  0 <= AB.calls counts -> AB.guess counts = 1 -> AB.phase counts = 1 -> AB.right counts = 0 ->
  Z.max 3 (2 * size rights) <= AB.left counts + size lefts -> all_plus t low high (lefts ++ rights).
Proof.
  intros middle Wide Rights.
  induction 1 as [|c later Cell _ IH]; intros t counts l r Parts L R ? ? ? ? Ahead.
  { change (size []) with 0 in Ahead.
    eapply lagging_right; eauto; cbn [app]; lia. }
  destruct L as (next & Says & Later).
  rewrite size_cons in Ahead.
  read_move counts 0.
  destruct Move as [Routed Cases]; [lia..|].
  clear Routed.
  destruct Cases as [Restarts|(Reset & Counted & [Renews|(Renew & Move)])]; [lia..|].
  eexists.
  split.
  - eapply into_left; eauto; [unfold sane|fold middle|rewrite Reset, Renew; exact Says]; lia.
  - rewrite Reset.
    eapply IH; [reflexivity|exact Later|exact R|..]; lia.
Qed.

(** If the left half is called first, and twice as often as the right, its children are kept. *)
Lemma lopsided_is_all_plus low high lefts rights : let middle := Tree.midpoint low high in
  low < high -> within low middle lefts -> within (middle + 1) high rights ->
  all_plus (Fresh 0) low middle lefts -> all_plus (Fresh 0) (middle + 1) high rights ->
  Z.max 3 (2 * size rights) <= size lefts -> all_plus (Fresh 0) low high (lefts ++ rights).
Proof.
  intros.
  eapply leading_left; eauto; easy.
Qed.
