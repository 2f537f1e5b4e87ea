(** The error of the two-phase forecaster around the tuned policy. *)

From Coq Require Import ZArith Reals Lra.
From Spr Require Import Theorem1 TwoPhaseError.
From Spr Require TunedStatements Tuned.
Open Scope R_scope.

(** The labeler's exponents give the forecaster's. *)
Theorem tuned_error : TunedStatements.tuned_error.
Proof.
  apply (error_around _ _ _ _ _ Tuned.tuned_bound); cbv [TunedPolicy.epsilon].
  all: lra || discriminate.
Qed.
