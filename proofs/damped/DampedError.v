(** The error of the damped forecaster around the weighted policy. *)

From Coq Require Import ZArith Reals Lra.
From Interval Require Import Tactic.
From Spr Require Import WeightedStatements Power Exponents DampedExponent.
From Spr Require WeightedLabeler.
Open Scope R_scope.

(** 2/(3 + ε) is 0.64267, and the remaining 0.00033 of the exponent pays for the levels. *)
Theorem damped_error : WeightedStatements.damped_error.
Proof.
  destruct WeightedLabeler.weighted_bound as [[OnAnyBoard Few] Answers].
  intros T HT τ i0.
  destruct (Z_lt_le_dec τ first_large) as [Small|Large].
  - apply (small_horizons weighted 2 0.02485 0.86312); easy || lra.
  - eapply errs_within_larger.
    2: apply (large_horizons weighted 2 0.02485 0.86312) with (δ := 0.00033) (ν := 132) (Γ := 2.3)
      (θ := 0.643).
    all: cbv [WeightedPolicy.epsilon].
    all: try easy.
    all: try lra.
    + apply Rmult_le_compat_r; [left; apply Rpower_pos|interval].
    + right.
      split; [lra|interval].
Qed.
