(** The periodic input. It is data: a computation checks it on each run.

    Each input is repeated until it falls through to the board of 32 cells, where the calls
    12, 7, 9, 10, 11, 12, 17, 7 go round a loop that gives cell 12 both signs. *)

From Coq Require Import ZArith List.
From Spr Require Import Algorithm1 Summaries.
Import ListNotations.
Open Scope Z_scope.

(** From pairs of an input, in units of 1/64, and its number of rounds. *)
Definition expanded : list (Z * Z) -> list Z := flat_map (fun '(z, n) => repeat z (Z.to_nat n)).

Definition stem := expanded [
  (1, 513); (3, 44); (5, 70); (7, 44); (9, 85); (11, 44); (13, 70); (23, 142); (13, 56);
  (17, 135); (19, 173); (21, 121); (23, 125); (33, 158); (13, 133); (23, 205); (13, 28); (17, 32);
  (19, 5); (21, 42); (23, 61); (33, 68); (13, 134)].

Definition period := expanded [
  (23, 206); (13, 28); (17, 32); (19, 5); (21, 43); (23, 61); (33, 67); (13, 133); (23, 206);
  (13, 28); (17, 32); (19, 5); (21, 42); (23, 61); (33, 69); (13, 133); (23, 206); (13, 28);
  (17, 33); (19, 5); (21, 43); (23, 61); (33, 70); (13, 133); (23, 206); (13, 28); (17, 32);
  (19, 5); (21, 42); (23, 61); (33, 67); (13, 134); (23, 206); (13, 28); (17, 32); (19, 5);
  (21, 43); (23, 61); (33, 68); (13, 132); (23, 206); (13, 28); (17, 32); (19, 5); (21, 42);
  (23, 61); (33, 69); (13, 134); (23, 206); (13, 28); (17, 33); (19, 5); (21, 43); (23, 61);
  (33, 69); (13, 133); (23, 206); (13, 28); (17, 32); (19, 5); (21, 42); (23, 61); (33, 68);
  (13, 133); (23, 206); (13, 28); (17, 32); (19, 5); (21, 43); (23, 61); (33, 68); (13, 133);
  (23, 206); (13, 28); (17, 32); (19, 5); (21, 42); (23, 61); (33, 68); (13, 134); (23, 206);
  (13, 28); (17, 33); (19, 5); (21, 43); (23, 61); (33, 70); (13, 132); (23, 206); (13, 28);
  (17, 32); (19, 5); (21, 42); (23, 61); (33, 68); (13, 134)].

(** The forecast of a + in cell 12. *)
Definition watched := 22.

Definition same_summary (a b : summary) : {a = b} + {a <> b}.
Proof. repeat decide equality. Defined.

Definition returns_with_gain (reading : Rollback.reading) : bool :=
  match run reading watched (empty reading) 0 stem with
  | Some (d, _) =>
    match run reading watched d 0 period with
    | Some (d', gain) => if same_summary d' d then 0 <? gain else false
    | None => false
    end
  | None => false
  end.

(** After the stem, the period returns to the same table, and adds to the watched error. *)
Lemma period_gains reading : reading <> Rollback.none -> returns_with_gain reading = true.
Proof.
  intros Rewinds.
  destruct reading; [contradiction Rewinds; reflexivity| |].
  all: vm_cast_no_check (eq_refl true).
Qed.

Lemma lengths : size stem = 2488 /\ size period = 6916.
Proof.
  vm_compute.
  now split.
Qed.
