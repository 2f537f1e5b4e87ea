(** One round of a calibrator, and the placements that it has taken to fill a cell.
    All of this holds with one record a cell too. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From Spr Require Import CalibratorLemmas Counting Sums Transcripts Sites.
Import ListNotations.
Open Scope Z_scope.

Section Work.
  Context {M stride} (Hlawful : lawful M stride).
  Notation memory_after := (memory_after M).
  Notation inputs_ok := (within 0 (one M)).
  Notation key σ := (Cells.record_key σ (per_sign M)).

  Definition full st (x : site) := cap M (fst x) <= Z.abs (active M st x).
  Definition no_removal st z := forall x, valid M x -> removable M x (charge M st x) z = false.

  (** A round removes if it can. Otherwise it places at the first scale that has room, if one
      has. *)
  Lemma decide_spec st z : 0 <= z <= one M ->
    match decide M st z with
    | Remove x => valid M x /\ removable M x (charge M st x) z = true
    | Place x => valid M x /\ x = site_for M z (fst x) /\ no_removal st z /\ ~ full st x /\
        forall scale, In scale (scales M) -> precedes scale (fst x) -> full st (site_for M z scale)
    | Neither => forall scale, In scale (scales M) -> full st (site_for M z scale)
    end.
  Proof.
    intros Hz.
    unfold decide, full.
    destruct (find _ (all_sites M)) as [x|] eqn:Removal.
    { apply find_some in Removal.
      now rewrite (in_all_sites Hlawful) in Removal. }
    destruct (find _ (scales M)) as [scale|] eqn:Room; cbn [site_for fst].
    - destruct (find_some _ _ Room) as [Hscale Has].
      rewrite has_room_spec in Has.
      split; [now apply (located _ _ Hlawful)|].
      split; [easy|].
      split; [|split; [lia|]].
      + intros x Hx%(in_all_sites Hlawful).
        apply (find_none _ _ Removal x Hx).
      + intros other Hother Before.
        pose proof (find_first _ _ _ _ (in_order _ _ Hlawful) Room Hother Before) as No.
        cbv beta in No.
        rewrite has_room_spec in No.
        lia.
    - intros scale No%(find_none _ _ Room).
      rewrite has_room_spec in No.
      lia.
  Qed.

  (** Each board is a play of the game. *)
  Definition played (st : memory M) :=
    forall x : site, exists cells, within 1 (2 ^ fst (fst x)) cells /\
    game M st x = play (labels M) (2 ^ fst (fst x)) (reading M) cells.

  Lemma signed_played st x : valid M x -> played st -> played (signed M st x).
  Proof.
    intros Hx H y.
    unfold signed.
    destruct (_ =? 0); [|apply H].
    cbn [game].
    destruct (same_spec y (board_name x)) as [->|]; [|apply H].
    destruct (H (board_name x)) as (cells & Hcells & ->).
    exists (cells ++ [Cells.cell_of (snd x)]).
    rewrite play_snoc.
    split; [|easy].
    apply Forall_app.
    split; [easy|].
    constructor; [exact (valid_cell Hlawful x Hx)|constructor].
  Qed.

  Lemma always_played zs : inputs_ok zs -> played (memory_after zs).
  Proof.
    induction 1 as [|z zs Hz _ IH]; [exists []; split; [constructor|easy]|].
    cbn [Algorithm1.memory_after].
    unfold calibrate.
    pose proof (decide_spec (memory_after zs) z Hz) as D.
    destruct decide; [exact IH| |exact IH].
    destruct D as [Valid _].
    exact (signed_played _ _ Valid IH).
  Qed.

  Lemma play_signs n cells c :
    1 <= n -> within 1 n cells -> let sign := board (play (labels M) n (reading M) cells) c in
    sign = 0 \/ is_sign sign.
  Proof.
    intros Hn.
    induction cells as [|called cells IH] using rev_ind; [now left|].
    intros [Hcells Hc%Forall_inv]%Forall_app.
    destruct (Z.eq_dec c called) as [->|]; [right; now apply (answering _ _ Hlawful)|].
    cbv zeta.
    rewrite play_snoc.
    destruct (call_cases n (reading M) (play (labels M) n (reading M) cells) called)
      as (sign & -> & Cases).
    rewrite sign_after_spec.
    destruct (Z.eqb_spec c called), Board.kills; auto; easy.
  Qed.

  Lemma sign_on_range st x :
    valid M x -> played st -> sign_on M st x = 0 \/ is_sign (sign_on M st x).
  Proof.
    intros Hx%(valid_cell Hlawful) H.
    unfold sign_on.
    destruct (H (board_name x)) as (cells & ? & ->).
    apply play_signs; [cbn [board_name fst]; lia|easy].
  Qed.

  Lemma signed_sign st x : valid M x -> played st -> is_sign (sign_on M (signed M st x) x).
  Proof.
    intros Hx H.
    pose proof (sign_on_range st x Hx H).
    unfold signed.
    destruct (Z.eqb_spec (sign_on M st x) 0); [|tauto].
    unfold sign_on.
    cbn [game].
    rewrite same_refl.
    destruct (H (board_name x)) as (cells & ? & ->).
    apply (valid_cell Hlawful) in Hx.
    cbn [board_name fst] in *.
    rewrite <- play_snoc.
    apply (answering _ _ Hlawful); lia || easy.
  Qed.

  Lemma signed_records st x : record M (signed M st x) = record M st.
  Proof.
    unfold signed.
    now destruct (_ =? 0).
  Qed.

  (** How many rounds have placed their bias at [x]. *)
  Fixpoint work (zs : list Z) (x : site) : Z :=
    match zs with
    | [] => 0
    | z :: earlier => work earlier x +
      match decide M (memory_after earlier) z with Place y => Z.b2z (same x y) | _ => 0 end
    end.

  Lemma work_grows z zs x : 0 <= work zs x <= work (z :: zs) x.
  Proof.
    revert z.
    induction zs as [|y zs IH]; intros z; [|specialize (IH y)]; cbn [work] in *;
      destruct (decide M _ z); lia.
  Qed.

  Lemma work_total zs l : NoDup l -> sum (work zs) l <= size zs.
  Proof.
    intros Hl.
    induction zs as [|z zs IH]; [cbn [work]; now rewrite sum_const|].
    cbn [work].
    rewrite sum_add, size_cons.
    apply Z.add_le_mono; [exact IH|].
    destruct decide as [|y|]; rewrite ?sum_const; try easy.
    rewrite sum_count.
    clear IH.
    induction Hl as [|x l Hx _ IH]; [easy|].
    rewrite how_many_cons.
    destruct (same_spec x y) as [->|]; [|cbn; lia].
    rewrite how_many_none; [easy|].
    intros x ?.
    now destruct (same_spec x y) as [->|].
  Qed.

  (** The round forecasts the sign σ of the site [x], and adds σ·[gain] to that record alone. *)
  Inductive booked zs z (x : site) (σ gain : Z) : Prop :=
  | books
      (site_valid : valid M x)
      (σ_is_sign : is_sign σ)
      (own_forecast : predict M zs z = forecast_at M x σ)
      (own_error : amount_of M zs z - predict M zs z = σ * gain)
      (new_records : forall y k, record M (memory_after (z :: zs)) y k =
        record M (memory_after zs) y k + if same y x && (k =? key σ) then σ * gain else 0).

  (** The three things that a round can do. *)
  Inductive round zs z : Prop :=
  | removal x σ gain
      (is_booked : booked zs z x σ gain)
      (shrinks : - one M <= gain <= 0)
      (was_large : one M < σ * active M (memory_after zs) x)
      (same_games : game M (memory_after (z :: zs)) = game M (memory_after zs))
      (no_work : forall y, work (z :: zs) y = work zs y)
      (was_removable : removable M x σ z = true)
  | placement x σ gain
      (is_booked : booked zs z x σ gain)
      (grows : 0 <= gain <= stride (fst (fst x)))
      (own_sign : σ = sign_on M (signed M (memory_after zs) x) x)
      (new_games : game M (memory_after (z :: zs)) = game M (signed M (memory_after zs) x))
      (more_work : forall y, work (z :: zs) y = work zs y + Z.b2z (same y x))
      (holds_input : x = site_for M z (fst x))
      (none_removable : no_removal (memory_after zs) z)
      (has_room : ~ full (memory_after zs) x)
      (earlier_full : forall scale, In scale (scales M) -> precedes scale (fst x) ->
        full (memory_after zs) (site_for M z scale))
  | neither
      (decided : decide M (memory_after zs) z = Neither)
      (is_rounded : predict M zs z = otherwise M z)
      (same_memory : memory_after (z :: zs) = memory_after zs)
      (no_work : forall y, work (z :: zs) y = work zs y)
      (all_full : forall scale, In scale (scales M) -> full (memory_after zs) (site_for M z scale)).

  Lemma book_records st x σ z y k : record M (snd (book M st x σ z)) y k =
    record M st y k + if same y x && (k =? key σ) then z - forecast_at M x σ else 0.
  Proof.
    cbn [book snd record].
    unfold Cells.recorded.
    destruct (same_spec y x) as [->|], (Z.eqb_spec k (key σ)) as [->|]; cbn [andb]; lia.
  Qed.

  (** Each round is one of the three, by the laws of the calibrator. *)
  Lemma round_cases zs z : inputs_ok (z :: zs) -> round zs z.
  Proof.
    intros H.
    inversion_clear H as [|? ? Hz Hzs].
    pose proof (decide_spec (memory_after zs) z Hz) as D.
    assert (Twice : forall σ a, is_sign σ -> σ * (σ * a) = a) by (intros ? ? [-> | ->]; lia).
    destruct (decide M (memory_after zs) z) as [x|x|] eqn:E.
    - (* A removal. *)
      destruct D as [Hx Removable].
      set (σ := charge M _ x) in *.
      destruct (removal_takes _ _ Hlawful z x σ Hx Hz Removable) as [Hσ Takes].
      apply (removal _ _ x σ (σ * (amount M (Remove x) z - forecast_at M x σ)));
        cbn [Algorithm1.memory_after work]; unfold calibrate; rewrite ?E; auto.
      + split; unfold predict, amount_of; cbn [Algorithm1.memory_after]; unfold calibrate;
          rewrite ?E, ?Twice by easy; auto.
        apply book_records.
      + pose proof (charge_spec (active M (memory_after zs) x) _ (one_pos _ _ Hlawful)) as Charge.
        fold (charge M (memory_after zs) x) in Charge.
        fold σ in Charge.
        clearbody σ.
        cbv zeta in Charge.
        clear Takes.
        destruct Hσ; nia.
      + intros.
        lia.
    - (* A placement. *)
      destruct D as (Hx & Ex & ? & ? & ?).
      pose proof (signed_sign _ x Hx (always_played zs Hzs)) as Hσ.
      set (σ := sign_on M _ x) in *.
      apply (placement _ _ x σ (σ * (amount M (Place x) z - forecast_at M x σ)));
        cbn [Algorithm1.memory_after work]; unfold calibrate; rewrite ?E; auto.
      + split; unfold predict, amount_of; cbn [Algorithm1.memory_after]; unfold calibrate;
          rewrite ?E, ?Twice by easy; auto.
        intros.
        now rewrite book_records, signed_records.
      + pose proof (placement_adds _ _ Hlawful z (fst x) σ (valid_scale Hx) Hz Hσ) as Adds.
        now rewrite <- Ex in Adds.
    - (* No scale has room. *)
      apply neither; unfold predict; cbn [Algorithm1.memory_after work]; unfold calibrate;
        rewrite ?E; auto.
      intros.
      lia.
  Qed.

  Lemma stride_pos x : valid M x -> 0 < stride (fst (fst x)) <= one M.
  Proof.
    destruct x as [[i j] m].
    intros [H _].
    now apply (scale_range _ _ Hlawful) in H.
  Qed.

  (** With a record for each sign, a removal is from the record of the sign that the cell holds. *)
  Definition coherent st := forall x σ, valid M x -> is_sign σ -> one M < σ * active M st x ->
    key (sign_on M st x) = key σ.

  Hypothesis Hcoherent : forall zs, inputs_ok zs -> coherent (memory_after zs).

  Lemma record_within_work zs x k : inputs_ok zs -> valid M x ->
    Z.abs (record M (memory_after zs) x k) <= stride (fst (fst x)) * work zs x.
  Proof.
    intros H Hx.
    induction H as [|z zs Hz Hzs IH]; [cbn; lia|].
    destruct (round_cases zs z (Forall_cons _ Hz Hzs)) as [y σ gain | y σ gain |].
    - destruct is_booked.
      rewrite new_records, no_work.
      destruct (same_spec x y) as [<-|], (Z.eqb_spec k (key σ)) as [->|]; cbn [andb]; try lia.
      pose proof (Hcoherent zs Hzs x σ Hx σ_is_sign was_large) as OwnKey.
      unfold active in was_large.
      rewrite OwnKey in was_large.
      destruct σ_is_sign; subst σ; lia.
    - destruct is_booked.
      rewrite new_records, more_work.
      clear own_sign own_forecast own_error.
      destruct (same_spec x y) as [<-|], (k =? key σ), σ_is_sign; cbn [andb Z.b2z]; subst σ; lia.
    - now rewrite same_memory, no_work.
  Qed.

  (** Enough placements to have filled the cell. *)
  Definition heavy zs (x : site) := valid M x /\ cap M (fst x) <= stride (fst (fst x)) * work zs x.

  Lemma heavy_stays z zs x : heavy zs x -> heavy (z :: zs) x.
  Proof.
    intros [Hx ?].
    pose proof (stride_pos x Hx).
    pose proof (work_grows z zs x).
    split; [easy|nia].
  Qed.

  Lemma full_heavy zs z scale : inputs_ok (z :: zs) -> In scale (scales M) ->
    full (memory_after zs) (site_for M z scale) ->
    heavy (z :: zs) (site_for M z scale).
  Proof.
    intros H Hscale Full.
    inversion_clear H.
    assert (Hx : valid M (site_for M z scale)) by now apply (located _ _ Hlawful).
    apply heavy_stays.
    split; [easy|].
    eapply Z.le_trans; [exact Full|].
    now apply record_within_work.
  Qed.

  (** A cell is used only after the cells of the earlier scales that hold some input have filled. *)
  Definition reached zs (x : site) :=
    exists z, 0 <= z <= one M /\ valid M x /\ x = site_for M z (fst x) /\ forall scale,
    In scale (scales M) -> precedes scale (fst x) -> heavy zs (site_for M z scale).

  Lemma reached_stays z zs x : reached zs x -> reached (z :: zs) x.
  Proof.
    intros (y & ? & ? & ? & H).
    exists y.
    auto 6 using heavy_stays.
  Qed.

  Lemma used_reached zs x : inputs_ok zs -> 0 < work zs x -> reached zs x.
  Proof.
    induction 1 as [|z zs Hz Hzs IH]; [easy|].
    pose proof (Forall_cons _ Hz Hzs) as H.
    destruct (round_cases zs z H) as [y σ gain | y σ gain |]; rewrite ?no_work;
      auto using reached_stays.
    destruct is_booked.
    rewrite more_work.
    destruct (same_spec x y) as [->|]; [|rewrite Z.add_0_r; auto using reached_stays].
    exists z.
    auto 7 using full_heavy.
  Qed.

  (** A round uses a cell that was reached, or all the cells for its input had filled. *)
  Definition explains zs (a : action) (p : Z) :=
    match a with
    | Remove x | Place x => exists σ, reached zs x /\ is_sign σ /\ p = forecast_at M x σ
    | Neither => exists z, 0 <= z <= one M /\ p = otherwise M z /\
        forall scale, In scale (scales M) -> heavy zs (site_for M z scale)
    end.

  Lemma explains_stays z zs a p : explains zs a p -> explains (z :: zs) a p.
  Proof.
    destruct a; intros (witness & ? & ? & ?); exists witness.
    all: auto 6 using reached_stays, heavy_stays.
  Qed.

  (** A removal is from a record that placements have built, so its cell was reached too. *)
  Lemma round_explained z zs : inputs_ok (z :: zs) ->
    explains (z :: zs) (decide M (memory_after zs) z) (predict M zs z).
  Proof.
    intros H.
    inversion H as [|? ? Hz Hzs]; subst.
    pose proof (decide_spec (memory_after zs) z Hz) as Decided.
    unfold predict, calibrate.
    destruct (decide M (memory_after zs) z) as [x|x|] eqn:E.
    - (* A removal. *)
      destruct Decided as [Hx Removable].
      destruct (removal_takes _ _ Hlawful z x _ Hx Hz Removable) as [Hσ _].
      exists (charge M (memory_after zs) x).
      split; [|easy].
      apply reached_stays, used_reached; [easy|].
      pose proof (stride_pos x Hx) as Stride.
      pose proof (record_within_work zs x (key (sign_on M (memory_after zs) x)) Hzs Hx) as Within.
      pose proof (charge_spec (active M (memory_after zs) x) _ (one_pos _ _ Hlawful)) as Charge.
      unfold is_sign, charge, active in *.
      cbv zeta in Charge.
      nia.
    - (* A placement. *)
      exists (sign_on M (signed M (memory_after zs) x) x).
      pose proof (signed_sign _ x ltac:(easy) (always_played zs Hzs)) as Hσ.
      split; [|easy].
      apply used_reached; [easy|].
      pose proof (work_grows z zs x) as Grows.
      cbn [work].
      rewrite E, same_refl.
      cbn [Z.b2z].
      lia.
    - (* No scale has room. *)
      exists z.
      auto 6 using full_heavy.
  Qed.

  Lemma log_cons z zs : log_of M (z :: zs) = (amount_of M zs z, predict M zs z) :: log_of M zs.
  Proof. reflexivity. Qed.

  Lemma forecasts_explained zs p : inputs_ok zs -> In p (map snd (log_of M zs)) ->
    (exists x, explains zs (Place x) p) \/ explains zs Neither p.
  Proof.
    intros H Made.
    assert (Some : exists a, explains zs a p).
    { induction H as [|z zs Hz Hzs IH]; [easy|].
      destruct Made as [<-|[a Old]%IH]; eexists.
      - now apply round_explained, Forall_cons.
      - apply explains_stays, Old. }
    destruct Some as [[x|x|] Explained]; [left; now exists x..|now right].
  Qed.

  (** Few cells have had [least] placements, so few things can come of them. *)
  Lemma few_offspring {A} zs (l base : list A) (offspring : site -> list A) least k :
    NoDup l -> 0 < least -> 0 <= k -> (forall x, size (offspring x) <= k) -> (forall a, In a l ->
      In a base \/ exists x, valid M x /\ least <= work zs x /\ In a (offspring x)) ->
    size l <= size base + k * (size zs / least).
  Proof.
    intros Hl Hleast Hk Hsize H.
    set (busy := filter (fun x => least <=? work zs x) (all_sites M)).
    assert (size busy <= size zs / least).
    { apply Z.div_le_lower_bound; [easy|].
      rewrite <- sum_const.
      eapply Z.le_trans;
        [apply sum_le|apply work_total, NoDup_filter, (all_sites_distinct Hlawful)].
      intros x [_ ?]%filter_In.
      lia. }
    assert (Covered : size l <= size (base ++ flat_map offspring busy)).
    { apply inj_le, NoDup_incl_length; [easy|].
      intros a [|(x & Hx%(in_all_sites Hlawful) & ? & ?)]%H; apply in_app_iff; [now left|].
      right.
      apply in_flat_map.
      exists x.
      split; [apply filter_In; split; [easy|lia]|easy]. }
    rewrite size_app in Covered.
    pose proof (size_flat_map offspring k busy (fun x _ => Hsize x)).
    nia.
  Qed.
End Work.
