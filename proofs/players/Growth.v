(** A sound plan whose promise grows as n^0.107·s^0.5535, along the line s ≈ n^0.588. *)

From Coq Require Import ZArith Reals Lia Lra Psatz ZifyBool.
From Interval Require Import Tactic.
From Spr Require Import PlayerP Power Promise Tent.
Import Reuse.
Open Scope R_scope.

(** The constants put the tent where n is so large that rounding does not matter, and make the
    potential less than one sign where s is small. *)
Definition envelope (n s : Z) : R := exp (0.107 * ln (IZR n) + 0.5535 * ln (IZR s) - 7400).
Definition offset (n s : Z) : R := 0.588 * ln (IZR n) - ln (IZR s) - 20020.
Definition potential (n s : Z) : R := envelope n s * tent (offset n s) ^ 2.

Definition growing : plan := {|
  parts := 4;
  promise n s := (up (potential n s) + 2)%Z;
  split_for n s :=
    if ((1000000 <=? n) && (1000000 <=? s))%Z%bool
    then Some (Split_of (28115 * n / 100000) (1734 * s / 10000))
    else None |}.

Lemma promise_spec n s : potential n s + 2 < IZR (promise growing n s) <= potential n s + 3.
Proof.
  cbn [promise growing].
  rewrite plus_IZR.
  destruct (archimed (potential n s)).
  lra.
Qed.

Lemma potential_range n s : 0 <= potential n s <= 400000000 * envelope n s.
Proof.
  pose proof (tent_spec (offset n s)) as [Tent _].
  pose proof (exp_pos _ : 0 < envelope n s).
  assert (0 <= tent (offset n s) ^ 2 <= 400000000) by nra.
  unfold potential; nra.
Qed.

Lemma log_mono a b : (1 <= a <= b)%Z -> 0 <= ln (IZR a) <= ln (IZR b).
Proof.
  intros [One%IZR_le Below%IZR_le].
  rewrite <- ln_1.
  split; apply Rcomplements.ln_le; lra.
Qed.

Lemma small_potential n s : (1 <= n)%Z -> (1 <= s)%Z -> (n <= 1000000 \/ s <= 1000000)%Z ->
  potential n s < 1.
Proof.
  intros Hn Hs Small.
  assert (Million : ln 1000000 <= 14) by interval.
  pose proof (log_mono s s ltac:(lia)) as Rounds.
  destruct (Rle_dec 20000 (Rabs (offset n s))) as [Outside|Inside%Rnot_le_lt%Rabs_def2].
  - unfold potential, tent.
    rewrite Rmax_left; lra.
  - unfold offset in Inside.
    destruct Small; [pose proof (log_mono n 1000000 ltac:(lia)); lra|].
    pose proof (log_mono s 1000000 ltac:(lia)).
    pose proof (potential_range n s).
    assert (envelope n s <= exp (-21)) by (apply Raux.exp_le; lra).
    assert (400000000 * exp (-21) < 1) by interval.
    lra.
Qed.

Lemma potential_of_part n s m r x y : 0 < IZR n -> 0 < IZR s -> 0 < x -> 0 < y ->
  IZR m = x * IZR n -> IZR r = y * IZR s ->
  potential m r = 2 * envelope n s * (weight x y * tent (offset n s + step x y) ^ 2).
Proof.
  intros Hn Hs Hx Hy Cells Rounds.
  unfold potential.
  replace (offset m r) with (offset n s + step x y)
    by (unfold offset, step; rewrite Cells, Rounds, !ln_mult by easy; ring).
  replace (envelope m r) with (envelope n s * (2 * weight x y)); [ring|].
  unfold weight.
  replace (2 * (_ / 2)) with (exp (0.107 * ln x + 0.5535 * ln y)) by lra.
  unfold envelope.
  rewrite Cells, Rounds, !ln_mult, <- exp_plus by easy.
  f_equal; ring.
Qed.

