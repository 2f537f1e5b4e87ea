(** Reduced transcripts are short: each entry at a cell is paid for by refilling its parent, the
    cell that is tried before it. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From Spr Require Import CalibratorLemmas Counting Sums Transcripts Sites Work Records.
Import ListNotations.
Open Scope Z_scope.

Definition entries_at {s} (c : Z) (entries : list (entry s)) :=
  how_many (fun e => cell_at e =? c) entries.

Lemma kept_fewer {s} f (entries : list (entry s)) c :
  how_many f (kept entries c) <= how_many f entries.
Proof.
  induction entries as [|e r IH]; [easy|].
  cbn [kept].
  destruct Board.drops; [rewrite how_many_cons|]; lia.
Qed.

Lemma entries_by_cell {s} n (entries : list (entry s)) : on_board n entries ->
  size entries <= sum (fun c => entries_at c entries) (range 1 n).
Proof.
  unfold entries_at.
  induction entries as [|e r IH]; [now apply (fun _ => sum_nonneg _ _ (fun _ _ => Z.le_refl 0))|].
  intros H.
  inversion_clear H as [|? ? Hc Hr].
  erewrite sum_ext by (intros; apply how_many_cons).
  rewrite sum_add, size_cons.
  apply Z.add_le_mono; [now apply IH|].
  eapply Z.le_trans; [|apply (sum_term _ _ (cell_at e)); [lia|apply in_range; lia]].
  cbv beta.
  now rewrite Z.eqb_refl.
Qed.

Section Length.
  Context {M stride} (Hlawful : lawful M stride).
  Notation memory_after := (memory_after M).
  Notation inputs_ok := (within 0 (one M)).
  Notation work := (work (M := M)).
  Notation position_of zs x := (game M (memory_after zs) (board_name x)).

  (** The input [z] has led to a call at the site [y], on the board of [x]. *)
  Inductive is_called (z : Z) (zs : list Z) (x : site) : Prop :=
  | called_at (y : site)
      (same_board : board_name y = board_name x)
      (holds_input : y = site_for M z (fst x))
      (was_empty : sign_on M (memory_after zs) y = 0)
      (none_removable : no_removal (memory_after zs) z)
      (is_signed : is_sign (sign_on M (memory_after (z :: zs)) y))
      (earlier_full : forall scale, In scale (scales M) -> precedes scale (fst x) ->
        full (memory_after zs) (site_for M z scale))
      (new_position : position_of (z :: zs) x =
        call (2 ^ fst (fst x)) (reading M) (position_of zs x) (Cells.cell_of (snd y))).

  (** A round leaves a board alone, or calls an empty cell of it. *)
  Lemma board_after z zs x :
    inputs_ok (z :: zs) -> position_of (z :: zs) x = position_of zs x \/ is_called z zs x.
  Proof.
    intros H.
    destruct (round_cases Hlawful zs z H) as [y σ gain | y σ gain |];
      [rewrite same_games; auto | | rewrite same_memory; auto].
    destruct is_booked.
    subst σ.
    assert (Sign : is_sign (sign_on M (memory_after (z :: zs)) y))
      by (unfold sign_on; now rewrite new_games).
    pose proof (f_equal (fun games => games (board_name x)) new_games) as Position.
    unfold signed in Position.
    destruct (Z.eqb_spec (sign_on M (memory_after zs) y) 0); [|now left].
    cbn [game] in Position.
    destruct (same_spec (board_name x) (board_name y)) as [Board|]; [|now left].
    assert (Scale : fst x = fst y) by now injection Board.
    right.
    apply called_at with y; rewrite ?Position, ?Board, ?Scale; auto.
  Qed.

  Lemma rlen_within_rounds zs x : inputs_ok zs -> rlen M zs x <= size zs.
  Proof.
    unfold rlen.
    induction 1 as [|z zs Hz Hzs IH]; [easy|].
    rewrite size_cons.
    destruct (board_after z zs x (Forall_cons _ Hz Hzs)) as [->|Called]; [lia|].
    destruct Called.
    rewrite new_position.
    destruct (kept_suffix (reduced (position_of zs x)) (Cells.cell_of (snd y)))
      as [d E%(f_equal size)].
    rewrite size_app in E.
    pose proof (size_nonneg d).
    edestruct @call_cases as (sign & Board & []); rewrite the_entries, ?size_cons; lia.
  Qed.

  Hypothesis Hsign : per_sign M = true.

  (** By how much a cell's records are above 1 in size. *)
  Definition excess zs x := Z.max 0 (record M (memory_after zs) x 1 - one M) +
    Z.max 0 (- record M (memory_after zs) x (-1) - one M).

  (** Only work on a cell adds to its excess, and a large record keeps the other one still. *)
  Lemma excess_after z zs x : inputs_ok (z :: zs) -> valid M x ->
    excess (z :: zs) x - excess zs x <= stride (fst (fst x)) * (work (z :: zs) x - work zs x) /\
    forall σ, is_sign σ -> one M < σ * record M (memory_after zs) x σ ->
      record M (memory_after (z :: zs)) x (- σ) = record M (memory_after zs) x (- σ).
  Proof.
    intros H Hx.
    pose proof (Forall_inv_tail H) as Hzs.
    pose proof (always_capped Hlawful Hsign zs Hzs) as Capped.
    pose proof (fun σ => large_has_sign _ x σ Capped Hx) as Large.
    unfold excess.
    destruct (round_cases Hlawful zs z H) as [y s gain | y s gain |].
    3: { rewrite same_memory, no_work.
         split; [lia | easy]. }
    all: destruct is_booked.
    all: clear own_forecast own_error.
    all: rewrite ?no_work, ?more_work.
    all: rewrite Hsign in new_records.
    all: setoid_rewrite new_records.
    all: rewrite own_record.
    all: clear new_records.
    all: destruct (same_spec x y) as [<-|]; cbn [andb Z.b2z]; [|split; intros; lia].
    - apply (charged_sign Hlawful Hsign _ x s Capped (always_played Hlawful zs Hzs) Hx σ_is_sign)
        in was_large.
      split; [clear was_large; destruct σ_is_sign as [-> | ->]; cbn [Z.eqb Pos.eqb]; lia|].
      intros σ Hσ L%Large; [|easy].
      destruct (Z.eqb_spec (- σ) s); destruct Hσ; lia.
    - split; [clear own_sign; destruct σ_is_sign as [-> | ->]; cbn [Z.eqb Pos.eqb]; lia|].
      intros σ Hσ L%Large; [|easy].
      unfold signed in own_sign.
      replace (sign_on M (memory_after zs) x =? 0) with false in own_sign by (destruct Hσ; lia).
      destruct (Z.eqb_spec (- σ) s); destruct Hσ; lia.
  Qed.

  (** The scale [above] is tried before [scale], and a call that passes a cell drains its parent. *)
  Variables (scale above : Z * Z) (parent : Z -> Z).
  Hypotheses (Hscale : In scale (scales M)) (Habove : In above (scales M))
    (Hbefore : precedes above scale).
  Hypothesis parent_valid : forall m, valid M (scale, m) -> valid M (above, parent m).
  Hypothesis parent_holds : forall z, 0 <= z <= one M ->
    interval (one M) (fst above) z = parent (interval (one M) (fst scale) z).
  Hypothesis parents_differ : forall m k, Cells.parity_of m = Cells.parity_of k ->
    parent m = parent k -> m = k.
  Hypothesis parent_drains : forall z m σ, valid M (scale, m) -> 0 <= z <= one M ->
    threatens M z (scale, m) σ ->
    removable M (above, parent m) σ z = true.

  Let refill := cap M above - one M.

  Section Cell.
    Variable m : Z.
    Hypothesis Hm : valid M (scale, m).
    Let x : site := (scale, m).
    Let up : site := (above, parent m).
    Let c := Cells.cell_of m.
    Let count zs := entries_at c (reduced (position_of zs x)).
    Let paid zs := stride (fst above) * work zs up.

    (** The parent has been drained since the cell's last entry, or that entry is gone. *)
    Definition settled zs := count zs * refill + excess zs up <= paid zs.

    (** The cell holds σ, or holds the other sign as the last entry. *)
    Definition is_blocked zs σ :=
      board (position_of zs x) c = σ \/
      board (position_of zs x) c = - σ /\ exists e rest,
        reduced (position_of zs x) = e :: rest /\ cell_at e = c /\ sign_at e = - σ.

    (** Or not yet, and then the cell cannot get another entry before it is. *)
    Definition pending zs :=
      (count zs - 1) * refill + excess zs up <= paid zs /\
      count zs * refill <= paid zs /\
      exists σ, is_sign σ /\ - σ * record M (memory_after zs) up (- σ) <= one M /\ is_blocked zs σ.

    (** Each entry at the cell is paid for. By induction on the rounds: a call at the cell leaves
        it pending, and the call that erases it then drains the parent or drops the entry. *)
    Lemma paid_for zs : inputs_ok zs -> settled zs \/ pending zs.
    Proof.
      pose proof (parent_valid m Hm : valid M up) as Hup.
      pose proof (one_pos _ _ Hlawful) as One.
      assert (Hrefill : 0 < refill)
        by (pose proof (cap_large Hlawful up Hup); unfold refill; cbn [up fst] in *; lia).
      induction 1 as [|z zs Hz Hzs IH]; [left; unfold settled, paid, excess, count; cbn; lia|].
      pose proof (Forall_cons _ Hz Hzs) as H.
      destruct (excess_after z zs up H Hup) as [Grows Other].
      assert (More : paid zs <= paid (z :: zs)).
      { pose proof (work_grows (M := M) z zs up) as Works.
        pose proof (stride_pos Hlawful up Hup) as Stride.
        unfold paid.
        cbn [up fst] in *.
        nia. }
      assert (Step : excess (z :: zs) up - excess zs up <= paid (z :: zs) - paid zs)
        by (unfold paid; cbn [up fst] in *; lia).
      clear Grows.
      pose proof (always_capped Hlawful Hsign zs Hzs) as Capped.
      (* A pending cell whose parent has been drained is settled. *)
      assert (Cases : settled zs \/
          (count zs - 1) * refill + excess zs up <= paid zs /\ count zs * refill <= paid zs /\
          exists σ, is_sign σ /\ one M < σ * record M (memory_after zs) up σ /\
            - σ * record M (memory_after (z :: zs)) up (- σ) <= one M /\ is_blocked zs σ).
      { destruct IH as [|(Nearly & Paid & σ & Hσ & Small & Quiet)]; [now left|].
        destruct (Z_lt_dec (one M) (σ * record M (memory_after zs) up σ)) as [L|L].
        - right.
          repeat split; auto.
          exists σ.
          now rewrite Other.
        - left.
          unfold settled, excess.
          clear - Paid Hσ Small L.
          destruct Hσ as [-> | ->]; cbn [Z.opp] in Small; lia. }
      clear IH.
      destruct (board_after z zs x H) as [Same|Called].
      { (* The round leaves this board alone. *)
        unfold settled, pending, is_blocked, count in *.
        rewrite Same.
        destruct Cases as [|(Nearly & Paid & σ & Hσ & Charged & Small & Quiet)]; [left; lia|].
        right.
        split; [lia|].
        split; [lia|].
        now exists σ. }
      (* It calls a cell of this board, which adds an entry or reuses one. *)
      destruct Called.
      unfold sign_on in was_empty, is_signed.
      rewrite same_board in was_empty, is_signed.
      set (called := Cells.cell_of (snd y)) in *.
      destruct (call_cases (2 ^ fst (fst x)) (reading M) (position_of zs x) called)
        as (sign & Hboard & Hreduced).
      rewrite <- new_position in Hboard, Hreduced.
      clear new_position.
      rewrite Hboard, sign_after_spec, Z.eqb_refl in is_signed.
      set (rest := kept _ called) in *.
      pose proof (kept_fewer _ _ called : entries_at c rest <= count zs) as Fewer.
      assert (Count : count (z :: zs) = entries_at c rest \/
          count (z :: zs) = entries_at c rest + Z.b2z (called =? c) /\ exists e,
          reduced (position_of (z :: zs) x) = e :: rest /\ cell_at e = called /\ sign_at e = sign).
      { unfold count.
        destruct Hreduced; rewrite the_entries; [now left|].
        right.
        split; [unfold entries_at; now rewrite how_many_cons|eauto]. }
      clear Hreduced.
      unfold settled, pending, is_blocked in Cases |- *.
      destruct (Z.eqb_spec called c) as [Here|Elsewhere]; cbn [Z.b2z] in Count.
      - (* The call is at this cell. It was settled, and its parent is full, which pays. *)
        destruct Cases as [Settled|(Nearly & Paid & σ & Hσ & Charged & Small & Quiet)];
          [|rewrite Here in was_empty; destruct Hσ; lia].
        destruct Count as [->|(Count & e & Top)]; [left; nia|].
        right.
        assert (Full : full (memory_after zs) up).
        { replace up with (site_for M z above); [now apply earlier_full|].
          unfold site_for, up.
          rewrite parent_holds by easy.
          rewrite (same_site y x same_board Here) in holds_input.
          now injection holds_input as <-. }
        unfold full in Full.
        rewrite (active_spec Hsign) in Full.
        destruct (Capped up Hup) as [Zero Signs].
        cbn [up fst] in Full.
        fold up in Full.
        destruct (sign_on_range Hlawful _ up Hup (always_played Hlawful zs Hzs)) as [E|Hσ];
          [rewrite E in Full; lia|].
        remember (sign_on M (memory_after zs) up) as σ eqn:Eσ.
        clear Eσ.
        destruct (Signs σ Hσ) as [[Positive _] _].
        destruct (Signs (- σ)) as [_ Opposite]; [unfold is_sign in *; lia|].
        pose proof (cap_large Hlawful up Hup) as Cap.
        cbn [up fst] in Cap.
        fold up in Cap.
        assert (Big : one M < σ * record M (memory_after zs) up σ /\ refill <= excess zs up).
        { clear - Full Positive Hσ Cap One.
          unfold excess, refill.
          destruct Hσ as [-> | ->]; lia. }
        split; [nia|].
        split; [nia|].
        exists σ.
        rewrite Other by easy.
        split; [easy|].
        split; [unfold is_sign in Hσ; lia|].
        rewrite Hboard, sign_after_spec, <- Here, Z.eqb_refl.
        assert (sign = σ \/ sign = - σ) as [|Es] by (unfold is_sign in *; lia); [now left|].
        right.
        split; [easy|].
        exists e, rest.
        now rewrite <- Es.
      - (* The call is elsewhere. It cannot threaten σ here, or it would have drained the parent. *)
        assert (count (z :: zs) = entries_at c rest) as Ecount by lia.
        clear Count.
        destruct Cases as [|(? & ? & σ & Hσ & Large & Small & Quiet)]; [left; nia|].
        assert (Safe : Board.kills c σ called = false).
        { destruct Board.kills eqn:K; [|easy].
          rewrite <- (large_is_safe Hlawful Hsign _ z up σ Capped Hup Hσ Hz none_removable Large).
          symmetry.
          apply parent_drains; [easy..|].
          unfold threatens.
          injection same_board as _ Eparity.
          apply (f_equal snd) in holds_input.
          cbn [x site_for fst snd] in *.
          now rewrite <- holds_input. }
        destruct Quiet as [Es|(Es & e & older & Top & Ecell & Esign)].
        + (* The cell holds σ, and keeps it. *)
          right.
          split; [nia|].
          split; [nia|].
          exists σ.
          repeat split; auto.
          left.
          rewrite Hboard, sign_after_spec, Es, Safe.
          destruct (Z.eqb_spec c called); congruence.
        + (* It holds the other sign as the last entry, and the call drops that. *)
          left.
          assert (entries_at c rest <= count zs - 1); [|nia].
          unfold rest, count, entries_at.
          rewrite Top.
          cbn [kept].
          change (Board.drops true) with Board.kills.
          rewrite Ecell, Esign.
          replace (Board.kills c (- σ) called) with true
            by (clear - Safe Hσ Elsewhere; rewrite kills_spec in *; unfold is_sign in *; lia).
          rewrite how_many_cons, Ecell, Z.eqb_refl.
          pose proof (kept_fewer (fun e => cell_at e =? c) older called).
          cbn [Z.b2z].
          lia.
    Qed.

    Lemma cell_paid zs : inputs_ok zs -> refill * count zs <= paid zs.
    Proof.
      intros [Settled|Pending]%paid_for.
      - unfold settled, excess in Settled.
        lia.
      - rewrite Z.mul_comm.
        apply Pending.
    Qed.
  End Cell.

  (** No two entries share a round that refills a parent. *)
  Theorem rlen_bound zs m : inputs_ok zs ->
    (cap M above - one M) * rlen M zs (scale, m) <= stride (fst above) * size zs.
  Proof.
    intros H.
    set (cells := range 1 (2 ^ fst scale)).
    set (at_cell c := Cells.interval_at c (Cells.parity_of m)).
    assert (At : forall c,
        Cells.cell_of (at_cell c) = c /\ Cells.parity_of (at_cell c) = Cells.parity_of m).
    { intros c.
      pose proof (cell_spec (at_cell c)) as E.
      pose proof (cell_spec m).
      unfold at_cell in E at 1.
      rewrite interval_at_spec in E.
      lia. }
    pose proof (located _ _ Hlawful 0 above Habove ltac:(pose proof (one_pos _ _ Hlawful); lia))
      as Some.
    pose proof (cap_large Hlawful _ Some).
    pose proof (stride_pos Hlawful _ Some).
    cbn [site_for fst] in *.
    eapply Z.le_trans; [apply Z.mul_le_mono_nonneg_l, (entries_by_cell (2 ^ fst scale)); [lia|]|].
    { destruct (always_played Hlawful zs H (board_name (scale, m))) as (? & ? & ->).
      now apply play_on_board. }
    eapply Z.le_trans; [|apply Z.mul_le_mono_nonneg_l,
        (work_total (M := M) zs (map (fun c => (above, parent (at_cell c))) cells)); [lia|]].
    - rewrite sum_map, <- !sum_times.
      apply sum_le.
      intros c Hc%in_range.
      destruct (At c) as [Ec Eparity].
      assert (Valid : valid M (scale, at_cell c)).
      { split; [easy|].
        cbn [fst snd].
        rewrite (two_power_next _ (level_nonneg Hlawful _ Hscale)).
        pose proof (cell_spec (at_cell c)).
        lia. }
      pose proof (cell_paid _ Valid zs H) as P.
      unfold board_name in *.
      cbn [fst snd] in *.
      now rewrite Ec, Eparity in P.
    - apply map_distinct, range_distinct.
      intros a b [= E%parents_differ]; destruct (At a), (At b); congruence.
  Qed.
End Length.
