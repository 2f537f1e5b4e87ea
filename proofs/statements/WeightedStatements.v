(** * The weighted labeler, and the forecasters around it
    WeightedPolicy.v is generated from the policy's file, and holds only its numbers. *)

From Coq Require Import ZArith Reals.
From Spr Require Export Theorem1 DampedForecaster.
From Spr Require WeightedPolicy.
Open Scope R_scope.

Definition weighted := WeightedPolicy.labeler.

(** It always answers, and leaves few signs, with α = 0.02485 and β = 0.86312, so ε = 0.11203. *)
Definition weighted_bound : Prop :=
  leaves_very_few 2.05 weighted 0.02485 0.86312 /\ always_answers weighted.

(** [--method weighted] has E[CalErr] ≤ 21,000,000·T^0.6552 against every adaptive adversary. *)
Definition weighted_error : Prop :=
  errs_by_times 21000000 (two_phase_around weighted WeightedPolicy.epsilon) 0.6552.

(** [--method damped] has E[CalErr] ≤ 10,000·T^0.643 against every adaptive adversary. *)
Definition damped_error : Prop := damped_errs_by 10000 weighted WeightedPolicy.epsilon 0.643.
