(** What each place offers, and where the bisection ends. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From Spr Require Import DampedForecaster Sites DampedLimits.
Import Damping.
Open Scope Z_scope.

(** An offer that is not safe lies half a width outside its place, on the side of its residual. *)
Record is_offer (K : Z) (o : Offer) : Prop := {
  on_a_place : 0 <= place o /\ 4 * (place o + 1) <= K;
  point_inside : 4 * place o < point o < 4 * (place o + 1);
  amount_in_range : 0 <= Damping.amount o <= K;
  when_safe : safe o = true -> forall y, 0 <= y <= 1 ->
    Damping.residual o * (y * K - Damping.amount o) <= 0;
  when_pushed : safe o = false ->
    0 < Damping.residual o /\ Damping.amount o < K /\
      2 * Damping.amount o = 8 * (place o + 1) + Damping.width o \/
    Damping.residual o < 0 /\ 0 < Damping.amount o /\
      2 * Damping.amount o = 8 * place o - Damping.width o;
  wide_enough : 4 <= Damping.width o }.

(** The push goes against the residual: this is where its direction is used. *)
Lemma offer_spec x r half K : 0 <= x -> 4 * (x + 1) <= K -> 2 <= half ->
  is_offer K (offer_of x r (2 * half) K).
Proof.
  intros Low High Half.
  unfold offer_of.
  set (a := Damped.amount _ _ _ _ _).
  assert (Amount : 0 <= a <= K /\ (0 < r -> a = Z.min (4 * (x + 1) + half) K) /\
      (r < 0 -> a = Z.max 0 (4 * x - half))).
  { unfold a.
    rewrite amount_spec, (Z.mul_comm 4 (2 * half)), (Z.mul_comm 2 half), !Z.div_mul by easy.
    change (4 / 2) with 2.
    unfold centre_of, push.
    destruct (Z.ltb_spec 0 r); [|destruct (Z.ltb_spec r 0)]; lia. }
  clearbody a.
  split; cbn [place point Damping.amount Damping.residual Damping.width safe]; try lia.
  - unfold centre_of, push.
    destruct (0 <? r), (r <? 0); lia.
  - unfold Blackwell.is_safe, Blackwell.payoff.
    intros Safe y Hy.
    assert (y = 0 \/ y = 1) as [-> | ->] by lia; lia.
  - unfold Blackwell.is_safe, Blackwell.payoff.
    intros Unsafe.
    destruct Amount as (Range & Rising & Falling).
    destruct (Z.lt_trichotomy r 0) as [Negative|[->|Positive]]; [right|lia|left].
    + assert (Inside : 0 < a) by (clear - Unsafe Range Negative; nia).
      clear Unsafe.
      lia.
    + assert (Inside : a < K) by (clear - Unsafe Range Positive; nia).
      clear Unsafe.
      lia.
Qed.

Section Bisection.
  Variables (K : Z) (offer_at : Z -> Offer).
  Hypothesis offers : forall x, 0 <= x <= last_place K ->
    place (offer_at x) = x /\ is_offer K (offer_at x).

  (** The residuals of two places point at each other, unless one is safe. *)
  Record brackets (a b : Z) : Prop := {
    ends_in_order : 0 <= a < b /\ b <= last_place K;
    low_rises : safe (offer_at a) = false -> 0 < Damping.residual (offer_at a);
    high_falls : safe (offer_at b) = false -> Damping.residual (offer_at b) < 0 }.

  (** A negative residual at the first place is offered 0, and a positive one at the last 1. *)
  Lemma ends_bracket : 4 * (last_place K + 1) = K -> 0 < last_place K -> brackets 0 (last_place K).
  Proof.
    intros Last Several.
    destruct (offers 0) as [First IsFirst]; [lia|].
    destruct (offers (last_place K)) as [Final IsFinal]; [lia|].
    split; [lia|..].
    - intros Pushed%(when_pushed _ _ IsFirst).
      pose proof (wide_enough _ _ IsFirst) as Wide.
      lia.
    - intros Pushed%(when_pushed _ _ IsFinal).
      pose proof (wide_enough _ _ IsFinal) as Wide.
      lia.
  Qed.

  (** Each preview halves the distance between the ends, and they still bracket. *)
  Lemma bisect_spec fuel : forall n a b, brackets a b -> 0 <= n -> b - a <= 2 ^ n ->
    b - a <= Z.of_nat fuel ->
    let found := bisect offer_at fuel (offer_at a) (offer_at b) in
    snd found <= n /\ exists a b, brackets a b /\ fst found = (offer_at a, offer_at b) /\
      (safe (offer_at a) = false -> safe (offer_at b) = false -> b = a + 1).
  Proof.
    induction fuel as [|fuel IH]; intros n a b Brackets Hn Near Fuel.
    all: pose proof (ends_in_order _ _ Brackets) as Order.
    { lia. }
    destruct (offers a) as [Low _]; [lia|].
    destruct (offers b) as [High _]; [lia|].
    cbn [bisect].
    destruct (goes_on _ _) eqn:GoesOn.
    all: unfold goes_on in GoesOn.
    all: rewrite Low, High in GoesOn.
    - (* Another preview. *)
      apply andb_prop in GoesOn as [_ Apart%Z.ltb_lt].
      assert (Positive : n <> 0) by (intros ->; change (2 ^ 0) with 1 in Near; lia).
      pose proof (two_power_next (n - 1) ltac:(lia)) as Double.
      rewrite Z.sub_add in Double.
      unfold middle_of.
      rewrite Low, High.
      set (m := (a + b) / 2).
      assert (Middle : a + b - 1 <= 2 * m <= a + b) by (unfold m; Z.div_mod_to_equations; lia).
      clearbody m.
      destruct (offers m) as [_ IsMiddle]; [lia|].
      pose proof (when_pushed _ _ IsMiddle) as Pushed.
      pose proof (low_rises _ _ Brackets) as Rises.
      pose proof (high_falls _ _ Brackets) as Falls.
      unfold replaces_high.
      destruct (_ && (_ <? 0)) eqn:Replaces; cbn [fst snd].
      + destruct (IH (n - 1) a m) as [Few Ends]; [split; [lia|easy|]|lia..|split; [lia|easy]].
        apply andb_prop in Replaces.
        lia.
      + destruct (IH (n - 1) m b) as [Few Ends]; [split; [lia| |easy]|lia..|split; [lia|easy]].
        intros Unsafe.
        rewrite Unsafe in *.
        lia.
    - (* The search ends. *)
      split; [easy|].
      exists a, b.
      split; [easy|].
      split; [easy|].
      intros First Second.
      rewrite First, Second in GoesOn.
      cbn [orb andb] in GoesOn.
      lia.
  Qed.
End Bisection.
