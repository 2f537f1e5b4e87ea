(** * Forecasters and their error, as both the upper and the lower bounds mean them *)

From Coq Require Import ZArith Reals List Bool.
From Spr Require Export Algorithm5.
Import ListNotations.
Open Scope R_scope.

(** A law with finitely many values, each with its chance. *)
Notation law A := (list (A * R)).
Definition is_law {A} (l : law A) : Prop := Forall (fun '(_, w) => 0 <= w) l /\ sum_real snd l = 1.
Definition mean {A} (l : law A) (F : A -> R) : R := sum_real (fun '(a, w) => w * F a) l.

(** In each round a forecaster draws some k, by a law that may depend on all its earlier draws and
    the outcomes. Its forecast is any real number, and may depend on all that and on k. So it may
    be randomised and keep secrets. *)
Record forecaster := { draws : mixes; forecast : history -> Z -> R }.
Definition is_forecaster (F : forecaster) : Prop := forall past, is_law (draws F past).

(** The forecast and the outcome of each round. *)
Fixpoint seen (F : forecaster) (past : history) : list (R * Z) :=
  match past with
  | [] => []
  | (k, y) :: earlier => (forecast F earlier k, y) :: seen F earlier
  end.

(** CalErr = Σ_p |Σ_{t : p_t = p} (y_t − p)|. *)
Definition error_at (log : list (R * Z)) (p : R) : R :=
  sum_real (fun '(q, y) => if Req_EM_T q p then IZR y - p else 0) log.
Definition total_error (log : list (R * Z)) : R :=
  sum_real (fun p => Rabs (error_at log p)) (nodup Req_EM_T (map fst log)).

Definition expected_error (F : forecaster) (adversary : history -> R) (T : Z) : R :=
  expected (draws F) adversary (Z.to_nat T) (fun past => total_error (seen F past)).

(** An outer layer [μ] around a calibrator [f], whose forecasts are in units of 1/[one]. *)
Definition wrapped (one : Z) (μ : mixes) (f : list Z -> Z -> Z) : forecaster :=
  {| draws := μ; forecast past k := IZR (f (map fst past) k) / IZR one |}.
