(** Algorithm 1 at h = 1, on inputs that stay within its first five levels, as a finite table.

    The table does not depend on τ, and two tables can be compared. So one computation on tables
    shows that the calibrator's state returns, for every τ at once. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From Spr Require Import Algorithm1 Counting Sums Transcripts Sites.
Import ListNotations.
Open Scope Z_scope.

(** ** Lists *)

Lemma find_app {A} (f : A -> bool) l k :
  find f (l ++ k) = match find f l with Some x => Some x | None => find f k end.
Proof.
  induction l as [|x l IH]; [easy|].
  cbn.
  now destruct (f x).
Qed.

Lemma find_map {A B} (f : B -> bool) (g : A -> bool) (key : A -> B) l :
  (forall x, In x l -> f (key x) = g x) -> find f (map key l) = option_map key (find g l).
Proof.
  induction l as [|x l IH]; [easy|].
  intros Same.
  cbn.
  rewrite Same by now left.
  destruct (g x); auto with datatypes.
Qed.

Lemma find_same {A} (f g : A -> bool) l : (forall x, In x l -> f x = g x) -> find f l = find g l.
Proof.
  intros Same.
  rewrite <- (map_id l) at 1.
  rewrite (find_map f g) by easy.
  now destruct find.
Qed.

Lemma range_succ first count : 0 <= count ->
  range first (count + 1) = range first count ++ [first + count].
Proof.
  intros Hcount.
  unfold range.
  replace (Z.to_nat (count + 1)) with (S (Z.to_nat count)) by lia.
  rewrite seq_S, map_app.
  cbn [map].
  repeat f_equal.
  lia.
Qed.

Lemma range_app first a b : 0 <= a -> 0 <= b ->
  range first (a + b) = range first a ++ range (first + a) b.
Proof.
  intros Ha.
  revert b.
  apply natlike_ind.
  - now rewrite Z.add_0_r, app_nil_r.
  - intros b Hb IH.
    rewrite <- Z.add_1_r, Z.add_assoc, !range_succ, IH, <- app_assoc, Z.add_assoc by lia.
    reflexivity.
Qed.

Definition lookup {A} (default : A) (table : list (site * A)) (x : site) : A :=
  match find (fun e => same (fst e) x) table with Some e => snd e | None => default end.

Definition store {A} (table : list (site * A)) (x : site) (value : A) :=
  (x, value) :: filter (fun e => negb (same (fst e) x)) table.

Lemma lookup_store {A} (default : A) table x value y :
  lookup default (store table x value) y = if same y x then value else lookup default table y.
Proof.
  unfold lookup, store.
  cbn [find fst].
  destruct (same_spec x y) as [->|Differs]; [now rewrite same_refl|].
  destruct (same_spec y x); [congruence|].
  induction table as [|[key old] table IH]; [easy|].
  cbn [filter find fst].
  destruct (same_spec key x) as [->|]; cbn [negb find fst].
  - now destruct (same_spec x y).
  - now destruct (same key y).
Qed.

Lemma lookup_found {A} (default : A) table x :
  In x (map fst table) -> In (x, lookup default table x) table.
Proof.
  intros (e & <- & Member)%in_map_iff.
  unfold lookup.
  destruct find as [[key value]|] eqn:Found.
  - apply find_some in Found as [Found Key].
    cbn [fst] in Key.
    now destruct (same_spec key (fst e)) as [<-|].
  - apply (find_none _ _ Found) in Member.
    now rewrite same_refl in Member.
Qed.

(** ** A board, as its signs and the cells of Red(H). Under rollback these determine the rest. *)

Record played := { signs : list Z; cells_kept : list Z }.

Definition played_of (p : position ab) : played :=
  Build_played (map (board p) (range 1 32)) (map cell_at (reduced p)).

Definition sign_in (g : played) (c : Z) := nth (Z.to_nat (c - 1)) (signs g) 0.

Definition position_of (n : Z) (g : played) : position ab :=
  let entries := asked ab n (rev (cells_kept g)) in
  Build_position ab (sign_in g) entries (last_saved entries).

Lemma sign_in_played p c : 1 <= c <= 32 -> sign_in (played_of p) c = board p c.
Proof.
  intros Hc.
  unfold sign_in, played_of, range.
  cbn [signs].
  rewrite map_map.
  set (at_index k := board p (1 + Z.of_nat k)).
  rewrite (nth_indep _ 0 (at_index O)) by (rewrite map_length, seq_length; lia).
  rewrite map_nth, seq_nth by lia.
  unfold at_index.
  f_equal.
  lia.
Qed.

Lemma call_played n reading p c : rewound n p ->
  played_of (call n reading (position_of n (played_of p)) c) = played_of (call n reading p c).
Proof.
  intros [Replays%replays_asked State].
  unfold position_of.
  cbn [played_of cells_kept].
  rewrite <- Replays, <- State.
  unfold call.
  cbn [board reduced state].
  destruct Z.eqb; [destruct ask|].
  all: unfold played_of at 1 3; cbn [board reduced].
  all: f_equal.
  all: apply map_ext_in; intros x Hx%in_range.
  all: now rewrite sign_in_played by lia.
Qed.

(** ** The table, in units of 1/64 *)

Record summary := { records : list (site * Z); games : list (site * played) }.

Section Summaries.
  Variable reading : Rollback.reading.
  Hypothesis Hreading : reading <> Rollback.none.

  Definition small := zhang ab reading false 64 6 1.
  Definition empty := Build_summary (map (fun x => (x, 0)) (all_sites small)) [].
  Definition played_at (d : summary) := lookup (played_of (start ab)) (games d).
  Definition sign_at_site d (x : site) :=
    sign_in (played_at d (board_name x)) (Cells.cell_of (snd x)).

  Definition signed_in (d : summary) (x : site) : summary :=
    if sign_at_site d x =? 0 then let n := 2 ^ fst (fst x) in
    let p := call n reading (position_of n (played_at d (board_name x))) (Cells.cell_of (snd x)) in
    Build_summary (records d) (store (games d) (board_name x) (played_of p)) else d.

  Definition booked (d : summary) (x : site) (sign z : Z) : Z * summary :=
    let p := forecast_at small x sign in
    let updated e := if same (fst e) x then (fst e, Cells.recorded (snd e) z p) else e in
    (p, Build_summary (map updated (records d)) (games d)).

  Definition takes (z : Z) (e : site * Z) : bool :=
    let charged := Cells.charge (snd e) 64 in
    if charged =? 0 then false else removable small (fst e) charged z.

  Definition has_room_in (d : summary) (z : Z) (scale : Z * Z) : bool :=
    Cells.has_room (lookup 0 (records d) (site_for small z scale)) (cap small scale).

  (** One round, unless the input falls through all five levels. *)
  Definition advance (d : summary) (z : Z) : option (Z * summary) :=
    match find (takes z) (records d), find (has_room_in d z) (scales small) with
    | Some (x, bias), _ => Some (booked d x (Cells.charge bias 64) z)
    | None, Some scale =>
      let x := site_for small z scale in
      Some (booked (signed_in d x) x (sign_at_site (signed_in d x) x) z)
    | None, None => None
    end.

  Variables (τ unit : Z).
  Hypotheses (Hτ : 6 <= τ) (Hunit : 0 < unit).
  Let M := zhang ab reading false (unit * 64) τ 1.

  Record agrees (st : memory M) (d : summary) : Prop := {
    same_sites : map fst (records d) = all_sites small;
    same_records : forall x bias, In (x, bias) (records d) -> record M st x 0 = unit * bias;
    deep_unused : forall x, 5 < fst (fst x) -> record M st x 0 = 0;
    games_rewound : forall name, rewound (2 ^ fst (fst name)) (game M st name);
    same_games : forall name, played_of (game M st name) = played_at d name }.

  Lemma empty_agrees : agrees (memory_after M []) empty.
  Proof.
    split; try easy.
    intros x bias (y & [= _ <-] & _)%in_map_iff.
    cbn [memory_after record].
    lia.
  Qed.

  Lemma small_level scale : In scale (scales small) -> 1 <= fst scale <= 5.
  Proof.
    intros (i & Hi%in_range & (j & <- & _)%in_map_iff)%in_flat_map.
    cbn [fst].
    lia.
  Qed.

  Lemma small_site x : In x (all_sites small) ->
    1 <= fst (fst x) <= 5 /\ 1 <= Cells.cell_of (snd x) <= 32.
  Proof.
    intros (scale & Level%small_level & [<- Interval]%in_sites)%in_flat_map; [|lia].
    pose proof (Z.pow_le_mono_r 2 (fst (fst x) + 1) 6).
    pose proof (cell_spec (snd x)).
    lia.
  Qed.

  Lemma small_width i : 1 <= i <= 5 ->
    0 < width 64 i /\ width 64 i * 2 ^ (i + 1) = 64 /\ width (unit * 64) i = unit * width 64 i.
  Proof.
    intros Hi.
    assert (Divides : 0 < width 64 i /\ width 64 i * 2 ^ (i + 1) = 64).
    { now assert (i = 1 \/ i = 2 \/ i = 3 \/ i = 4 \/ i = 5) as [->|[->|[->|[->| ->]]]] by lia. }
    repeat split; try easy.
    symmetry.
    apply Z.div_unique_exact; nia.
  Qed.

  Lemma same_interval i z : 1 <= i <= 5 -> interval (unit * 64) i (unit * z) = interval 64 i z.
  Proof.
    intros (Positive & _ & Width)%small_width.
    unfold interval, Cells.interval_of.
    now rewrite Width, Z.div_mul_cancel_l by lia.
  Qed.

  Lemma same_charge bias : Cells.charge (unit * bias) (unit * 64) = Cells.charge bias 64.
  Proof.
    pose proof (charge_spec (unit * bias) (unit * 64) ltac:(lia)) as Large.
    pose proof (charge_spec bias 64 ltac:(lia)) as Small.
    cbv zeta in *.
    nia.
  Qed.

  Lemma uncharged x z : removable M x 0 z = false.
  Proof.
    destruct x as [[i j] m].
    cbn [M zhang removable].
    unfold Zhang.removable.
    lia.
  Qed.

  Lemma site_in_table z scale : 0 <= z <= 64 -> In scale (scales small) ->
    In (site_for small z scale) (all_sites small).
  Proof.
    intros Hz Hscale.
    pose proof (small_level _ Hscale) as Level.
    destruct (small_width _ Level) as (Positive & Covers & _).
    apply in_flat_map.
    exists scale.
    split; [easy|].
    apply in_sites; [lia|].
    split; [easy|].
    apply (interval_spec z (width 64 (fst scale))); nia.
  Qed.

  Lemma deeper_scales : exists deeper,
    scales M = scales small ++ deeper /\ forall scale, In scale deeper -> 5 < fst scale.
  Proof.
    eexists.
    split.
    - unfold M.
      cbn [zhang scales].
      replace (τ - 1) with (5 + (τ - 6)) by lia.
      rewrite range_app, flat_map_app by lia.
      reflexivity.
    - intros scale (i & Hi%in_range & (j & <- & _)%in_map_iff)%in_flat_map.
      cbn [fst].
      lia.
  Qed.

  Section OneRound.
    Variables (st : memory M) (d : summary) (z : Z).
    Hypotheses (Hagrees : agrees st d) (Hz : 0 <= z <= 64).

    Lemma charge_of x bias : In (x, bias) (records d) -> charge M st x = Cells.charge bias 64.
    Proof.
      intros Record%(same_records _ _ Hagrees).
      rewrite <- same_charge, <- Record.
      reflexivity.
    Qed.

    Lemma in_table x bias : In (x, bias) (records d) -> In x (all_sites small).
    Proof.
      rewrite <- (same_sites _ _ Hagrees).
      apply (in_map fst).
    Qed.

    Lemma same_removal :
      find (fun x => removable M x (charge M st x) (unit * z)) (all_sites M) =
      option_map fst (find (takes z) (records d)).
    Proof.
      destruct deeper_scales as (deeper & -> & Deep).
      rewrite flat_map_app, find_app, <- (same_sites _ _ Hagrees), (find_map _ (takes z)).
      - destruct (find (takes z) _); [easy|].
        destruct find as [x|] eqn:Found; [|easy].
        apply find_some in Found as [(scale & Level%Deep & Site)%in_flat_map Removable].
        apply in_sites in Site as [<- _]; [|lia].
        change (charge M st x) with (Cells.charge (record M st x 0) (unit * 64)) in Removable.
        rewrite (deep_unused _ _ Hagrees), <- (Z.mul_0_r unit), same_charge in Removable by easy.
        now rewrite uncharged in Removable.
      - intros [x bias] Member.
        unfold takes.
        cbn [fst snd].
        rewrite (charge_of x bias Member).
        destruct (Z.eqb_spec (Cells.charge bias 64) 0) as [->|]; [apply uncharged|].
        apply in_table, small_site in Member as [Level _].
        destruct x as [[i j] m].
        unfold M, small.
        cbn [zhang removable].
        now rewrite same_interval.
    Qed.

    Lemma same_site_for scale : In scale (scales small) ->
      site_for M (unit * z) scale = site_for small z scale.
    Proof.
      intros Level%small_level.
      unfold site_for.
      f_equal.
      now apply same_interval.
    Qed.

    Lemma same_placement scale : find (has_room_in d z) (scales small) = Some scale ->
      find (fun scale => Cells.has_room (active M st (site_for M (unit * z) scale)) (cap M scale))
        (scales M) = Some scale.
    Proof.
      intros Found.
      destruct deeper_scales as (deeper & -> & _).
      rewrite find_app, (find_same _ (has_room_in d z)), Found; [easy|].
      intros other Hother.
      rewrite same_site_for by easy.
      pose proof (site_in_table z other Hz Hother) as Member.
      rewrite <- (same_sites _ _ Hagrees) in Member.
      apply (lookup_found 0), (same_records _ _ Hagrees) in Member.
      unfold has_room_in, cap.
      change (active M st ?x) with (record M st x 0).
      change (one M) with (unit * 64).
      change (one small) with 64.
      rewrite Member, !has_room_spec, Z.abs_mul, (Z.abs_eq unit) by lia.
      apply eq_true_iff_eq.
      rewrite !Z.ltb_lt, (Z.mul_lt_mono_pos_l unit (Z.abs _)) by easy.
      lia.
    Qed.

    Lemma same_sign x : In x (all_sites small) -> sign_on M st x = sign_at_site d x.
    Proof.
      intros [_ Cell]%small_site.
      unfold sign_at_site.
      now rewrite <- (same_games _ _ Hagrees), sign_in_played.
    Qed.

    Lemma signed_agrees x : In x (all_sites small) -> agrees (signed M st x) (signed_in d x).
    Proof.
      intros Member.
      unfold signed, signed_in.
      rewrite same_sign by easy.
      destruct Z.eqb; [|easy].
      destruct Hagrees as [Sites Records Deep Rewound Games].
      split; try easy; intros name; cbn [game].
      - destruct (same_spec name (board_name x)) as [->|]; [|easy].
        apply call_rewound; [easy|apply (Rewound (board_name x))].
      - unfold played_at at 1.
        cbn [games].
        rewrite lookup_store.
        destruct (same name (board_name x)); [|apply Games].
        rewrite <- Games.
        symmetry.
        apply call_played, (Rewound (board_name x)).
    Qed.

    Lemma booked_agrees x sign : In x (all_sites small) ->
      fst (book M st x sign (unit * z)) = unit * fst (booked d x sign z) /\
      agrees (snd (book M st x sign (unit * z))) (snd (booked d x sign z)).
    Proof.
      intros [Level _]%small_site.
      assert (Forecast : forecast_at M x sign = unit * forecast_at small x sign).
      { destruct x as [[i j] m], (small_width _ Level) as (_ & _ & Width).
        unfold M, small.
        cbn [zhang forecast_at fst] in *.
        rewrite Width.
        ring. }
      split; [exact Forecast|].
      destruct Hagrees as [Sites Records Deep Rewound Games].
      unfold book, booked.
      change (Cells.record_key sign (per_sign M)) with 0.
      split; try easy; cbn [snd record records].
      - rewrite <- Sites, map_map.
        apply map_ext.
        intros e.
        now destruct same.
      - intros y bias ([key old] & Updated & Old%Records)%in_map_iff.
        cbn [fst snd] in Updated.
        destruct (same_spec key x) as [->|]; injection Updated as <- <-.
        + rewrite same_refl, Old, Forecast.
          unfold Cells.recorded.
          cbn [andb Z.eqb small zhang forecast_at].
          ring.
        + now destruct (same_spec key x).
      - intros y Hy.
        destruct (same_spec y x) as [->|]; [lia|now apply Deep].
    Qed.
  End OneRound.

  (** A round on the table is a round of the calibrator, at any τ. *)
  Lemma advance_agrees st d z p d' : agrees st d -> 0 <= z <= 64 -> advance d z = Some (p, d') ->
    fst (calibrate M st (unit * z)) = unit * p /\ agrees (snd (calibrate M st (unit * z))) d'.
  Proof.
    intros Agrees Hz.
    unfold advance, calibrate, decide.
    rewrite (same_removal st d z Agrees Hz).
    destruct (find (takes z) _) as [[x bias]|] eqn:Removal; cbn [option_map fst].
    - apply find_some in Removal as [Member _].
      rewrite (charge_of st d Agrees x bias Member).
      intros [= <- <-].
      apply booked_agrees; eauto using (in_table st d Agrees).
    - destruct (find (has_room_in d z) _) as [scale|] eqn:Placement; [|easy].
      rewrite (same_placement st d z Agrees Hz scale Placement).
      apply find_some in Placement as [Hscale _].
      pose proof (site_in_table z scale Hz Hscale) as Member.
      rewrite same_site_for by easy.
      pose proof (signed_agrees st d Agrees _ Member) as Signed.
      cbv zeta.
      rewrite (same_sign _ _ Signed) by easy.
      intros [= <- <-].
      now apply booked_agrees.
  Qed.

  (** The table after some inputs, earliest first, and the error made at the forecast [watched]. *)
  Fixpoint run (watched : Z) (d : summary) (error : Z) (inputs : list Z) : option (summary * Z) :=
    match inputs with
    | [] => Some (d, error)
    | z :: later =>
      match (0 <=? z) && (z <=? 64), advance d z with
      | true, Some (p, d) => run watched d (error + if p =? watched then z - p else 0) later
      | _, _ => None
      end
    end.

  (** These inputs, latest first, lead to the table [d], with this error at [watched]. *)
  Record leads_to (watched : Z) (history : list Z) (d : summary) (error : Z) : Prop := {
    inputs_valid : within 0 (unit * 64) history;
    state_agrees : agrees (memory_after M history) d;
    error_made : total_at (log_of M history) (fun z p => z - p) (unit * watched) = unit * error }.

  Lemma run_leads_to watched inputs : forall history d before error d' after,
    leads_to watched history d (before + error) -> run watched d error inputs = Some (d', after) ->
    leads_to watched (rev_append (map (Z.mul unit) inputs) history) d' (before + after).
  Proof.
    induction inputs as [|z later IH]; intros history d before error d' after Leads.
    - now intros [= <- <-].
    - cbn [run map rev_append].
      destruct andb eqn:Range; [|easy].
      destruct (advance d z) as [[p next]|] eqn:Round; [|easy].
      apply IH.
      destruct Leads as [Valid Agrees Error].
      destruct (advance_agrees _ _ z p next Agrees ltac:(lia) Round) as [Forecast Next].
      split; [constructor; [nia|easy]|exact Next|].
      unfold log_of in *.
      cbn [rounds].
      rewrite total_cons, Error, map_id.
      unfold predict.
      rewrite Forecast.
      destruct (Z.eqb_spec p watched), (Z.eqb_spec (unit * p) (unit * watched)); nia.
  Qed.
End Summaries.
