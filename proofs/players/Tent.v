(** n^α·s^β satisfies the recursion of [reuse], but is too large at the edges of its domain. The
    square of a wide tent cuts it off there, at a cost that a little slack in the exponents pays. *)

From Coq Require Import Reals Lra Psatz.
From Interval Require Import Tactic.
Open Scope R_scope.

Definition tent (z : R) : R := Rmax 0 (20000 - Rabs z).

Lemma tent_spec z : 0 <= tent z <= 20000 /\ 20000 - Rabs z <= tent z.
Proof.
  pose proof (Rabs_pos z).
  unfold tent, Rmax.
  destruct Rle_dec; lra.
Qed.

(** Short steps with no drift keep the mean height, but for a little at the tent's peak. *)
Lemma tent_mean z p q r a b c : 0 <= p -> 0 <= q -> 0 <= r -> p + q + r = 1 ->
  -2 <= a <= 2 -> -2 <= b <= 2 -> -2 <= c <= 2 -> p * a + q * b + r * c = 0 ->
  0.9998 * tent z <= p * tent (z + a) + q * tent (z + b) + r * tent (z + c).
Proof.
  intros Hp Hq Hr Total Ha Hb Hc NoDrift.
  assert (Line : exists slope, forall d, -2 <= d <= 2 ->
      0.9998 * tent z + slope * d <= tent (z + d)).
  { unfold tent at 1, Rmax.
    destruct (Rle_dec 0 _); [|exists 0; intros d _; pose proof (tent_spec (z + d)); lra].
    destruct (Rle_dec 2 z); [exists (-1) | destruct (Rle_dec z (-2)); [exists 1 | exists 0]];
      intros d Hd; (eapply Rle_trans; [|apply tent_spec]); revert r0; unfold Rabs;
      repeat destruct Rcase_abs; lra. }
  destruct Line as [slope Line].
  apply Line in Ha, Hb, Hc.
  apply (Rmult_le_compat_l p) in Ha; [|easy].
  apply (Rmult_le_compat_l q) in Hb; [|easy].
  apply (Rmult_le_compat_l r) in Hc; [|easy].
  apply (f_equal (Rmult slope)) in NoDrift.
  apply (f_equal (Rmult (tent z))) in Total.
  lra.
Qed.

Lemma weighted_square w p x t : 0 < w -> 2 * p * x * t <= w * x ^ 2 + p ^ 2 / w * t ^ 2.
Proof.
  intros Hw.
  assert (Square : 0 <= (w * x - p * t) ^ 2 / w)
    by (apply Rle_mult_inv_pos; [apply pow2_ge_0 | easy]).
  replace (_ / w) with (w * x ^ 2 + p ^ 2 / w * t ^ 2 - 2 * p * x * t) in Square by (field; lra).
  lra.
Qed.

(** Three steps [a], [b] and [c] with the weights [u], [v] and [w]. If the chances that cancel their
    drift are near the weights, then by Cauchy–Schwarz the squared tent does not fall. *)
Definition steps_fit (u v w a b c : R) : Prop :=
  let d := (v * b + w * c) / (v + w) in
  let p := d / (d - a) in
  (0 <= a <= 2 /\ -2 <= b <= 2 /\ -2 <= c <= 2) /\ d < 0 /\
  p ^ 2 / u + (1 - p) ^ 2 / (v + w) <= 0.9995.

Lemma tent_grows u v w a b c z : 0 < u -> 0 < v -> 0 < w -> steps_fit u v w a b c ->
  tent z ^ 2 <= u * tent (z + a) ^ 2 + v * tent (z + b) ^ 2 + w * tent (z + c) ^ 2.
Proof.
  intros Hu Hv Hw (Ranges & Down & Near).
  set (d := (v * b + w * c) / (v + w)) in *.
  set (p := d / (d - a)) in *.
  assert (Balance : p * (d - a) = d) by (unfold p; field; lra).
  assert (Hp : 0 <= p <= 1) by nra.
  set (q := (1 - p) * v / (v + w)).
  set (r := (1 - p) * w / (v + w)).
  assert (Mean : 0.9998 * tent z <= p * tent (z + a) + q * tent (z + b) + r * tent (z + c)).
  { apply tent_mean; try lra; try (apply Rle_mult_inv_pos; nra).
    - unfold q, r; field; lra.
    - transitivity (p * a + (1 - p) * d); [unfold q, r, d; field|]; lra. }
  replace ((1 - p) ^ 2 / (v + w)) with (q ^ 2 / v + r ^ 2 / w) in Near by (unfold q, r; field; lra).
  pose proof (weighted_square u p (tent (z + a)) (tent z) Hu).
  pose proof (weighted_square v q (tent (z + b)) (tent z) Hv).
  pose proof (weighted_square w r (tent (z + c)) (tent z) Hw).
  pose proof (pow2_ge_0 (tent z)) as Square.
  apply (Rmult_le_compat_l _ _ _ (proj1 (proj1 (tent_spec z)))) in Mean.
  apply (Rmult_le_compat_l _ _ _ Square) in Near.
  lra.
Qed.

(** The weight and the step of a part with the share [x] of the cells and [y] of the rounds. *)
Definition weight (x y : R) : R := exp (0.107 * ln x + 0.5535 * ln y) / 2.
Definition step (x y : R) : R := 0.588 * ln x - ln y.

(** The middle has the share [x], and the last call leaves [l] of the cells on its left. *)
Lemma split_fits x y l e : 0.4377 <= x <= 0.437703 -> 0.173399 <= y <= 0.1734 ->
  0.281149 <= l <= 0.718851 -> 0 <= e <= 0.000001 ->
  steps_fit (weight x y) (weight l (1 - y)) (weight (1 - l - e) (1 - y))
    (step x y) (step l (1 - y)) (step (1 - l - e) (1 - y)).
Proof.
  intros Hx Hy Hl He.
  unfold steps_fit, weight, step.
  cbv zeta.
  split; [repeat split; interval|].
  split; interval with (i_bisect l, i_autodiff l).
Qed.
