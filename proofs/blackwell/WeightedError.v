(** The error of the two-phase forecaster around the weighted policy. *)

From Coq Require Import ZArith Reals Lra.
From Spr Require Import Theorem1 Exponents TwoPhaseError.
From Spr Require WeightedStatements WeightedLabeler.
Open Scope R_scope.

(** The calibrator's boards have 2^i cells, so the labeler's constant is 2. A ten-thousandth of the
    exponent pays for the number of scales. *)
Theorem weighted_error : WeightedStatements.weighted_error.
Proof.
  destruct WeightedLabeler.weighted_bound as [[OnAnyBoard Few] Answers].
  intros T HT τ.
  eapply errs_within_weaker.
  2: eapply (error_around_times _ _ _ _ _ _ 0.0001 Few Answers); [.. | exact HT].
  1: apply Rmult_le_compat_r; [left; apply Power.Rpower_pos | lra].
  all: cbv [WeightedPolicy.epsilon].
  all: lra || discriminate.
Qed.
