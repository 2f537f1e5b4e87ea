(** The multinomial d!/(k!·r!·l!), which is 0 if k, r or l is negative. *)

From Coq Require Import ZArith Reals Lia Lra Psatz.
Open Scope R_scope.

Definition over_factorial (k : Z) : R := if (k <? 0)%Z then 0 else / INR (fact (Z.to_nat k)).
Definition multinomial (d : nat) (k r l : Z) : R :=
  INR (fact d) * (over_factorial k * over_factorial r * over_factorial l).

Lemma multinomial_nonneg d k r l : 0 <= multinomial d k r l.
Proof.
  assert (Each : forall n, 0 <= over_factorial n).
  { intros n.
    unfold over_factorial.
    destruct (n <? 0)%Z; [lra|left; apply Rinv_0_lt_compat, INR_fact_lt_0]. }
  apply Rmult_le_pos; [apply pos_INR|].
  now repeat apply Rmult_le_pos.
Qed.

Lemma over_factorial_before k : over_factorial (k - 1) = IZR k * over_factorial k.
Proof.
  unfold over_factorial.
  destruct (Z.ltb_spec (k - 1) 0), (Z.ltb_spec k 0); try lia; try ring.
  - replace k with 0%Z by lia.
    ring.
  - assert (Positive : 0 < IZR k) by (apply IZR_lt; lia).
    pose proof (INR_fact_lt_0 (Z.to_nat (k - 1))) as Factorial.
    replace (Z.to_nat k) with (S (Z.to_nat (k - 1))) by lia.
    rewrite fact_simpl, mult_INR, (INR_IZR_INZ (S _)).
    replace (Z.of_nat _) with k by lia.
    field.
    lra.
Qed.

(** Pascal's rule. *)
Lemma multinomial_splits d k r l : (k + r + l = Z.of_nat (S d))%Z ->
  multinomial (S d) k r l =
  multinomial d (k - 1) r l + multinomial d k (r - 1) l + multinomial d k r (l - 1).
Proof.
  intros Depth.
  unfold multinomial.
  rewrite !over_factorial_before, fact_simpl, mult_INR, (INR_IZR_INZ (S d)), <- Depth, !plus_IZR.
  ring.
Qed.

Lemma multinomial_at_zero k r l : (k + r + l = 0)%Z ->
  (k = 0 /\ r = 0 /\ l = 0)%Z /\ multinomial 0 k r l = 1 \/ multinomial 0 k r l = 0.
Proof.
  intros Depth.
  unfold multinomial, over_factorial.
  destruct (Z.ltb_spec k 0), (Z.ltb_spec r 0), (Z.ltb_spec l 0); try (right; ring).
  assert (k = 0 /\ r = 0 /\ l = 0)%Z as (-> & -> & ->) by lia.
  left.
  split; [easy|cbn; lra].
Qed.

Lemma ln_below_tangent a x : 0 < a -> 0 < x -> a * (ln x - ln a) <= x - a.
Proof.
  intros Ha Hx.
  pose proof (exp_ineq1_le (ln x + - ln a)) as Tangent.
  rewrite exp_plus, exp_Ropp, !exp_ln in Tangent by easy.
  assert (Cancel : a * (x * / a) = x) by (field; lra).
  nra.
Qed.

(** Stirling's formula, to within a factor e·n. *)
Lemma ln_factorial n : (1 <= n)%nat -> let x := INR n in
  x * ln x - x <= ln (INR (fact n)) <= x * ln x - x + 1 + ln x.
Proof.
  induction 1 as [|n Hn IH]; cbv zeta in *.
  - cbn.
    rewrite ln_1.
    lra.
  - pose proof (le_INR _ _ Hn : 1 <= INR n) as One.
    rewrite fact_simpl, mult_INR, S_INR, ln_mult by (lra || apply INR_fact_lt_0).
    pose proof (ln_below_tangent (INR n) (INR n + 1)) as Upward.
    pose proof (ln_below_tangent (INR n + 1) (INR n)) as Downward.
    lra.
Qed.

(** M(2N, 3N, 3N) is at least (8^8/(2²·3^6))^N, up to a power of N. *)
Lemma multinomial_large (N : nat) : (1 <= N)%nat ->
  let n := Z.of_nat N in
  exp (INR N * (8 * ln 8 - 2 * ln 2 - 6 * ln 3) - 3 - ln 2 - 2 * ln 3 - 3 * ln (INR N)) <=
  multinomial (8 * N) (2 * n) (3 * n) (3 * n).
Proof.
  intros HN n.
  pose proof (le_INR _ _ HN : 1 <= INR N) as One.
  unfold multinomial, over_factorial.
  repeat (destruct (_ <? 0)%Z eqn:Negative; [apply Z.ltb_lt in Negative; lia|clear Negative]).
  replace (Z.to_nat (2 * n)) with (2 * N)%nat by lia.
  replace (Z.to_nat (3 * n)) with (3 * N)%nat by lia.
  pose proof (ln_factorial (8 * N) ltac:(lia)) as All.
  pose proof (ln_factorial (2 * N) ltac:(lia)) as Firsts.
  pose proof (ln_factorial (3 * N) ltac:(lia)) as Seconds.
  cbv zeta in *.
  rewrite mult_INR, (INR_IZR_INZ 8), ln_mult in All by (cbn; lra).
  rewrite mult_INR, (INR_IZR_INZ 2), ln_mult in Firsts by (cbn; lra).
  rewrite mult_INR, (INR_IZR_INZ 3), ln_mult in Seconds by (cbn; lra).
  cbn [Z.of_nat Pos.of_succ_nat Pos.succ] in *.
  rewrite <- (exp_ln _ (INR_fact_lt_0 (8 * N))), <- (exp_ln _ (INR_fact_lt_0 (2 * N))).
  rewrite <- (exp_ln _ (INR_fact_lt_0 (3 * N))), <- !exp_Ropp, <- !exp_plus.
  apply Rnot_lt_le.
  intros Smaller%exp_lt_inv.
  lra.
Qed.
