(** * A lower bound for calibration, against an adaptive adversary *)

From Coq Require Import ZArith Reals List Bool.
From Spr Require Export Algorithm5.
Import ListNotations.
Open Scope R_scope.

(** In each round a forecaster draws some k from [μ], which may depend on the whole past. It then
    forecasts [f] of its draws, in units of 1/[one]. So it may be randomised and keep secrets, as
    long as it chooses among finitely many rational forecasts. *)
Definition is_forecaster (one : Z) (μ : mixes) (f : list Z -> Z -> Z) : Prop :=
  (1 <= one)%Z /\
  (forall draws k, 0 <= f draws k <= one)%Z /\
  forall past, Forall (fun '(_, w) => 0 <= w) (μ past) /\ sum_real snd (μ past) = 1.

(** All that the adversary sees: the forecast and the outcome of each earlier round. *)
Definition seen (f : list Z -> Z -> Z) (past : history) : list (Z * Z) :=
  map (fun '((_, y), p) => (p, y)) (rounds fst f past).

(** For every large T, one adversary forces E[CalErr] ≥ c·T^0.5535 on all forecasters whose
    forecasts are multiples of 1/[one]. The constants do not depend on [one]. *)
Definition calibration_lower_bound : Prop := exists (c : R) (shortest : Z), 0 < c /\
  forall T one, (shortest <= T)%Z -> (1 <= one)%Z ->
  exists adversary, is_adversary adversary /\
  forall μ f, is_forecaster one μ f ->
  c * Rpower (IZR T) 0.5535 <=
  expected μ (fun past => adversary (seen f past)) (Z.to_nat T) (calibration_error one f).
