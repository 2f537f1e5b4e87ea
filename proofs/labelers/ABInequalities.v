(** The inequalities of A/B's accounting, at β = 0.935 and λ = 1.55.

    When an epoch starts after u calls, at most 0.75·u^β signs are firm and 0.98·u^β are there in
    all. Each inequality is linear once x^β is replaced by its tangent at the worst case. *)

From Coq Require Import ZArith Reals Lia Lra Psatz.
From Interval Require Import Tactic.
From Spr Require Import Rules Statements Power Allowance.
Open Scope R_scope.

Notation β := 0.935.
Notation "[ x ]" := (pw β (IZR x)).

Lemma β_range : 0 < β < 1.
Proof. lra. Qed.

(** Moves to the reals, and multiplies each constraint by t^β/t. *)
Ltac scaled t :=
  let T := constr:(IZR t) in
  assert (Ht : 1 <= T) by (apply IZR_le; lia);
  assert (Hq : 0 <= pw β T / T) by (apply Rle_mult_inv_pos; [apply pw_nonneg|lra]);
  assert (Eq : pw β T = pw β T / T * T) by (field; lra);
  pose proof (pw_at_most_self β β_range T Ht);
  assert (pw β T / T <= 1) by nra;
  repeat match goal with H : (_ <= _)%Z |- _ =>
    apply IZR_le in H; rewrite ?plus_IZR, ?mult_IZR in H; pose proof (Rmult_le_compat_l _ _ _ Hq H) end.

Ltac tangent x m t :=
  let slope := fresh in let height := fresh in
  interval_intro (β * Rpower m β / m) upper as slope;
  interval_intro ((1 - β) * Rpower m β) upper as height;
  pose proof (line β β_range m _ _ (IZR x) (IZR t) ltac:(lra) slope height ltac:(lra) ltac:(lra));
  clear slope height.

Lemma one_half u x t : (0 <= u -> 0 <= x -> u + x <= t -> 1 <= t ->
  (0.98 * [u] + [x] <= (1.0433 - margin) * [t] + 10)%R)%Z.
Proof. intros. scaled t. tangent u 0.423 t. tangent x 0.577 t. lra. Qed.

(** Phases 1 and 2: one half has had at most 2M calls. *)
Lemma balanced u lo hi t : (0 <= u -> 0 <= lo -> 0 <= hi -> u + lo + hi <= t -> 1 <= t -> lo <= 2 * u + 2 ->
  (0.75 * [u] + [lo] + [hi] <= (1.0433 - margin) * [t] + 10)%R)%Z.
Proof. intros. scaled t. tangent u 0.108 t. tangent lo 0.215 t. tangent hi 0.677 t. lra. Qed.

(** Phase 3, and phase 4 for the sign that the new child disfavours. This is the tight one. *)
Lemma lopsided u lo hi y t : (0 <= u -> 0 <= lo -> 0 <= y -> u + lo + hi + y <= t -> 1 <= t -> 2 * lo <= hi ->
  (0.75 * [u] + [lo] + [hi] + / 1.55 * [y] <= (1.0433 - margin) * [t] + 10)%R)%Z.
Proof.
  intros. scaled t. tangent u 0.0064 t. tangent lo 0.331 t. tangent hi 0.662 t. tangent y 0.00064 t. lra.
Qed.

(** At an epoch's end, a near child that had at most two thirds of its calls. *)
Lemma firm_at_end u x z t : (0 <= u -> 0 <= x -> u + x + z <= t -> 1 <= t -> u <= 2 * z -> x <= 2 * z + 1 ->
  (0.75 * [u] + [x] <= (0.75 - margin) * [t] + 10)%R)%Z.
Proof. intros. scaled t. tangent u 0.4 t. tangent x 0.4 t. lra. Qed.

(** Phase 4 for the sign that the new child favours. The heavy half's are erased. *)
Lemma favoured u lo y t : (0 <= u -> 0 <= y -> u + 3 * lo + y <= t -> 1 <= t -> u <= 2 * lo -> y <= lo + 1 ->
  (0.75 * [u] + [lo] + 1.55 * [y] <= (0.75 - margin) * [t] + 10)%R)%Z.
Proof. intros. scaled t. tangent u 0.333 t. tangent lo 0.167 t. tangent y 0.167 t. lra. Qed.

(** The other sign, where phase 4 ends because the light half has caught up. *)
Lemma caught_up u lo hi y t : (0 <= u -> 0 <= lo -> u + lo + hi + y <= t -> 1 <= t -> 2 * lo <= hi ->
  hi <= lo + y ->
  lo + y <= hi -> hi <= 2 * lo + 1 ->
  (0.75 * [u] + [lo] + [hi] + / 1.55 * [y] <= (0.98 - margin) * [t] + 10)%R)%Z.
Proof.
  intros. scaled t. tangent u 0.018 t. tangent lo 0.2455 t. tangent hi 0.491 t. tangent y 0.2455 t. lra.
Qed.

Lemma budget : 1.0433 <= Rpower 2 0.0612.
Proof. interval. Qed.
