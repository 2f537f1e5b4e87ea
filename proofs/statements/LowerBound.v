(** * A lower bound for calibration, and the range of the best exponent *)

From Coq Require Import ZArith Reals List Bool.
From Spr Require Export Forecasters DampedForecaster.
Import ListNotations.
Open Scope R_scope.

(** The adversary that reads its outcomes off a list, earliest first, whatever has happened. *)
Definition reading_off (outcomes : list Z) (past : history) : R :=
  IZR (nth (length past) outcomes 0%Z).

(** For every large T, one law on {0, 1}^T forces E[CalErr] ≥ c·T^0.562 on every forecaster. *)
Definition oblivious_lower_bound : Prop := exists (c : R) (shortest : Z), 0 < c /\
  forall T, (shortest <= T)%Z ->
  exists outcomes : law (list Z), is_law outcomes /\
    Forall (fun '(ys, _) => size ys = T /\ within 0 1 ys) outcomes /\
    forall F, is_forecaster F ->
    c * Rpower (IZR T) 0.562 <= mean outcomes (fun ys => expected_error F (reading_off ys) T).

(** So does one adversary that gives the chance of a 1 in each round, from the earlier outcomes. *)
Definition calibration_lower_bound : Prop := exists (c : R) (shortest : Z), 0 < c /\
  forall T, (shortest <= T)%Z ->
  exists chance : list Z -> R, let adversary past := chance (map snd past) in
    is_adversary adversary /\
    forall F, is_forecaster F -> c * Rpower (IZR T) 0.562 <= expected_error F adversary T.

(** The forecasters of the upper bounds are forecasters in this sense, and have the same error. *)
Definition one_notion : Prop :=
  (forall one K f tie_break, (1 <= K)%Z ->
    is_forecaster (wrapped one (minimax_mixes K f tie_break) f)) /\
  (forall one s reading i0 h f, (1 <= i0 <= h)%Z ->
    is_forecaster (wrapped one (damped_mixes s reading i0 h) f)) /\
  forall one μ f past, (1 <= one)%Z ->
    total_error (seen (wrapped one μ f) past) = calibration_error one f past.

(** Some forecaster achieves the exponent 0.643, and none beats 0.562. *)
Definition exponent_range : Prop := exists (c : R) (shortest : Z), 0 < c /\
  forall T, (shortest <= T)%Z ->
  (exists F, is_forecaster F /\ forall adversary, is_adversary adversary ->
    expected_error F adversary T <= 10000 * Rpower (IZR T) 0.643) /\
  (exists adversary, is_adversary adversary /\ forall F, is_forecaster F ->
    c * Rpower (IZR T) 0.562 <= expected_error F adversary T).
