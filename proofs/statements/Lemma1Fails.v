(** * Lemmas 1 and 4 are false with rollback and one record a cell, at h = 1 *)

From Coq Require Import ZArith Reals List.
From Spr Require Export Algorithm1.
Open Scope Z_scope.

(** Algorithm 1 with A/B and one record a cell. Inputs are multiples of 2^−(τ+1). *)
Definition as_printed (reading : Rollback.reading) (τ h : Z) : method :=
  zhang ab reading false (2 ^ (τ + 1)) τ h.

(** "The bias is O([bound] τ)": for some constant, and for all inputs from some length on. *)
Definition bias_is_O (reading : Rollback.reading) (h : Z) (bound : Z -> R) : Prop :=
  exists (c : R) (shortest : Z), (0 <= c)%R /\ forall inputs,
    let τ := Z.log2_up (size inputs) in
    let M := as_printed reading τ h in
    shortest <= size inputs -> h < τ -> within 0 (one M) inputs ->
    (IZR (true_bias M inputs) / IZR (one M) <= c * bound τ)%R.

(** Σ_{i=1}^{τ−h} Σ_{j=i+1}^{i+h} of a term. *)
Definition over_scales (τ h : Z) (term : Z -> Z -> R) : R :=
  sum_real (fun i => sum_real (term i) (range (i + 1) h)) (range 1 (τ - h)).

Definition used_cells (τ h i : Z) : Z := Z.min (2 ^ i) (2 ^ (τ - h - i)).

(** The right side of Lemma 1, with [Val n s] for Val^red(n, s). *)
Definition lemma_1_sum (Val : Z -> Z -> Z) (h τ : Z) : R :=
  over_scales τ h (fun i j => IZR (2 ^ (j - i) * Val (2 ^ i) (2 ^ (τ - j + 1)) + used_cells τ h i)).

(** The right side of Lemma 4, with τ for log₂ T, which it is no less than. *)
Definition lemma_4_sum (γ : R) (h τ : Z) : R :=
  (over_scales τ h (fun i j => Rpower 2 (IZR (j - i) + γ * IZR (i + τ - j))) +
   IZR τ * sum_real (fun i => IZR (used_cells τ h i)) (range 1 (τ - h)))%R.

(** Val^red(n, s) is at most min(n, s), and the paper's γ is below 1/2. *)
Definition shared_records_fail : Prop := forall reading, reading <> Rollback.none ->
  (forall Val, (forall n s, 1 <= n -> 1 <= s -> Val n s <= Z.min n s) ->
     ~ bias_is_O reading 1 (lemma_1_sum Val 1)) /\
  (forall γ, (γ <= 1 / 2)%R -> ~ bias_is_O reading 1 (lemma_4_sum γ 1)).
