(** * What is proved

    Names with a module in front, such as [Board.kills] or [ABRules.move], are generated from the
    Python rules in spec/ on each run. This file adds the loops around them, and the statements.
    A sign is 1 for +, -1 for − and 0 for an empty cell. Transcripts list their latest entry
    first; lists of calls, their earliest.

    For the paper's Theorem 1, read the last definition and those that it names. For Lemma 3, read
    "Tree labelers", "The game" and "Bounds on the survivors". The policies, and "The accounting at
    one node", play no part in the statement of either. *)

From Coq Require Import ZArith Reals List Bool.
From Spr Require Import Rules.
Import ListNotations.
Open Scope Z_scope.

Definition size {A} (l : list A) : Z := Z.of_nat (length l).
Definition range (first count : Z) : list Z :=
  map (fun k => first + Z.of_nat k) (seq 0 (Z.to_nat count)).
Definition is_sign (s : Z) : Prop := s = 1 \/ s = -1.
Definition within (low high : Z) : list Z -> Prop := Forall (fun c => low <= c <= high).

(** ** Tree labelers (Algorithms 3 and 4) *)

Record strategy := {
  counters : Type; fresh : counters; step : counters -> Z -> @Tree.Move counters; padded : bool }.

Definition ab := Build_strategy _ ABRules.start ABRules.move ABRules.padded.
Definition two_phase :=
  Build_strategy _ TwoPhaseRules.start TwoPhaseRules.move TwoPhaseRules.padded.

(** A two-step policy has a table for each side, of which the last row that the node reaches applies. *)
Definition table : Type := Policy.Row * list Policy.Row.
Definition row_for (rows : table) (node : Policy.Counters) : Policy.Row :=
  fold_left (fun chosen row => if Policy.reaches node (Policy.start row) then row else chosen)
    (snd rows) (fst rows).
Definition policy (knobs : Policy.Knobs) (same other : table) : strategy :=
  Build_strategy _ Policy.initialize
    (fun node => Policy.step knobs
       (row_for (if Policy.ended_on_same_side node then same else other) node) node) true.

(** A staged policy has, for each stage and side, a table of (start, next stage). *)
Definition plan : Type := Staged.Stage * list (Z * Z) * list (Z * Z).
Definition plan_at (plans : list plan) (index : Z) : plan :=
  nth (Z.to_nat index) plans (Staged.Stage_of 0 0 0 0 0, [], []).
Definition stage_of (p : plan) : Staged.Stage := fst (fst p).
Definition next_index (p : plan) (node : Staged.Counters) : Z :=
  fold_left (fun chosen turn => if Staged.reaches (stage_of p) node (fst turn) then snd turn else chosen)
    (if Staged.ended_on_same_side node then snd (fst p) else snd p) 0.
Definition staged (plans : list plan) : strategy :=
  Build_strategy _ Staged.initialize (fun node =>
    let p := plan_at plans (Staged.stage node) in let index := next_index p node in
    Staged.step (stage_of p) index (stage_of (plan_at plans index)) node) false.

Inductive tree (s : strategy) := Fresh (bias : Z) | Node (bias : Z) (c : counters s) (l r : tree s).
Arguments Fresh {s}.
Arguments Node {s}.

Definition parts {s} (t : tree s) :=
  match t with Fresh b => (b, fresh s, Fresh b, Fresh b) | Node b c l r => (b, c, l, r) end.

(** The sign for [cell] and the new tree. The sign is 0 if the rules or the [fuel] give out;
    [always_answers] says that neither happens. *)
Fixpoint answer {s} (fuel : nat) (t : tree s) (low high cell : Z) : Z * tree s :=
  match fuel with
  | O => (0, t)
  | S fuel =>
    let '(bias, c, l, r) := parts t in
    if low =? high then (Tree.sgn bias, t) else
    let middle := Tree.midpoint low high in
    let half := Tree.half_of cell middle in
    let m := step s c half in
    if negb (Tree.answered m) then (0, t) else
    let l := if Tree.reset m then Fresh (bias + Tree.left_shift m) else l in
    let r := if Tree.reset m then Fresh (bias + Tree.right_shift m) else r in
    let renewed child := if Tree.renew m then Fresh (Tree.child_bias bias m) else child in
    if Tree.whole m || (half =? 0) then
      let a := answer fuel (renewed l) low (if Tree.whole m then high else middle) cell in
      (fst a, Node bias (Tree.counters m) (snd a) r)
    else
      let a := answer fuel (renewed r) (middle + 1) high cell in
      (fst a, Node bias (Tree.counters m) l (snd a))
  end.

(** A labeler on [n] cells is its tree and the number of calls so far. *)
Definition labeler (s : strategy) : Type := tree s * nat.
Definition span (s : strategy) (n : Z) : Z := if padded s then 2 ^ Z.log2_up n else n.
Definition new_labeler (s : strategy) : labeler s := (Fresh Tree.root_bias, O).
Definition ask {s} (n : Z) (l : labeler s) (cell : Z) : Z * labeler s :=
  let a := answer (Z.to_nat (span s n) + snd l) (fst l) 1 (span s n) cell in
  (fst a, (snd a, S (snd l))).

(** ** The game (Algorithm 2, Definitions 3 and 4) *)

Record entry (s : strategy) := { cell_at : Z; sign_at : Z; saved : labeler s }.
Arguments cell_at {s}.
Arguments sign_at {s}.
Arguments saved {s}.

Record position (s : strategy) := { board : Z -> Z; reduced : list (entry s); state : labeler s }.
Arguments board {s}.
Arguments reduced {s}.
Arguments state {s}.

(** The board that a transcript leaves when it is played alone. *)
Fixpoint board_of {s} (entries : list (entry s)) (c : Z) : Z :=
  match entries with
  | [] => 0
  | e :: earlier => Board.sign_after c (board_of earlier c) (cell_at e) (sign_at e)
  end.

Fixpoint kept {s} (entries : list (entry s)) (called : Z) : list (entry s) :=
  match entries with
  | e :: earlier =>
    if Board.drops true (cell_at e) (sign_at e) called then kept earlier called else entries
  | [] => []
  end.

Definition last_saved {s} (entries : list (entry s)) : labeler s :=
  match entries with e :: _ => saved e | [] => new_labeler s end.

Definition call {s} (n : Z) (reading : Rollback.reading) (p : position s) (cell : Z) : position s :=
  let entries := kept (reduced p) cell in
  let l := if Rollback.rewinds reading then last_saved entries else state p in
  let again := if Rollback.reuses reading then board_of entries cell else 0 in
  let placed sign c := Board.sign_after c (board p c) cell sign in
  if again =? 0 then
    let '(sign, l) := ask n l cell in
    Build_position s (placed sign) (Build_entry s cell sign l :: entries) l
  else Build_position s (placed again) entries l.

Definition start (s : strategy) := Build_position s (fun _ => 0) [] (new_labeler s).
Definition play (s : strategy) n reading (cells : list Z) : position s :=
  fold_left (call n reading) cells (start s).

(** The transcript of a fresh labeler that is asked for these cells, with nothing dropped. *)
Definition asked (s : strategy) (n : Z) (cells : list Z) : list (entry s) :=
  fold_left (fun entries c =>
    let '(sign, l) := ask n (last_saved entries) c in Build_entry s c sign l :: entries) cells [].

Definition survivors (n : Z) (b : Z -> Z) : Z :=
  size (filter (fun c => negb (b c =? 0)) (range 1 n)).

(** ** Statements about the game
    Each is for any [n] and any list of cells, whether they are empty when called or not. *)

(** Each answer of the labeler is a + or a −. *)
Definition always_answers (s : strategy) : Prop :=
  forall n reading cells, 1 <= n -> within 1 n cells ->
  forall c, 1 <= c <= n -> is_sign (board (play s n reading (cells ++ [c])) c).

(** A/B and the two-phase labeler always answer. *)
Definition labelers_answer : Prop := always_answers ab /\ always_answers two_phase.

(** Every sign on the real board is on the board of the reduced play. *)
Definition board_within_reduced : Prop :=
  forall s n reading cells c, let p := play s n reading cells in
  board p c <> 0 -> board_of (reduced p) c = board p c.

(** Every surviving sign is an entry of Red(H), so at most min(n, rlen) survive. *)
Definition survivors_in_reduced : Prop :=
  forall s n reading cells, 0 <= n -> let p := play s n reading cells in
  (forall c, board p c <> 0 ->
     exists e, In e (reduced p) /\ cell_at e = c /\ sign_at e = board p c) /\
  survivors n (board p) <= Z.min n (size (reduced p)).

(** No entry of Red(H) is killed by the next, and reducing again changes nothing. *)
Definition reduced_irreducible : Prop :=
  forall s n reading cells, let entries := reduced (play s n reading cells) in
  (forall later next e earlier, entries = later ++ next :: e :: earlier ->
     Board.kills (cell_at e) (sign_at e) (cell_at next) = false) /\
  fold_right (fun e earlier => e :: kept earlier (cell_at e)) [] entries = entries.

(** Under rollback, Red(H) and the labeler's state are what replaying Red(H)'s cells gives. *)
Definition rollback_deterministic : Prop :=
  forall s n reading cells, reading <> Rollback.none -> let p := play s n reading cells in
  let replayed := asked s n (rev (map cell_at (reduced p))) in
  reduced p = replayed /\ state p = last_saved replayed.

(** Under [reuse], Red(H), replayed alone, only ever queries empty cells. *)
Definition reduced_is_legal : Prop :=
  forall s n cells later e earlier,
  reduced (play s n Rollback.reuse cells) = later ++ e :: earlier ->
  board_of earlier (cell_at e) = 0.

(** ** The accounting at one node
    It follows one sign. The *near* half is the one where the other half cannot erase that sign:
    the left for +. A child that has answered x calls is worth x^β times its weight λ^shift, and
    2^α times as much if it spans the whole interval. It then counts as the near child. *)

Open Scope R_scope.

Definition pw (β x : R) : R := if Rle_dec x 0 then 0 else Rpower x β.

Record child := { shift : Z; calls : Z }.
Record books := {
  closed : R;  (* the worth of former children that no call erases *)
  frail : R;  (* and of those that a call in the near half does *)
  near : child; far : child;
  wide : bool;  (* whether the near child spans the whole interval *)
  erased : bool  (* whether the last call was in the near half *) }.

Section Accounting.
  Variables (α β λ : R) (s : strategy) (σ : Z).

  Definition worth (c : child) : R := Rpower λ (IZR (shift c)) * pw β (IZR (calls c)).
  Definition firm (b : books) := closed b + (if wide b then Rpower 2 α else 1) * worth (near b).
  Definition loose (b : books) := frail b + (if erased b then 0 else worth (far b)).
  Definition new_child (bias : Z) := Build_child (σ * bias) 0.
  Definition called (c : child) := Build_child (shift c) (calls c + 1).

  Definition after_reset {A} (m : @Tree.Move A) (b : books) : books :=
    let l := new_child (Tree.left_shift m) in let r := new_child (Tree.right_shift m) in
    let left_is_near := Tree.whole m || (σ =? 1)%Z in
    if Tree.reset m then
      Build_books (firm b) (loose b) (if left_is_near then l else r) (if left_is_near then r else l)
        (Tree.whole m) false
    else b.

  Definition after_renewal {A} (m : @Tree.Move A) (in_near : bool) (b : books) : books :=
    let c := new_child (Tree.shift m) in
    if negb (Tree.renew m) then b
    else if wide b || in_near then Build_books (firm b) (frail b) c (far b) (wide b) (erased b)
    else Build_books (closed b) (loose b) (near b) c (wide b) (erased b).

  Definition after_call (in_near : bool) (b : books) : books :=
    let to_near := wide b || in_near in
    Build_books (closed b) (if in_near then 0 else frail b)
      (if to_near then called (near b) else near b) (if to_near then far b else called (far b))
      (wide b) in_near.

  Definition is_near (half : Z) : bool := eqb (half =? 0)%Z (σ =? 1)%Z.
  Definition post {A} (m : @Tree.Move A) (half : Z) (b : books) : books :=
    after_call (is_near half) (after_renewal m (is_near half) (after_reset m b)).

  (** The node's counters and books after calls in these halves, latest first. *)
  Fixpoint account (halves : list Z) : counters s * books :=
    match halves with
    | [] => (fresh s, Build_books 0 0 (new_child 0) (new_child 0) false false)
    | half :: earlier =>
      let m := step s (fst (account earlier)) half in
      (Tree.counters m, post m half (snd (account earlier)))
    end.

  (** The t-th call is answered, by a child that keeps its span and has a bounded weight. Past
      10^26 calls, the children together are worth no more than the node itself. *)
  Definition sound_call {A} (m : @Tree.Move A) (half : Z) (b : books) (t : Z) : Prop :=
    let c := if wide b || is_near half then near b else far b in
    Tree.answered m = true /\ wide b = Tree.whole m /\
    ((calls c < t)%Z /\ Rpower λ (IZR (shift c)) <= 100 \/
     wide b = false /\ Rpower λ (IZR (shift c)) <= Rpower 2 α) /\
    ((10 ^ 26 <= t)%Z -> firm b + loose b <= Rpower 2 α * pw β (IZR t)).
End Accounting.

Definition within_budget (α β λ : R) (s : strategy) : Prop :=
  forall σ half earlier, is_sign σ -> within 0 1 (half :: earlier) ->
  sound_call α β λ σ (step s (fst (account α β λ s σ earlier)) half) half
    (snd (account α β λ s σ (half :: earlier))) (size (half :: earlier)).

(** ** Bounds on the survivors. One constant serves them all: C = 10^(10^27). *)

Definition C : R := Rpower 10 (IZR (10 ^ 27)).

(** At most C·n^α·t^β signs survive t calls, on any number n of cells. *)
Definition leaves_few (s : strategy) (α β : R) : Prop :=
  forall n cells, (1 <= n)%Z -> within 1 n cells ->
  IZR (survivors n (board_of (asked s n cells))) <= C * Rpower (IZR n) α * pw β (IZR (size cells)).

(** A strategy whose accounting at one node stays within its budget leaves few signs. *)
Definition strategy_bound : Prop :=
  forall s α β λ, 0 <= α <= 1 -> 0 < β < 1 -> 1 <= λ -> within_budget α β λ s ->
  leaves_few s α β /\ always_answers s.

(** A/B leaves few signs, with α = 0.0612 and β = 0.935, so ε = 0.0038. *)
Definition ab_bound : Prop := leaves_few ab 0.0612 0.935.

(** The two-phase labeler leaves few signs, with α = 0.0083 and β = 0.95746, so ε = 0.03424. *)
Definition two_phase_bound : Prop := leaves_few two_phase 0.0083 0.95746.

(** Lemma 3, under [labeler] and under [reuse]: however many calls were made, if rlen ≤ s then
    at most min(n, s, C·n^α·s^β) signs survive. Any n will do, not only a power of two. *)
Definition reduced_bound : Prop :=
  forall n s reading cells, reading <> Rollback.none -> (1 <= n)%Z -> within 1 n cells ->
  let p := play ab n reading cells in (size (reduced p) <= s)%Z ->
  (survivors n (board p) <= Z.min n s)%Z /\
  IZR (survivors n (board p)) <= C * Rpower (IZR n) 0.0612 * pw 0.935 (IZR s).

(** ** Lemma 3 without rollback, as Definition 4 is printed *)

Definition is_legal (n : Z) (cells : list Z) : Prop := within 1 n cells /\
  forall earlier c later, cells = earlier ++ c :: later -> board (play ab n Rollback.none earlier) c = 0%Z.

(** A legal play leaves a sign for each entry of Red(H), on half the board or more. With k = 0 it
    fills any board, in 2^n − 1 calls. With j = 2 it takes at most n² calls. *)
Definition fills_without_rollback : Prop := (forall k j, 0 <= k -> 2 <= j ->
  let n := 2 ^ k * (j + k) in exists cells, let p := play ab n Rollback.none cells in
  is_legal n cells /\ size cells = 3 ^ k * 2 ^ j - 2 ^ k /\
  size (reduced p) = survivors n (board p) /\ 2 * survivors n (board p) = 2 ^ k * (2 * j + k))%Z.

(** So no constants with α + β < 1 will do, even for plays of n² calls on boards of 2^i cells. *)
Definition no_bound_without_rollback : Prop := forall c α β, 0 <= c /\ 0 <= β -> α + β < 1 ->
  exists i cells, let n := (2 ^ i)%Z in let p := play ab n Rollback.none cells in
  is_legal n cells /\ (size cells <= n * n)%Z /\
  c * Rpower (IZR n) α * Rpower (IZR (size (reduced p))) β < IZR (survivors n (board p)).

(** ** Calibrators (Algorithm 1, and Dai and Fishelson's)
    Lengths are whole multiples of 1/[one], where [one] is any multiple of 2^(τ+1), so every
    rational input is covered. A *site* (i, j, m) is the interval m of the scale (i, j). *)

Open Scope Z_scope.

Definition site : Type := Z * Z * Z.
Definition same (a b : site) : bool :=
  let '(i, j, m) := a in let '(i', j', m') := b in (m =? m') && (i =? i') && (j =? j').
Definition board_name (x : site) : site := (fst x, Cells.parity_of (snd x)).

Record method := {
  labels : strategy; reading : Rollback.reading; per_sign : bool; one : Z; scales : list (Z * Z);
  forecast_at : site -> Z -> Z;  (* for a sign *)
  removable : site -> Z -> Z -> bool;  (* for a charge and an input *)
  otherwise : Z -> Z  (* the forecast if no scale has room; -1 if the rules are stuck *) }.

Definition width (one i : Z) : Z := one / 2 ^ (i + 1).
Definition interval (one i z : Z) : Z := Cells.interval_of z (width one i) (2 ^ (i + 1)).

Definition zhang (s : strategy) reading per_sign (one τ h : Z) : method := {|
  labels := s; reading := reading; per_sign := per_sign; one := one;
  scales := flat_map (fun i => map (pair i) (range (i + 1) h)) (range 1 (τ - h));
  forecast_at '(i, _, m) sign := Zhang.prob m sign (2 ^ (i + 1)) * width one i;
  removable '(i, _, m) charge z := let own := interval one i z in
    (Cells.parity_of m =? Cells.parity_of own) &&
    Zhang.removable (Cells.cell_of m) charge (Cells.cell_of own);
  otherwise _ := -1 |}.

Definition dai_fishelson (s : strategy) reading (one i0 h : Z) : method := {|
  labels := s; reading := reading; per_sign := true; one := one;
  scales := map (pair i0) (range (i0 + 1) h) ++ map (fun i => (i, i0 + h)) (range (i0 + 1) (h - 1));
  forecast_at '(i, _, m) sign := DaiFishelson.prob m sign * width one i;
  removable '(i, _, m) charge z := DaiFishelson.removable m charge z (width one i);
  otherwise z := let w := one / DaiFishelson.rounding_count i0 h in DaiFishelson.rounded z w * w |}.

(** The sites of a scale in the order in which removal tries them: by parity, then by cell. *)
Definition sites (scale : Z * Z) : list site :=
  flat_map (fun parity => map (fun c => (scale, Cells.interval_at c parity)) (range 1 (2 ^ fst scale)))
    [0; 1].

Section Calibrator.
  Variable M : method.

  Record memory := { game : site -> position (labels M); record : site -> Z -> Z }.
  Inductive action := Remove (x : site) | Place (x : site) | Neither.

  Definition sign_on (st : memory) (x : site) := board (game st (board_name x)) (Cells.cell_of (snd x)).
  Definition active st x := record st x (Cells.record_key (sign_on st x) (per_sign M)).
  Definition charge st x := Cells.charge (active st x) (one M).
  Definition site_for (z : Z) (scale : Z * Z) : site := (scale, interval (one M) (fst scale) z).
  Definition cap (scale : Z * Z) := Cells.capacity (fst scale) (snd scale) * one M.

  Definition decide (st : memory) (z : Z) : action :=
    match find (fun x => removable M x (charge st x) z) (flat_map sites (scales M)),
          find (fun scale => Cells.has_room (active st (site_for z scale)) (cap scale)) (scales M) with
    | Some x, _ => Remove x
    | None, Some scale => Place (site_for z scale)
    | None, None => Neither
    end.

  (** simulateGame, if the cell is empty. *)
  Definition signed (st : memory) (x : site) : memory :=
    if sign_on st x =? 0 then
      let p := call (2 ^ fst (fst x)) (reading M) (game st (board_name x)) (Cells.cell_of (snd x)) in
      Build_memory (fun name => if same name (board_name x) then p else game st name) (record st)
    else st.

  Definition book (st : memory) (x : site) (sign z : Z) : Z * memory :=
    let p := forecast_at M x sign in let key := Cells.record_key sign (per_sign M) in
    let bias := Cells.recorded (record st x key) z p in
    (p, Build_memory (game st) (fun y k => if same y x && (k =? key) then bias else record st y k)).

  (** Step: the forecast for [z], and the next state. *)
  Definition calibrate (st : memory) (z : Z) : Z * memory :=
    match decide st z with
    | Remove x => book st x (charge st x) z
    | Place x => let st := signed st x in book st x (sign_on st x) z
    | Neither => (otherwise M z, st)
    end.

  (** From here on, histories list their latest round first. *)
  Fixpoint memory_after (inputs : list Z) : memory :=
    match inputs with
    | [] => Build_memory (fun _ => start (labels M)) (fun _ _ => 0)
    | z :: earlier => snd (calibrate (memory_after earlier) z)
    end.

  Definition predict (earlier : list Z) (z : Z) : Z := fst (calibrate (memory_after earlier) z).
End Calibrator.

(** Each round with its forecast, for a calibrator [f] from earlier inputs and this one. *)
Fixpoint rounds {A} (input : A -> Z) (f : list Z -> Z -> Z) (history : list A) : list (A * Z) :=
  match history with
  | [] => []
  | r :: earlier => (r, f (map input earlier) (input r)) :: rounds input f earlier
  end.

Definition sum {A} (g : A -> Z) (l : list A) : Z := fold_right (fun x total => g x + total) 0 l.
Definition forecasts {A} (log : list (A * Z)) : list Z := nodup Z.eq_dec (map snd log).
Definition total_at {A} (log : list (A * Z)) (g : A -> Z -> Z) (p : Z) : Z :=
  sum (fun r => if snd r =? p then g (fst r) p else 0) log.

(** Σ_p |Σ_{t : p_t = p} g(round t, p)|. *)
Definition spread {A} (log : list (A * Z)) (g : A -> Z -> Z) : Z :=
  sum (fun p => Z.abs (total_at log g p)) (forecasts log).

Definition log_of (M : method) (inputs : list Z) := rounds (fun z => z) (predict M) inputs.
Definition true_bias M inputs := spread (log_of M inputs) (fun z p => z - p).
Definition recorded_bias M inputs := let st := memory_after M inputs in
  sum (fun x => Z.abs (record M st x 1) + Z.abs (record M st x (-1))) (flat_map sites (scales M)).
Definition rlen M inputs (x : site) := size (reduced (game M (memory_after M inputs) (board_name x))).

(** What [Limits] says of a method: see spec/calibrators/guarantees.py. One round that no scale
    takes errs by at most [slip]/2. *)
Record limits := { entries : Z -> Z -> Z; cells : Z -> Z; distinct : Z; slip : Z }.
Definition zhang_limits τ h :=
  Build_limits (Limits.spr_entries τ) (Limits.spr_cells τ h) (Limits.spr_forecasts τ h) 0.
Definition dai_fishelson_limits one τ i0 h :=
  Build_limits (Limits.two_phase_entries τ i0 h) (Limits.two_phase_cells τ i0 h)
    (Limits.two_phase_forecasts τ i0 h) (width one (i0 + h)).

(** Both calibrators, around any labeler that answers, for any parameters. *)
Inductive calibrator (τ : Z) : method -> limits -> Prop :=
| is_zhang s reading per_sign unit h : always_answers s -> 1 <= unit -> 1 <= h < τ ->
    calibrator τ (zhang s reading per_sign (unit * 2 ^ (τ + 1)) τ h) (zhang_limits τ h)
| is_dai_fishelson s reading unit i0 h : always_answers s -> 1 <= unit -> 1 <= i0 -> 1 <= h <= τ - i0 ->
    calibrator τ (dai_fishelson s reading (unit * 2 ^ (τ + 1)) i0 h)
      (dai_fishelson_limits (unit * 2 ^ (τ + 1)) τ i0 h).

Definition for_every_input (P : Z -> method -> limits -> list Z -> Prop) : Prop :=
  forall τ M L inputs, calibrator τ M L -> within 0 (one M) inputs -> size inputs <= 2 ^ τ -> P τ M L inputs.

(** A calibrator is never stuck: each forecast is in [0, 1]. Also with one record a cell. *)
Definition never_stuck : Prop :=
  for_every_input (fun _ M _ inputs => within 0 (one M) (map snd (log_of M inputs))).

(** Lemma 2: the distinct forecasts are few. Also with one record a cell. *)
Definition few_forecasts : Prop :=
  for_every_input (fun _ M L inputs => size (forecasts (log_of M inputs)) <= distinct L) /\
  forall τ h, 1 <= h < τ -> (Limits.spr_forecasts τ h - 1) ^ 2 <= 36 * 2 ^ (τ - h).

(** With a record for each sign, the true bias is within the records and the rounding. *)
Definition ledger_balances : Prop := for_every_input (fun _ M L inputs => per_sign M = true ->
  2 * true_bias M inputs <= 2 * recorded_bias M inputs + slip L * size inputs).

(** With a record for each sign, each board's reduced transcript is short. *)
Definition transcripts_short : Prop := for_every_input (fun _ M L inputs => per_sign M = true ->
  forall i j m, In (i, j) (scales M) -> 0 <= m < 2 ^ (i + 1) -> rlen M inputs (i, j, m) <= 2 ^ entries L i j).

Open Scope R_scope.

Definition sum_real {A} (g : A -> R) (l : list A) : R := fold_right (fun x total => g x + total) 0 l.

(** Lemma 3's bound on Val^red(n, s). *)
Definition val (α β : R) (n s : Z) : R := Rmin (IZR (Z.min n s)) (C * Rpower (IZR n) α * pw β (IZR s)).

(** Each sign holds at most 2^(j−i) more than the 2 that each used cell may. *)
Definition bias_limit (α β : R) (M : method) (L : limits) (T : Z) : R :=
  sum_real (fun '(i, j) => let used := IZR (2 ^ cells L i) in
    IZR (2 ^ (j - i)) * Rmin used (2 * val α β (2 ^ i) (2 ^ entries L i j)) + 2 * used) (scales M) +
  IZR (slip L * T) / (2 * IZR (one M)).

Definition is_repaired (α β : R) (M : method) : Prop :=
  0 < β < 1 /\ leaves_few (labels M) α β /\ per_sign M = true /\ reading M <> Rollback.none.

(** Lemmas 1 and 4, with a record for each sign and with rollback. *)
Definition bias_bound : Prop := for_every_input (fun _ M L inputs => forall α β, is_repaired α β M ->
  IZR (true_bias M inputs) / IZR (one M) <= bias_limit α β M L (size inputs)).

(** ** The Blackwell layer (Algorithm 5), with ideal coins
    A round is (k, y): the surrogate k/K and the outcome. [f] forecasts from the points drawn. *)

Notation history := (list (Z * Z)).
Notation mixes := (history -> list (Z * R)).

Section Blackwell.
  Variables (K : Z) (f : list Z -> Z -> Z).

  (** R_p, in units of 1/K, and Φ, in units of 1/K². *)
  Definition residual (past : history) : Z -> Z :=
    total_at (rounds fst f past) (fun '(k, y) _ => Blackwell.residual_after 0 k y K).
  Definition potential (past : history) : Z :=
    sum (fun p => residual past p * residual past p)%Z (forecasts (rounds fst f past)).

  (** Each μ_t is a distribution on the grid that pays at most η·√Φ, whatever the outcome. *)
  Definition meets_bound (μ : mixes) : Prop := forall past,
    Forall (fun '(k, w) => (0 <= k <= K)%Z /\ 0 <= w) (μ past) /\ sum_real snd (μ past) = 1 /\
    forall y, (0 <= y <= 1)%Z ->
    sum_real (fun '(k, w) => w * IZR (Blackwell.payoff (residual past (f (map fst past) k)) k y K)) (μ past)
      <=
    sqrt (IZR (potential past)).
End Blackwell.

(** The mean of [F] after [T] rounds. The adversary sees the whole past, and so μ_t, and gives the
    chance of a 1. It does not see this round's draw. *)
Fixpoint expected (μ : mixes) (adversary : history -> R) (T : nat) (F : history -> R) : R :=
  match T with
  | O => F []
  | S T => expected μ adversary T (fun past => sum_real (fun '(k, w) =>
      w * (adversary past * F ((k, 1%Z) :: past) + (1 - adversary past) * F ((k, 0%Z) :: past))) (μ past))
  end.

Definition is_adversary (adversary : history -> R) : Prop := forall past, 0 <= adversary past <= 1.
Definition drift (K T : Z) : R := 2 * IZR T / IZR K + sqrt (IZR T).

(** Some choice of μ_t meets the bound, for any calibrator and any grid. *)
Definition mixes_exist : Prop := forall K f, (1 <= K)%Z -> exists μ, meets_bound K f μ.

(** Lemma 5, for any deterministic calibrator: E[Φ_T] ≤ (2ηT + √T)². *)
Definition potential_bound : Prop := forall K f μ adversary T, (1 <= K)%Z -> (1 <= T)%Z ->
  meets_bound K f μ -> is_adversary adversary ->
  expected μ adversary (Z.to_nat T) (fun past => IZR (potential K f past) / IZR K ^ 2) <= drift K T ^ 2.

(** E[CalErr_T] is at most [bound] for the Blackwell layer on the grid 1/K around [M]. *)
Definition errs_within (M : method) (K T : Z) (bound : R) : Prop :=
  let f points k := predict M (map (Z.mul (one M / K)) points) (one M / K * k) in
  forall μ adversary, meets_bound K f μ -> is_adversary adversary ->
  expected μ adversary (Z.to_nat T) (fun past =>
    IZR (spread (rounds fst f past) (fun '(_, y) p => p - y * one M)%Z) / IZR (one M)) <= bound.

(** The guarantee at one horizon, for any parameters. [sprcheck bound] prints it. *)
Definition guarantee : Prop := forall τ M L α β K T, calibrator τ M L -> is_repaired α β M ->
  (1 <= K)%Z -> (K | one M)%Z -> (1 <= T <= 2 ^ τ)%Z ->
  errs_within M K T (bias_limit α β M L T + sqrt (IZR (distinct L)) * drift K T).

(** ** The forecasters that run. For T ≤ 2 they forecast 1/2, and the error is at most 1. *)

Definition errs_by (forecaster : Z -> method) (θ : R) : Prop := forall T, (3 <= T)%Z ->
  let τ := Z.log2_up T in
  errs_within (forecaster τ) (Blackwell.dyadic_size τ) T (Rpower 10 (IZR (10 ^ 28)) * Rpower (IZR T) θ).

Definition two_phase_around (s : strategy) (ε τ : Z) : method := let i0 := DaiFishelson.default_i0 τ ε in
  dai_fishelson s DaiFishelson.rollback (1 * 2 ^ (τ + 1)) i0 (DaiFishelson.forecaster_h τ i0).

(** [--method two-phase] has E[CalErr] ≤ 10^(10^28)·T^0.66297 against every adaptive adversary. *)
Definition two_phase_error : Prop := errs_by (two_phase_around two_phase DaiFishelson.epsilon) 0.66297.

(** Theorem 1, with a record for each sign and with rollback: E[CalErr] ≤ 10^(10^28)·T^0.66646. *)
Definition repaired_error : Prop := forall reading, reading <> Rollback.none ->
  errs_by (fun τ => zhang ab reading true (1 * 2 ^ (τ + 1)) τ (Zhang.paper_h τ)) 0.66646.
