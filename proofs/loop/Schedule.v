(** The input that gains bias for ever, as a schedule, and the boards that the schedule leaves.

    A *step* (u, level) repeats the input u/256 until it has filled its cell at each scale up to
    that level. At level 6 only the first scale counts. The schedule is data, and the lemmas here
    are computations on boards: nothing in them depends on τ or h. *)

From Coq Require Import ZArith List Bool Lia.
From Spr Require Import Algorithm1 Counting Repeats.
Import ListNotations.
Open Scope Z_scope.

Definition at_level (level : Z) (inputs : list Z) : list (Z * Z) :=
  map (fun u => (u, level)) inputs.

(** The calls 3, 4, 8, 13, 16, 2, 9, 10, 12, 13, 14, 1, 2, 3, 8, 13, 4, moved up by 32 cells. *)
Definition stem :=
  at_level 6 [137; 141; 157; 177; 189; 133; 161; 165; 173; 177; 181; 129; 133; 137; 157; 177; 141].

(** On a coarser board the loop lies in at most two cells. These give the left one a +, and the
    right one a −, so that no input of the loop drains either. *)
Definition shielding :=
  at_level 5 [3; 11; 19; 147; 163; 7; 15; 23; 143; 151] ++
  at_level 4 [37; 149; 165] ++ at_level 3 [73; 137; 169].

(** The calls 38, 37, 38, 41, 36 on G(6, 7, 0). Cell 38 gets a +, and then a −. *)
Definition loop := [149; 145; 149; 161; 141].

(** The boards of one scale of each level, by level and parity. *)
Definition boards := Z -> Z -> position ab.

Definition interval_of (level u : Z) : Z := u / 2 ^ (7 - level).

Definition next (reading : Rollback.reading) (B : boards) (step : Z * Z) : boards :=
  fun level parity => let m := interval_of level (fst step) in
  if (level <=? snd step) && (parity =? Cells.parity_of m)
  then visit (2 ^ level) reading (B level parity) (Cells.cell_of m) else B level parity.

Definition after reading (steps : list (Z * Z)) (B : boards) := fold_left (next reading) steps B.
Definition ready reading : boards := after reading (stem ++ shielding) (fun _ _ => start ab).

(** The input threatens no sign on the boards of the first five levels. *)
Definition spares (B : boards) (u : Z) : bool :=
  forallb (fun level => let m := interval_of level u in let p := B level (Cells.parity_of m) in
    forallb (fun c => negb (Board.kills c (board p c) (Cells.cell_of m))) (range 1 32)) (range 1 5).

Definition is_calm reading (B : boards) (u : Z) : bool :=
  spares B u && spares (next reading B (u, 6)) u.

Fixpoint all_calm reading (B : boards) (inputs : list Z) : bool :=
  match inputs with
  | [] => true
  | u :: later => is_calm reading B u && all_calm reading (next reading B (u, 6)) later
  end.

(** All that later calls depend on. *)
Definition summary (p : position ab) := (map (board p) (range 1 64), reduced p, state p).

Definition summaries (B : boards) :=
  map (fun '(level, parity) => summary (B level parity)) (list_prod (range 1 6) (range 0 2)).

(** The boards after the first lap. Each later lap returns to them. *)
Definition looping reading : boards := after reading (at_level 6 loop) (ready reading).

Lemma ready_is reading : after reading (stem ++ shielding) (fun _ _ => start ab) = ready reading.
Proof. unfold ready; reflexivity. Qed.

Lemma looping_is reading : after reading (at_level 6 loop) (ready reading) = looping reading.
Proof. unfold looping; reflexivity. Qed.

Section Computed.
  Variable reading : Rollback.reading.
  Hypothesis Hreading : reading <> Rollback.none.

  Ltac computed :=
    destruct reading; [contradiction Hreading; reflexivity | ..];
    lazymatch goal with |- _ = ?value => vm_cast_no_check (eq_refl value) end.

  Lemma first_lap_calm : all_calm reading (ready reading) loop = true.
  Proof. computed. Qed.

  Lemma later_laps_calm : all_calm reading (looping reading) loop = true.
  Proof. computed. Qed.

  Lemma lap_returns :
    summaries (after reading (at_level 6 loop) (looping reading)) = summaries (looping reading).
  Proof. computed. Qed.

  Lemma gets_plus : board (after reading (at_level 6 [149]) (looping reading) 6 0) 38 = 1.
  Proof. computed. Qed.

  Lemma gets_minus : board (after reading (at_level 6 [149; 145; 149]) (looping reading) 6 0) 38 =
    -1.
  Proof. computed. Qed.
End Computed.

Lemma summary_board p q c : summary p = summary q -> 1 <= c <= 64 -> board p c = board q c.
Proof.
  intros Same Hc.
  apply (f_equal (fun parts => fst (fst parts))) in Same.
  apply (ext_in_map Same), in_range.
  lia.
Qed.

Lemma visit_summary n reading p q c : summary p = summary q -> 1 <= c <= 64 ->
  summary (visit n reading p c) = summary (visit n reading q c).
Proof.
  intros Same Hc.
  unfold visit, call.
  rewrite (summary_board p q c Same Hc).
  destruct (board q c =? 0); [|exact Same].
  rewrite (f_equal snd Same : state p = state q).
  rewrite (f_equal (fun parts => snd (fst parts)) Same : reduced p = reduced q).
  destruct (_ =? 0); [destruct ask|].
  all: unfold summary; cbn [board reduced state]; do 2 f_equal.
  all: apply map_ext_in; intros x Hx%in_range.
  all: now rewrite (summary_board p q x Same) by lia.
Qed.

Lemma summaries_at B B' level parity : summaries B = summaries B' -> 1 <= level <= 6 ->
  0 <= parity <= 1 -> summary (B level parity) = summary (B' level parity).
Proof.
  unfold summaries.
  intros Same Hlevel Hparity.
  apply (ext_in_map Same (level, parity)), in_prod; apply in_range; lia.
Qed.
