(** * The tuned labeler, and the forecaster around it
    TunedPolicy.v is generated from the policy's file, and holds only its numbers. *)

From Coq Require Import ZArith Reals.
From Spr Require Export Theorem1.
From Spr Require TunedPolicy.
Open Scope R_scope.

Definition tuned := TunedPolicy.labeler.

(** It always answers, and leaves few signs, with α = 0.018127 and β = 0.92562. *)
Definition tuned_bound : Prop := leaves_few tuned 0.018127 0.92562 /\ always_answers tuned.

(** [--method tuned] has E[CalErr] ≤ 10^(10^28)·T^0.660644 against every adaptive adversary. *)
Definition tuned_error : Prop := errs_by (two_phase_around tuned TunedPolicy.epsilon) 0.660644.
