(** * Calibrators (Algorithm 1, Dai and Fishelson's, and the damped one)
    Lengths are whole multiples of 1/[one], where [one] is any multiple of 2^(τ+1), so every
    rational input is covered. A *site* (i, j, m) is the interval m of the scale (i, j). *)

From Coq Require Import ZArith Reals List Bool.
From Spr Require Export Game.
Import ListNotations.
Open Scope Z_scope.

Definition site : Type := Z * Z * Z.
Definition same (a b : site) : bool :=
  let '(i, j, m) := a in let '(i', j', m') := b in (m =? m') && (i =? i') && (j =? j').
Definition board_name (x : site) : site := (fst x, Cells.parity_of (snd x)).

Inductive action := Remove (x : site) | Place (x : site) | Neither.

Record method := {
  labels : player; reading : Rollback.reading; per_sign : bool; one : Z; scales : list (Z * Z);
  forecast_at : site -> Z -> Z;  (* for a sign *)
  removable : site -> Z -> Z -> bool;  (* for a charge and an input *)
  amount : action -> Z -> Z;  (* what an input is charged as *)
  otherwise : Z -> Z  (* the forecast if no scale has room; -1 if the rules are stuck *) }.

Definition width (one i : Z) : Z := one / 2 ^ (i + 1).
Definition interval (one i z : Z) : Z := Cells.interval_of z (width one i) (2 ^ (i + 1)).

Definition zhang (s : player) reading per_sign (one τ h : Z) : method := {|
  labels := s; reading := reading; per_sign := per_sign; one := one;
  scales := flat_map (fun i => map (pair i) (range (i + 1) h)) (range 1 (τ - h));
  forecast_at '(i, _, m) sign := Zhang.prob m sign (2 ^ (i + 1)) * width one i;
  removable '(i, _, m) charge z := let own := interval one i z in
    (Cells.parity_of m =? Cells.parity_of own) &&
    Zhang.removable (Cells.cell_of m) charge (Cells.cell_of own);
  amount _ z := z;
  otherwise _ := -1 |}.

Definition dai_fishelson (s : player) reading (one i0 h : Z) : method := {|
  labels := s; reading := reading; per_sign := true; one := one;
  scales := map (pair i0) (range (i0 + 1) h) ++ map (fun i => (i, i0 + h)) (range (i0 + 1) (h - 1));
  forecast_at '(i, _, m) sign := DaiFishelson.prob m sign * width one i;
  removable '(i, _, m) charge z := DaiFishelson.removable m charge z (width one i);
  amount _ z := z;
  otherwise z := let w := one / DaiFishelson.rounding_count i0 h in DaiFishelson.rounded z w * w |}.

Definition level_of (h : Z) (a : action) : Z :=
  match a with Remove (i, _, _) | Place (i, _, _) => i | Neither => h end.

(** Here [one] is any multiple of 2^(h+3). *)
Definition damped (s : player) reading (one i0 h : Z) : method := {|
  labels := s; reading := reading; per_sign := true; one := one;
  scales := flat_map (fun i => map (pair i) (range (2 * i) (h - i + 1))) (range i0 (h - i0 + 1));
  forecast_at '(i, _, m) sign := Damped.prob m sign (2 ^ (i + 1)) * width one (i + 1);
  removable '(i, _, m) charge z := let own := interval one i z in
    (Cells.parity_of m =? Cells.parity_of own) &&
    Zhang.removable (Cells.cell_of m) charge (Cells.cell_of own);
  amount a z := Damped.amount z (interval one h z) (width one (level_of h a)) (width one h) one;
  otherwise z := Damped.centre (interval one h z) * width one (h + 1) |}.

(** The sites of a scale in the order in which removal tries them: by parity, then by cell. *)
Definition sites (scale : Z * Z) : list site :=
  flat_map
    (fun parity => map (fun c => (scale, Cells.interval_at c parity)) (range 1 (2 ^ fst scale)))
    [0; 1].

Section Calibrator.
  Variable M : method.

  Record memory := { game : site -> position (labels M); record : site -> Z -> Z }.

  Definition sign_on (st : memory) (x : site) :=
    board (game st (board_name x)) (Cells.cell_of (snd x)).
  Definition active st x := record st x (Cells.record_key (sign_on st x) (per_sign M)).
  Definition charge st x := Cells.charge (active st x) (one M).
  Definition site_for (z : Z) (scale : Z * Z) : site := (scale, interval (one M) (fst scale) z).
  Definition cap (scale : Z * Z) := Cells.capacity (fst scale) (snd scale) * one M.

  Definition decide (st : memory) (z : Z) : action :=
    match find (fun x => removable M x (charge st x) z) (flat_map sites (scales M)),
          find (fun scale => Cells.has_room (active st (site_for z scale)) (cap scale)) (scales M)
    with
    | Some x, _ => Remove x
    | None, Some scale => Place (site_for z scale)
    | None, None => Neither
    end.

  (** simulateGame, if the cell is empty. *)
  Definition signed (st : memory) (x : site) : memory :=
    if sign_on st x =? 0 then
      let p :=
        call (2 ^ fst (fst x)) (reading M) (game st (board_name x)) (Cells.cell_of (snd x)) in
      Build_memory (fun name => if same name (board_name x) then p else game st name) (record st)
    else st.

  Definition book (st : memory) (x : site) (sign z : Z) : Z * memory :=
    let p := forecast_at M x sign in let key := Cells.record_key sign (per_sign M) in
    let bias := Cells.recorded (record st x key) z p in
    (p, Build_memory (game st) (fun y k => if same y x && (k =? key) then bias else record st y k)).

  (** Step: the forecast for [z], and the next state. *)
  Definition calibrate (st : memory) (z : Z) : Z * memory :=
    match decide st z with
    | Remove x => book st x (charge st x) (amount M (Remove x) z)
    | Place x => let st := signed st x in book st x (sign_on st x) (amount M (Place x) z)
    | Neither => (otherwise M z, st)
    end.

  (** From here on, histories list their latest round first. *)
  Fixpoint memory_after (inputs : list Z) : memory :=
    match inputs with
    | [] => Build_memory (fun _ => start (labels M)) (fun _ _ => 0)
    | z :: earlier => snd (calibrate (memory_after earlier) z)
    end.

  Definition predict (earlier : list Z) (z : Z) : Z := fst (calibrate (memory_after earlier) z).
  Definition amount_of (earlier : list Z) (z : Z) : Z :=
    amount M (decide (memory_after earlier) z) z.

  (** Each round's amount and forecast. *)
  Fixpoint log_of (inputs : list Z) : list (Z * Z) :=
    match inputs with
    | [] => []
    | z :: earlier => (amount_of earlier z, predict earlier z) :: log_of earlier
    end.
End Calibrator.

(** Each round with its forecast, for a calibrator [f] from earlier inputs and this one. *)
Fixpoint rounds {A} (input : A -> Z) (f : list Z -> Z -> Z) (history : list A) : list (A * Z) :=
  match history with
  | [] => []
  | r :: earlier => (r, f (map input earlier) (input r)) :: rounds input f earlier
  end.

Definition forecasts {A} (log : list (A * Z)) : list Z := nodup Z.eq_dec (map snd log).
Definition total_at {A} (log : list (A * Z)) (g : A -> Z -> Z) (p : Z) : Z :=
  sum (fun r => if snd r =? p then g (fst r) p else 0) log.

(** Σ_p |Σ_{t : p_t = p} g(round t, p)|. *)
Definition spread {A} (log : list (A * Z)) (g : A -> Z -> Z) : Z :=
  sum (fun p => Z.abs (total_at log g p)) (forecasts log).

Definition true_bias M inputs := spread (log_of M inputs) (fun z p => z - p).
Definition recorded_bias M inputs := let st := memory_after M inputs in
  sum (fun x => Z.abs (record M st x 1) + Z.abs (record M st x (-1))) (flat_map sites (scales M)).
Definition rlen M inputs (x : site) :=
  size (reduced (game M (memory_after M inputs) (board_name x))).
