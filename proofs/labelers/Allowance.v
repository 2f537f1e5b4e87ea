(** Rounding costs each epoch a constant. An allowance pays for it in the first 10^11 calls, and
    after those a margin of 10^-7 in each bound does. *)

From Coq Require Import ZArith Reals Lia Lra Psatz.
From Interval Require Import Tactic.
From Spr Require Import Accounting Power.
Open Scope R_scope.

Notation margin := (1 / 10000000).
Definition allowance (u : Z) : R := 10 * IZR (Z.min u 100000000000).

Lemma allowance_0 : allowance 0 = 0.
Proof.
  unfold allowance.
  cbn.
  lra.
Qed.

Lemma pw_past β x y : 3 / 4 <= β < 1 -> 1 <= x <= y -> Rpower x (3 / 4) <= pw β y.
Proof.
  intros.
  apply Rle_trans with (pw β x); [|apply pw_mono; lra].
  rewrite pw_pos by lra.
  apply Rle_Rpower; lra.
Qed.

Lemma absorbed β k u t : 3 / 4 <= β < 1 -> (u < t)%Z ->
  (k - margin) * pw β (IZR t) + 10 + allowance u <= k * pw β (IZR t) + allowance t.
Proof.
  intros Hβ H.
  unfold allowance.
  pose proof (pw_nonneg β (IZR t)).
  destruct (Z_le_dec t 100000000000).
  - rewrite !Z.min_l by lia.
    assert (u + 1 <= t)%Z as Step%IZR_le by lia.
    rewrite plus_IZR in Step.
    lra.
  - assert (Z.min u 100000000000 <= Z.min t 100000000000)%Z as ?%IZR_le by lia.
    assert (100000000000 <= t)%Z as ?%IZR_le by lia.
    pose proof (pw_past β 100000000000 (IZR t)).
    assert (100000000 <= Rpower 100000000000 (3 / 4)) by interval.
    lra.
Qed.

Lemma absorbed_late β k u t : 3 / 4 <= β < 1 -> (10 ^ 26 <= t)%Z ->
  (k - margin) * pw β (IZR t) + 10 + allowance u <= k * pw β (IZR t).
Proof.
  intros Hβ H.
  unfold allowance.
  assert (100000000000000000000000000 <= t)%Z as ?%IZR_le by lia.
  assert (Z.min u 100000000000 <= 100000000000)%Z as ?%IZR_le by lia.
  pose proof (pw_past β 100000000000000000000000000 (IZR t)).
  assert (20000000000000000000 <= Rpower 100000000000000000000000000 (3 / 4)) by interval.
  lra.
Qed.

(** Simplifies the books after a move whose fields are known. *)
Ltac tidy := unfold firm, loose, worth, new_child, called in *;
  cbn [closed frail near far wide erased shift calls negb orb Z.b2z] in *;
  rewrite ?Z.mul_0_r, ?Rpower_zero, ?pw_0 in *.
