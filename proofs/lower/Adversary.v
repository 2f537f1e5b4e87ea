(** The adversary: the loops around spec/players/reduction.py. *)

From Coq Require Import ZArith Reals List Bool.
From Spr Require Export Algorithm5 PlayerP.
Import ListNotations Reduction.
Open Scope Z_scope.

(** The chance of a 1 from now on, or in this round and then by its forecast and outcome. *)
Inductive attack := Always (outcome : Z) | Draw (chance : R) (next : Z -> Z -> attack).

Definition chance_now (a : attack) : R :=
  match a with Always outcome => IZR outcome | Draw chance _ => chance end.
Definition following (a : attack) (p y : Z) : attack :=
  match a with Always _ => a | Draw _ next => next p y end.

(** Each round's forecast and outcome, with its bucket. *)
Notation ledger := (list (Z * Z * Z)).

Section Adversary.
  Variables one gain : Z.

  Definition noted (p y : Z) (log : ledger) : ledger := ((p, y), bucket_of p one gain) :: log.
  Definition error (log : ledger) : Z -> Z := total_at log (fun '(p, y) _ => y * one - p).
  Definition tally (part : Z -> Z -> Z) (log : ledger) : Z :=
    sum (fun bucket => part bucket (error log bucket)) (forecasts log).

  Definition plus_part (x bucket e : Z) : Z := if bucket <? x then as_plus e else 0.
  Definition minus_part (x bucket e : Z) : Z := if x <? bucket then as_minus e else 0.
  Definition fence (low high : Z) (log : ledger) : Z :=
    tally (plus_part low) log + tally (minus_part high) log.

  Definition centre_of (cell : Z) : R :=
    (IZR (fst (chance_at cell gain)) / IZR (snd (chance_at cell gain)))%R.

  (** One call, with [time] rounds left. Its fence was [start] when it began. *)
  Fixpoint calling (cell start : Z) (after : nat -> ledger -> attack) (time : nat) (log : ledger) :=
    if is_answered (error log cell) (fence cell cell log - start) one gain then after time log else
    match time with
    | O => Always 0
    | S time => Draw (centre_of cell) (fun p y => calling cell start after time (noted p y log))
    end.

  Fixpoint attack_of (p : program) (time : nat) (log : ledger) : attack :=
    match p with
    | Finished =>
      Always (closing_outcome (tally (fun _ => as_plus) log) (tally (fun _ => as_minus) log))
    | Want cell next => calling cell (fence cell cell log) (attack_of next) time log
    | Count low last high next =>
      let plus := tally (plus_part (last + 1)) log - tally (plus_part low) log in
      let minus := tally (minus_part (last - 1)) log - tally (minus_part high) log in
      attack_of (next (gain * one) plus minus) time log
    end.
End Adversary.
