(** What a move of A/B does, as seen by one sign. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From Spr Require Import Accounting.
Open Scope Z_scope.

(** How B's phase changes when it answers with the child that it has. *)
Definition carries_on (phase next here other guess : Z) (same_half : Prop) : Prop :=
  phase = 1 /\ (next = 1 /\ (here <> guess \/ other < guess) \/ here = guess /\
    (next = 2 /\ guess <= other <= 2 * guess \/ next = 3 /\ 2 * guess < other)) \/ phase = 2 /\
  same_half /\ (next = 2 /\ here <> 2 * other + 1 \/ next = 3 /\ here = 2 * other + 1) \/ phase =
  3 /\ next = 3 /\ ~ 2 * here - 2 <= other < 2 * here \/ phase = 4 /\ next = 4 /\ here <= other.

(** Which rule fires: a restart, a new child, or the child that B has. *)
Definition is_fired (phase here other guess half previous rule next effect : Z) : Prop :=
  rule <> -1 /\ (effect = 2 /\ (phase = 2 /\ half <> previous \/ phase = 4 /\ other < here) \/
    effect = 1 /\ phase = 3 /\ next = 4 /\ 2 * here - 2 <= other < 2 * here \/ effect = 0 /\
    carries_on phase next here other guess (half = previous)).

Lemma fire_spec phase here other guess half previous :
  1 <= phase <= 4 -> let '(rule, next, effect) :=
  ABRules.fire (ABRules.Visit_of phase here other guess half previous) in
  is_fired phase here other guess half previous rule next effect.
Proof.
  intros.
  unfold ABRules.fire, is_fired, carries_on.
  cbn -[Z.mul Z.add Z.div].
  assert (phase = 1 \/ phase = 2 \/ phase = 3 \/ phase = 4) as [->|[->|[->| ->]]] by lia;
    cbn -[Z.mul Z.add Z.div]; repeat match goal with |- context [if ?b then _ else _] =>
    destruct b eqn:? end; Z.div_mod_to_equations; lia.
Qed.

Lemma label_spec c half node rule effect : ABRules.b_label c half = (node, rule, effect) ->
  1 <= AB.phase c <= 4 -> exists next,
  node = AB.Counters_of (AB.calls c + 1) (AB.guess c) next
    (AB.left c + 1 - half) (AB.right c + half) half /\
  is_fired (AB.phase c) ((if half =? 0 then AB.left c else AB.right c) + 1)
    (if half =? 0 then AB.right c
      else AB.left c) (AB.guess c) half (AB.previous c) rule next effect.
Proof.
  unfold ABRules.b_label, ABRules.visit_of.
  intros Label Fired%(fire_spec _ ((if half =? 0 then AB.left c else AB.right c) + 1)
    (if half =? 0 then AB.right c else AB.left c) (AB.guess c) half (AB.previous c)).
  destruct ABRules.fire as [[fired next] done].
  injection Label as <- <- <-.
  now exists next.
Qed.

Section OneSign.
  Variable σ : Z.
  Hypothesis Hσ : is_sign σ.

  Definition nears (c : AB.Counters) := if σ =? 1 then AB.left c else AB.right c.
  Definition fars (c : AB.Counters) := if σ =? 1 then AB.right c else AB.left c.

  (** All that the proof uses of Algorithms 3 and 4. *)
  Lemma move_spec c half :
    1 <= AB.phase c <= 4 -> 0 <= AB.calls c -> 0 <= half <= 1 -> let m := ABRules.move c half in
    let c' := Tree.counters m in
    let n := is_near σ half in
    let here := (if n then nears c else fars c) + 1 in
    let other := if n then fars c else nears c in
    (Tree.answered m = true /\ Tree.whole m = false /\ Tree.left_shift m = 0 /\ Tree.right_shift m =
      0 /\ σ * Tree.shift m = (if n then 1 else -1) /\ AB.previous c' = half) /\
    (Tree.reset m = true /\ Tree.renew m = false /\ (AB.phase c = 2 /\ half <> AB.previous c \/
      AB.phase c = 4 /\ other < here) /\ AB.calls c' = 1 /\ AB.guess c' = AB.calls c + 1 /\
      AB.phase c' = 1 /\ nears c' = Z.b2z n /\ fars c' = Z.b2z (negb n) \/ Tree.reset m = false /\
      (AB.calls c' = AB.calls c + 1 /\ AB.guess c' = AB.guess c /\ nears c' = nears c + Z.b2z n /\
      fars c' = fars c + Z.b2z (negb n)) /\ (Tree.renew m = true /\ AB.phase c = 3 /\
      AB.phase c' = 4 /\ 2 * here - 2 <= other < 2 * here \/ Tree.renew m = false /\
      carries_on (AB.phase c) (AB.phase c') here other (AB.guess c) (half = AB.previous c))).
  Proof.
    destruct c as [calls guess phase l r previous].
    cbn [AB.phase AB.calls].
    intros Hphase Hcalls Hhalf.
    (* The move is large, so it is worked out once, before the claim about it is opened. *)
    remember (ABRules.move _ half) as m eqn:Move.
    unfold ABRules.move, ABRules.a_label in Move.
    destruct (ABRules.b_label _ half) as [[node rule] effect] eqn:Label in Move.
    cbn [fst snd] in Move.
    destruct (ABRules.b_label _ half) as [[restarted retry] effect'] eqn:Retry in Move.
    apply label_spec in Label as (next & -> & First); [|easy].
    apply label_spec in Retry as (next' & -> & Second); [|easy].
    cbn [AB.phase AB.calls AB.guess AB.left AB.right AB.previous ABRules.b_initialize fst snd] in *.
    assert (effect' = 0 /\ next' = 1 /\ retry <> -1) as (-> & -> & Retried%Z.eqb_neq)
      by (clear - Second Hcalls; unfold is_fired, carries_on in Second; destruct (half =? 0); lia).
    clear Second.
    destruct First as [Hrule%Z.eqb_neq [[-> First]|[[-> First]|[-> First]]]].
    all: cbn [Z.eqb Pos.eqb] in Move; rewrite ?Hrule, ?Retried in Move; subst m.
    all: unfold nears, fars, is_near; clear Hrule Retried.
    all: assert (half = 0 \/ half = 1) as [-> | ->] by (clear - Hhalf; lia).
    all: destruct Hσ as [-> | ->]; cbn -[Z.mul Z.add Z.sub] in *.
    all: split; [repeat split|].
    all: first [left; do 2 (split; [reflexivity|]); lia | right; split; [reflexivity|]; split;
        [lia|]; first [left; split; [reflexivity|lia] | right; now split]].
  Qed.
End OneSign.