(** The potential satisfies the recursion, wherever the last call is. *)
Lemma potential_splits n s skip first left :
  (1000000 <= n)%Z -> (1000000 <= s)%Z -> (100000 * skip <= 28115 * n < 100000 * (skip + 1))%Z ->
  (10000 * first <= 1734 * s < 10000 * (first + 1))%Z -> (skip <= left <= n - 1 - skip)%Z ->
  2 * potential n s <= potential (n - 2 * skip) first + potential left (s - first) +
  potential (n - 1 - left) (s - first).
Proof.
  intros Hn%IZR_le Hs%IZR_le [Skip%IZR_le Skip'%IZR_lt] [First%IZR_le First'%IZR_lt]
    [Left%IZR_le Left'%IZR_le].
  repeat rewrite ?mult_IZR, ?plus_IZR, ?minus_IZR in *.
  assert (Share : forall part whole low high, 0 < whole -> low * whole <= part <= high * whole ->
      exists share, part = share * whole /\ low <= share <= high).
  { intros part whole low high Whole Range.
    exists (part / whole).
    assert (part = part / whole * whole) by (field; lra).
    clear - Whole Range H; nra. }
  destruct (Share (IZR n - 2 * IZR skip) (IZR n) 0.4377 0.437703) as (x & X & Hx); [lra..|].
  destruct (Share (IZR first) (IZR s) 0.173399 0.1734) as (y & Y & Hy); [lra..|].
  destruct (Share (IZR left) (IZR n) 0.281149 0.718851) as (l & L & Hl); [lra..|].
  destruct (Share 1 (IZR n) 0 0.000001) as (e & E & He); [lra..|].
  rewrite (potential_of_part n s (n - 2 * skip) first x y),
    (potential_of_part n s left (s - first) l (1 - y)),
    (potential_of_part n s (n - 1 - left) (s - first) (1 - l - e) (1 - y))
    by (repeat rewrite ?mult_IZR, ?minus_IZR; lra).
  assert (Positive : forall x y, 0 < weight x y)
    by (intros; apply Rdiv_lt_0_compat; [apply exp_pos | lra]).
  pose proof (tent_grows _ _ _ _ _
      _ (offset n s) (Positive _ _) (Positive _ _) (Positive _ _) (split_fits x y l e Hx Hy Hl He))
    as Grows.
  apply (Rmult_le_compat_l (envelope n s)) in Grows; [|left; apply exp_pos].
  unfold potential; lra.
Qed.

(** Rounding the potential up, in quarters of a sign, keeps its recursion. *)
Theorem growing_is_sound slack : (0 <= slack)%Z -> is_sound slack growing.
Proof.
  intros Slack%IZR_le.
  split; [easy|].
  intros [low n s] Hn Hs.
  unfold promised, high_of.
  cbn [cells rounds Reuse.low split_for growing] in Hn, Hs |- * .
  pose proof (promise_spec n s) as Own.
  destruct (_ && _)%bool eqn:Large.
  - set (skip := (28115 * n / 100000)%Z).
    set (first := (1734 * s / 10000)%Z).
    assert (Floors : (100000 * skip <= 28115 * n < 100000 * (skip + 1) /\
        10000 * first <= 1734 * s < 10000 * (first + 1))%Z).
    { clear; unfold skip, first; Z.div_mod_to_equations; lia. }
    clearbody skip first.
    unfold first_part, left_part, right_part, high_of.
    cbn [cells rounds Reuse.low Reuse.skip first_rounds].
    do 3 (split; [lia|]).
    intros last Last.
    replace (low + n - 1 - last)%Z with (n - 1 - (last - low))%Z by lia.
    pose proof (potential_splits n s skip first (last - low) ltac:(lia) ltac:(lia) ltac:(lia)
        ltac:(lia) ltac:(lia)).
    pose proof (promise_spec (n - 2 * skip) first).
    pose proof (promise_spec (last - low) (s - first)).
    pose proof (promise_spec (n - 1 - (last - low)) (s - first)).
    apply le_IZR.
    rewrite mult_IZR, !plus_IZR; lra.
  - pose proof (small_potential n s Hn Hs ltac:(lia)).
    apply le_IZR.
    cbn [parts growing]; lra.
Qed.

Lemma rounded_down u : 0 <= u -> exists k, (1 <= k)%Z /\ u - 1 <= ln (IZR k) <= u.
Proof.
  intros Hu.
  exists (up (exp u) - 1)%Z.
  destruct (archimed (exp u)) as [Above Below].
  pose proof (exp_ineq1_le u).
  assert (Two : (2 <= up (exp u))%Z) by (apply (Zlt_le_succ 1), lt_IZR; lra).
  split; [lia|].
  apply IZR_le in Two.
  rewrite minus_IZR.
  assert (Half : ln (exp u * / 2) <= ln (IZR (up (exp u)) - 1)) by (apply Rcomplements.ln_le; lra).
  rewrite ln_mult, ln_exp in Half by lra.
  assert (-1 <= ln (/ 2)) by interval.
  split; [lra|].
  rewrite <- (ln_exp u) at 2.
  apply Rcomplements.ln_le; lra.
Qed.

(** For large n there is an s under the peak of the tent. *)
Lemma good_rounds n : 20020 <= 0.588 * ln (IZR n) -> exists s, (1 <= s)%Z /\
  ln (IZR s) <= 0.588 * ln (IZR n) - 20020 /\
  exp (0.432458 * ln (IZR n) - 20000) <= envelope n s /\
  200000000 * envelope n s <= potential n s.
Proof.
  intros Large.
  destruct (rounded_down (0.588 * ln (IZR n) - 20020)) as (s & Hs & Near); [lra|].
  exists s.
  repeat split; try easy; [apply Raux.exp_le; lra|].
  destruct (tent_spec (offset n s)) as [_ Peak].
  assert (Rabs (offset n s) <= 1) by (apply Rabs_le; unfold offset; lra).
  pose proof (exp_pos _ : 0 < envelope n s).
  assert (200000000 <= tent (offset n s) ^ 2) by nra.
  unfold potential; nra.
Qed.

(** Against every Player-L, c·n^b signs survive n^a rounds. On small boards one sign is enough. *)
Theorem game_lower_bound : PlayerP.game_lower_bound.
Proof.
  exists (exp (-20000) / 4), growing.
  split; [pose proof (exp_pos (-20000)); lra|].
  intros n Hn.
  pose proof (log_mono n n ltac:(lia)) as Log.
  assert (Rounds : exists s, (1 <= s)%Z /\ ln (IZR s) <= 0.588 * ln (IZR n) /\
      exp (0.432458 * ln (IZR n) - 20000) <= potential n s + 2).
  { destruct (Rle_dec 20020 (0.588 * ln (IZR n)))
      as [(s & Hs & Few & Many & Peak)%good_rounds|Small].
    - exists s.
      pose proof (exp_pos _ : 0 < envelope n s).
      repeat split; easy || lra.
    - exists 1%Z.
      pose proof (potential_range n 1).
      pose proof (Raux.exp_le (0.432458 * ln (IZR n) - 20000) 0 ltac:(lra)) as One.
      rewrite exp_0, ln_1 in *.
      repeat split; easy || lra. }
  destruct Rounds as (s & Hs & Few%Raux.exp_le & Many).
  exists s.
  split; [now rewrite exp_ln in Few by (apply IZR_lt; lia)|].
  eapply forces_weaker;
    [| reflexivity | apply Promise.promise_kept; auto using growing_is_sound with zarith].
  intros board Kept%IZR_le.
  rewrite mult_IZR in Kept.
  pose proof (promise_spec n s).
  unfold Rminus in Many.
  rewrite exp_plus in Many.
  change (- (20000)) with (-20000) in Many.
  cbn [parts growing] in Kept.
  unfold Rpower; lra.
Qed.
