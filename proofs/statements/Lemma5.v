(** * The minimax bound, and Lemma 5 *)

From Coq Require Import ZArith Reals List Bool.
From Spr Require Export Algorithm5.
Import ListNotations.
Open Scope R_scope.

(** [μ] is a distribution on the grid that pays at most [bound], whatever the outcome. *)
Definition pays_within (K : Z) (r : Z -> Z) (bound : R) (μ : list (Z * R)) : Prop :=
  Forall (fun '(k, w) => (0 <= k <= K)%Z /\ 0 <= w) μ /\
  sum_real snd μ = 1 /\
  forall y, (0 <= y <= 1)%Z ->
    sum_real (fun '(k, w) => w * IZR (Blackwell.payoff (r k) k y K)) μ <= bound.

(** Each μ_t pays at most η·√Φ, which is √Φ in these units. *)
Definition meets_bound (K : Z) (f : list Z -> Z -> Z) (μ : mixes) : Prop := forall past,
  pays_within K (fun k => residual K f past (f (map fst past) k))
    (sqrt (IZR (potential K f past))) (μ past).

(** Our μ_t meets that bound, for any calibrator, any grid and any tie-break. *)
Definition minimax_bound : Prop := forall K f tie_break, (1 <= K)%Z ->
  meets_bound K f (minimax_mixes K f tie_break).

(** The compiled engine does not try every hedge. It swaps lines until none [improves] its pair,
    and plays that pair unless it prefers a safe point. Such a pair meets the bound too. *)
Definition settled_hedge_bound : Prop := forall K f past up down, (1 <= K)%Z ->
  let forecast := f (map fst past) in
  let r k := residual K f past (forecast k) in
  In up (rising_points K forecast r) -> In down (falling_points K forecast r) ->
  (forall k, In k (rising_points K forecast r ++ falling_points K forecast r) ->
     Blackwell.improves (r k) k (r up) up (r down) down = false) ->
  (down <= up)%Z \/ safe_points K forecast r = [] ->
  pays_within K r (sqrt (IZR (potential K f past)))
    (probabilities (Blackwell.hedge (r up) up (r down) down K)).

(** Some choice of μ_t meets the bound, for any calibrator and any grid. *)
Definition mixes_exist : Prop := forall K f, (1 <= K)%Z -> exists μ, meets_bound K f μ.

(** Lemma 5, for any deterministic calibrator: E[Φ_T] ≤ (2ηT + √T)². *)
Definition potential_bound : Prop :=
  forall K f μ adversary T,
  (1 <= K)%Z -> (1 <= T)%Z -> meets_bound K f μ -> is_adversary adversary ->
  expected μ adversary (Z.to_nat T) (fun past => IZR (potential K f past) / IZR K ^ 2) <=
    drift K T ^ 2.
