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

Lemma fire_spec phase here other guess half previous :
  1 <= phase <= 4 -> let '(rule, next, effect) :=
  ABRules.fire (ABRules.Visit_of phase here other guess half previous) in
  rule <> -1 /\ (effect = 2 /\ (phase = 2 /\ half <> previous \/ phase = 4 /\ other < here) \/
    effect = 1 /\ phase = 3 /\ next = 4 /\ 2 * here - 2 <= other < 2 * here \/ effect = 0 /\
    carries_on phase next here other guess (half = previous)).
Proof.
  intros.
  unfold ABRules.fire, carries_on.
  cbn -[Z.mul Z.add Z.div].
  assert (phase = 1 \/ phase = 2 \/ phase = 3 \/ phase = 4) as [->|[->|[->| ->]]] by lia;
    cbn -[Z.mul Z.add Z.div]; repeat match goal with |- context [if ?b then _ else _] =>
    destruct b eqn:? end; Z.div_mod_to_equations; lia.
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
    unfold nears, fars, is_near, ABRules.move, ABRules.a_label, ABRules.b_label, ABRules.visit_of,
      ABRules.b_initialize.
    assert (half = 0 \/ half = 1) as [-> | ->] by lia; cbn -[ABRules.fire Z.mul Z.add Z.sub];
      (match goal with |- context [ABRules.fire (ABRules.Visit_of phase ?a ?b ?c ?d ?e)] =>
        pose proof (fire_spec phase a b c d e Hphase) as First;
        destruct (ABRules.fire (ABRules.Visit_of phase a b c d e)) as [[rule next] effect] end);
      (match goal with |- context [ABRules.fire (ABRules.Visit_of 1 ?a ?b ?c ?d ?e)] =>
        pose proof (fire_spec 1 a b c d e ltac:(lia)) as Second;
        destruct (ABRules.fire (ABRules.Visit_of 1 a b c d e)) as [[retry next'] effect'] end);
      assert (effect' = 0 /\ next' = 1) as [-> ->] by (unfold carries_on in Second; lia);
      clear Second; destruct First as [Hrule%Z.eqb_neq [[-> First]|[[-> First]|[-> First]]]];
      destruct Hσ as [-> | ->]; cbn -[Z.mul Z.add Z.sub]; rewrite Hrule; clear Hrule;
      (split; [repeat split|]).
    all: first [left; do 2 (split; [reflexivity|]); lia | right; split; [reflexivity|]; split;
        [lia|]; first [left; split; [reflexivity|lia] | right; now split]].
  Qed.
End OneSign.
