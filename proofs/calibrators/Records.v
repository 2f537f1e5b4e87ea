(** With a record for each sign: a record keeps its sign, is large only under that sign, and
    accounts for the true bias. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From Spr Require Import CalibratorLemmas Counting Sums Transcripts Sites Work.
Import ListNotations.
Open Scope Z_scope.

Lemma own_record σ : Cells.record_key σ true = σ.
Proof. reflexivity. Qed.

Section Records.
  Context {M stride} (Hlawful : lawful M stride) (Hsign : per_sign M = true).
  Notation memory_after := (memory_after M).
  Notation inputs_ok := (within 0 (one M)).

  Lemma active_spec st x : active M st x = record M st x (sign_on M st x).
  Proof.
    unfold active.
    now rewrite Hsign, own_record.
  Qed.

  Lemma cap_large x : valid M x -> 2 * one M <= cap M (fst x).
  Proof using Hlawful.
    clear Hsign.
    destruct x as [[i j] m].
    intros [[? _]%(scale_range _ _ Hlawful) _].
    unfold cap.
    rewrite capacity_spec.
    cbn [fst snd].
    pose proof (Z.pow_le_mono_r 2 1 (j - i)).
    pose proof (one_pos _ _ Hlawful).
    nia.
  Qed.

  Definition capped st :=
    forall x, valid M x -> record M st x 0 = 0 /\ forall σ, is_sign σ ->
      0 <= σ * record M st x σ <= cap M (fst x) + one M /\
      (one M < σ * record M st x σ -> sign_on M st x = σ).

  Lemma large_has_sign st x σ : capped st -> valid M x -> is_sign σ ->
    one M < σ * record M st x σ -> sign_on M st x = σ.
  Proof.
    intros Capped Hx Hσ.
    now apply Capped.
  Qed.

  Lemma charged_sign st x σ : capped st -> played st -> valid M x -> is_sign σ ->
    one M < σ * active M st x -> sign_on M st x = σ.
  Proof.
    intros H Played Hx Hσ.
    rewrite active_spec.
    destruct (H x Hx) as [Zero Signs].
    pose proof (one_pos _ _ Hlawful).
    destruct (sign_on_range Hlawful st x Hx Played) as [E|Hs]; [rewrite E; lia|].
    destruct (Signs _ Hs) as [? _].
    destruct Hs as [E|E], Hσ as [-> | ->]; rewrite E in *; lia.
  Qed.

  (** Removal comes first, so a round that places threatens no large record. *)
  Lemma large_is_safe st z x σ :
    capped st -> valid M x -> is_sign σ -> 0 <= z <= one M -> no_removal st z ->
    one M < σ * record M st x σ -> removable M x σ z = false.
  Proof.
    intros H Hx Hσ Hz None Large.
    replace σ with (charge M st x); [now apply None|].
    pose proof (charge_spec (active M st x) _ (one_pos _ _ Hlawful)) as Charge.
    unfold charge.
    cbv zeta in Charge.
    rewrite active_spec, (large_has_sign st x σ H Hx Hσ Large) in *.
    pose proof (one_pos _ _ Hlawful).
    destruct Hσ; subst σ; lia.
  Qed.

  (** A call for the input z leaves standing each sign that z does not threaten. *)
  Lemma unthreatened st z x y : x = site_for M z (fst x) -> sign_on M st y <> 0 ->
    ~ threatens M z y (sign_on M st y) ->
    sign_on M (signed M st x) y = sign_on M st y.
  Proof.
    intros Ex Occupied Safe.
    unfold signed.
    destruct (Z.eqb_spec (sign_on M st x) 0) as [Empty|]; [|easy].
    unfold sign_on at 1.
    cbn [game].
    destruct (same_spec (board_name y) (board_name x)) as [E|]; [|easy].
    edestruct @call_cases as (sign & -> & Cases).
    clear Cases.
    rewrite sign_after_spec, <- E.
    fold (sign_on M st y).
    destruct (Z.eqb_spec (Cells.cell_of (snd y)) (Cells.cell_of (snd x))) as [C|];
      [now rewrite (same_site y x E C) in Occupied|].
    destruct Board.kills eqn:K; [|easy].
    destruct Safe.
    injection E as Escale Eparity.
    unfold threatens.
    rewrite Escale.
    apply (f_equal snd) in Ex.
    cbn [site_for snd] in Ex.
    now rewrite <- Ex.
  Qed.

  (** A record moves by at most 1 a round: towards 0 only from above 1, and away from 0 only from
      below its cap. A sign with a large record is never erased. *)
  Lemma always_capped zs : inputs_ok zs -> capped (memory_after zs).
  Proof.
    pose proof (one_pos _ _ Hlawful) as One.
    induction 1 as [|z zs Hz Hzs IH]; intros y Hy; pose proof (cap_large y Hy).
    { (* No round has been played. *)
      split; [easy|].
      intros.
      cbn [Algorithm1.memory_after record].
      lia. }
    destruct (IH y Hy) as [Zero Signs].
    pose proof (always_played Hlawful zs Hzs) as Played.
    unfold sign_on.
    destruct (round_cases Hlawful zs z (Forall_cons _ Hz Hzs)) as [x σ gain | x σ gain |].
    3: { rewrite same_memory.
         now apply IH. }
    all: destruct is_booked.
    all: clear own_forecast own_error.
    all: rewrite ?same_games, ?new_games.
    all: rewrite Hsign in new_records.
    all: split; [rewrite new_records, own_record, Zero;
        destruct (same y x), σ_is_sign as [Sign|Sign]; now rewrite ?Sign|].
    all: intros s Hs.
    all: rewrite new_records, own_record.
    all: destruct (Signs s Hs) as [Range Large].
    - (* A removal. *)
      fold (sign_on M (memory_after zs) y).
      destruct (same_spec y x) as [->|], (Z.eqb_spec s σ) as [->|]; cbn [andb]; rewrite ?Z.add_0_r;
        auto.
      pose proof (charged_sign _ x σ IH Played site_valid σ_is_sign was_large) as E.
      rewrite active_spec, E in was_large.
      split; [destruct σ_is_sign as [-> | ->]; lia|easy].
    - (* A placement. Its call erases no sign with a large record, as removal comes first. *)
      fold (sign_on M (signed M (memory_after zs) x) y).
      assert (Stays : one M < s * record M (memory_after zs) y s ->
          sign_on M (signed M (memory_after zs) x) y = s).
      { intros L.
        rewrite (unthreatened _ z); rewrite ?(Large L); [easy|easy|destruct Hs; lia|].
        intros T%(removal_first _ _ Hlawful); [|easy..].
        now rewrite (large_is_safe (memory_after zs)) in T. }
      destruct (same_spec y x) as [->|], (Z.eqb_spec s σ) as [->|]; cbn [andb]; rewrite ?Z.add_0_r;
        auto.
      split; [|easy].
      pose proof (stride_pos Hlawful x site_valid).
      unfold full in has_room.
      rewrite active_spec in has_room.
      clear own_sign Stays.
      destruct (Z_lt_dec (one M) (σ * record M (memory_after zs) x σ)) as [L|];
        [rewrite (Large L) in has_room|]; clear Large; destruct σ_is_sign as [-> | ->]; lia.
  Qed.
End Records.

Lemma always_coherent {M stride} (Hlawful : lawful M stride) zs : within 0 (one M) zs ->
  coherent (memory_after M zs).
Proof.
  intros H x σ Hx Hσ Charged.
  destruct (per_sign M) eqn:Hsign; [|reflexivity].
  now rewrite (charged_sign Hlawful Hsign _ x σ (always_capped Hlawful Hsign zs H)
      (always_played Hlawful zs H)).
Qed.

(** A round that no scale takes errs by at most [slip]/2, within the first [horizon] rounds. *)
Definition rounds_well (M : method) (horizon slip : Z) := 0 <= slip /\
  forall z zs, within 0 (one M) (z :: zs) ->
  size (z :: zs) <= horizon -> decide M (memory_after M zs) z = Neither ->
  2 * Z.abs (amount M Neither z - otherwise M z) <= slip /\ 0 <= otherwise M z <= one M.

Section Ledger.
  Context {M stride horizon slip} (Hlawful : lawful M stride)
    (Hrounds : rounds_well M horizon slip).

  Lemma forecasts_in_range zs : within 0 (one M) zs -> size zs <= horizon ->
    within 0 (one M) (map snd (log_of M zs)).
  Proof.
    induction 1 as [|z zs Hz Hzs IH]; [constructor|].
    intros Hsize.
    rewrite log_cons.
    pose proof (Forall_cons _ Hz Hzs) as H.
    constructor; [|apply IH; rewrite size_cons in Hsize; lia].
    cbn [snd].
    destruct (round_cases Hlawful zs z H) as [x σ gain | x σ gain |].
    1, 2: destruct is_booked; rewrite own_forecast; now apply (forecast_range _ _ Hlawful).
    rewrite is_rounded.
    destruct Hrounds as [_ Rounded].
    now apply (Rounded z zs).
  Qed.

  Hypothesis Hsign : per_sign M = true.

  (** Each record is the error of one forecast, so the two sums agree under any weights on the
      forecasts, but for the rounds that no scale took. *)
  Lemma weighted_ledger (w : Z -> Z) zs :
    (forall p, -1 <= w p <= 1) -> within 0 (one M) zs -> size zs <= horizon ->
    2 * sum (fun r => w (snd r) * (fst r - snd r)) (log_of M zs) <=
    2 * sum (fun x => w (forecast_at M x 1) * record M (memory_after M zs) x 1 +
      w (forecast_at M x (-1)) * record M (memory_after M zs) x (-1))
    (all_sites M) + slip * size zs.
  Proof.
    intros Hw.
    set (held zs x := w (forecast_at M x 1) * record M (memory_after M zs) x 1 +
        w (forecast_at M x (-1)) * record M (memory_after M zs) x (-1)).
    change (sum _ (all_sites M)) with (sum (held zs) (all_sites M)).
    induction 1 as [|z zs Hz Hzs IH]; intros Hsize.
    { (* No round has been played. *)
      rewrite (sum_ext (held []) (fun _ => 0)), sum_const; [cbn; lia|].
      intros.
      unfold held.
      cbn [memory_after record].
      lia. }
    pose proof (Forall_cons _ Hz Hzs) as H.
    destruct Hrounds as [Hslip Other].
    specialize (Other z zs H Hsize).
    rewrite log_cons, sum_cons, size_cons in *.
    specialize (IH ltac:(lia)).
    cbn [fst snd].
    assert (Booked : forall x σ gain, booked (M := M) zs z x σ gain ->
        sum (held (z :: zs)) (all_sites M) =
        sum (held zs) (all_sites M) + w (predict M zs z) * (amount_of M zs z - predict M zs z)).
    { (* A round at a cell changes one record, by the round's error. *)
      intros x σ gain Booked.
      destruct Booked.
      rewrite Hsign in new_records.
      rewrite (sum_update (held zs) _ _ x (all_sites_distinct Hlawful));
        [|now apply (in_all_sites Hlawful)|].
      - f_equal.
        unfold held.
        rewrite !new_records, same_refl, own_error, own_forecast.
        destruct σ_is_sign as [-> | ->]; cbn -[Z.mul Z.add Z.sub]; lia.
      - intros y Hy.
        unfold held.
        rewrite !new_records.
        destruct (same_spec y x); [easy|].
        cbn [andb].
        lia. }
    destruct (round_cases Hlawful zs z H) as [? ? ? ->%Booked|? ? ? ->%Booked|D -> E]; [lia..|].
    (* A round that no scale takes. *)
    specialize (Other D).
    unfold amount_of.
    rewrite D.
    unfold held at 1.
    rewrite E.
    fold (held zs).
    specialize (Hw (otherwise M z)).
    assert (w (otherwise M z) = -1 \/ w (otherwise M z) = 0 \/ w (otherwise M z) = 1)
      as [->|[->| ->]] by lia; lia.
  Qed.

  (** The true bias is within the records and the rounding. *)
  Lemma ledger zs : within 0 (one M) zs -> size zs <= horizon ->
    2 * true_bias M zs <= 2 * recorded_bias M zs + slip * size zs.
  Proof.
    intros H Hsize.
    unfold true_bias.
    destruct (spread_signed (log_of M zs) (fun z p => z - p)) as (w & Hw & ->).
    eapply Z.le_trans; [now apply weighted_ledger|].
    apply Z.add_le_mono_r, Z.mul_le_mono_nonneg_l, sum_le; [easy|].
    assert (Term : forall p a, w p * a <= Z.abs a) by (intros p a; specialize (Hw p); nia).
    intros.
    apply Z.add_le_mono; apply Term.
  Qed.

  Definition used zs x := 0 <? work (M := M) zs x.

  (** One scale's records: a cap for each used cell that holds a sign, and 2 for each used cell. *)
  Lemma scale_records zs scale :
    within 0 (one M) zs -> In scale (scales M) -> let st := memory_after M zs in
    sum (fun x => Z.abs (record M st x 1) + Z.abs (record M st x (-1))) (sites scale) <=
    cap M scale * how_many (fun x => used zs x && negb (sign_on M st x =? 0)) (sites scale) +
    2 * one M * how_many (used zs) (sites scale).
  Proof.
    intros H Hscale st.
    rewrite <- !sum_count, <- !sum_times, <- sum_add.
    apply sum_le.
    intros x [<- Hm]%in_sites; [|now apply (level_nonneg Hlawful)].
    assert (Hx : valid M x) by now split.
    destruct (always_capped Hlawful Hsign zs H x Hx) as [_ Signs].
    fold st in Signs.
    pose proof (Signs 1 (or_introl eq_refl)).
    pose proof (Signs (-1) (or_intror eq_refl)).
    clear Signs.
    pose proof (cap_large Hlawful x Hx).
    pose proof (one_pos _ _ Hlawful).
    unfold used.
    destruct (Z.ltb_spec 0 (work (M := M) zs x)); cbn [andb Z.b2z].
    - destruct (Z.eqb_spec (sign_on M st x) 0); cbn [negb Z.b2z]; lia.
    - pose proof (fun k => record_within_work Hlawful (always_coherent Hlawful) zs x k H Hx)
        as Small.
      fold st in Small.
      pose proof (Small 1).
      pose proof (Small (-1)).
      pose proof (stride_pos Hlawful x Hx).
      nia.
  Qed.
End Ledger.
