(** Each lap of the loop takes a time that does not depend on h, and gains bias.

    Once the coarser cells are full, no input of the loop drains them, so every round falls through
    to G(6, 7, 0). There cell 38 changes its sign twice a lap. Each change finds over 1/2 in its one
    record, which the other sign then cancels there, though not in the true bias. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From Spr Require Import CalibratorLemmas Counting Sums Sites Work ZhangLimits.
From Spr Require Import SharedCaps Repeats Schedule Inputs.
Import ListNotations.
Open Scope Z_scope.

Local Opaque ready looping.

(** Cell 38 of G(6, 7, 0). *)
Definition watched : site := (6, 7, 74).

(** The most rounds that one step of a lap takes. *)
Definition step_time := 512 * (2 + 1) * 128.

Lemma loop_spec u : In u loop ->
  is_step (u, 6) = true /\ 141 <= u <= 161 /\ Cells.parity_of (interval_of 6 u) = 0 /\
  (interval_of 6 u = 74 -> u = 149).
Proof. now intros [<-|[<-|[<-|[<-|[<-|[]]]]]]. Qed.

Lemma loop_has_steps u : In u loop -> is_step (u, 6) = true.
Proof. apply loop_spec. Qed.

Lemma loop_in_range u : In u loop -> 141 <= u <= 161.
Proof. apply loop_spec. Qed.

Lemma loop_is_even u : In u loop -> Cells.parity_of (interval_of 6 u) = 0.
Proof. apply loop_spec. Qed.

Section Laps.
  Variable S : setting.
  Notation M := (printed S).
  Notation tick := (tick S).
  Notation bias := (bias M).
  Notation advanced B u := (next (rollback S) B (u, 6)).

  (** The input has filled its cell at each scale of the first five levels. *)
  Definition falls_through (zs : list Z) (u : Z) : Prop := forall scale, In scale (scales M) ->
    fst scale <= 5 -> cap M scale <= Z.abs (bias zs (site_for M (u * tick) scale)).

  (** Σ(z − p) over the rounds that made the watched cell's forecast for σ. *)
  Definition error_at (zs : list Z) (σ : Z) : Z :=
    total_at (log_of M zs) (fun z p => z - p) (forecast_at M watched σ).

  (** The two errors, less what the record shows of them while the cell has the sign [s]. *)
  Definition hidden (zs : list Z) (s : Z) : Z :=
    error_at zs 1 - error_at zs (-1) - s * bias zs watched.

  Lemma fine_forecast m σ : forecast_at M (6, 7, m) σ =
    (if σ =? 1 then Z.max 0 (m - 1) else Z.min (m + 2) 128) * 2 * tick.
  Proof. now rewrite forecast_in_ticks, prob_spec. Qed.

  (** No other cell of its board shares a forecast with the watched one. *)
  Lemma own_forecasts m σ s : Cells.parity_of m = 0 -> is_sign σ -> is_sign s ->
    (forecast_at M (6, 7, m) σ =? forecast_at M watched s) = (m =? 74) && (σ =? s).
  Proof.
    intros Even Hσ Hs.
    destruct (tick_spec S) as [Positive _], (cell_spec m) as [Halves _].
    unfold watched.
    apply eq_true_iff_eq.
    rewrite !fine_forecast, Z.eqb_eq, Z.mul_cancel_r by lia.
    destruct Hσ as [-> | ->], Hs as [-> | ->]; cbn [Z.eqb Pos.eqb]; lia.
  Qed.

  Section Step.
    Variables (B : boards) (u : Z) (origin : list Z).
    Hypotheses (Hu : In u loop) (Hfollows : follows S B origin)
      (Hcalm : is_calm (rollback S) B u = true).
    Notation z := (u * tick).
    Notation repeats := (repeats (M := M) z (reach 6) origin).
    Notation acts := (acts (M := M) z (reach 6)).
    Notation served := (served (M := M) z (reach 6)).
    Let Hstep := loop_has_steps u Hu.
    Let Hz := input_range S u 6 Hstep.
    Let Horigin := inputs_valid _ _ _ Hfollows.

    Lemma own_interval i : 1 <= i <= 6 -> interval (one M) i z = interval_of i u.
    Proof.
      intros Hi.
      pose proof (loop_in_range u Hu) as Range.
      apply interval_in_ticks; lia.
    Qed.

    (** The loop's inputs can remove nothing at the first five levels, as those cells are
        shielded. *)
    Lemma coarse_unthreatened zs x : repeats zs -> valid M x -> fst (fst x) <= 5 ->
      removable M x (sign_after M zs x) z = false.
    Proof.
      intros Repeats Hx Coarse.
      assert (Reached : reach 6 (fst x) = true) by (unfold reach; lia).
      pose proof (reached_level S _ (valid_scale Hx) Reached) as Level.
      assert (Cell : 1 <= Cells.cell_of (snd x) <= 32).
      { pose proof (valid_cell (is_lawful S) x Hx).
        pose proof (Z.pow_le_mono_r 2 (fst (fst x)) 5).
        lia. }
      assert (exists B', spares B' u = true /\ summary (game M (memory_after M zs) (board_name x)) =
        summary (B' (fst (fst x)) (Cells.parity_of (snd x)))) as (B' & Spares & Board).
      { apply andb_prop in Hcalm as [Before After].
        destruct (visited_or_not (is_lawful S) eq_refl z (reach 6) origin Horigin zs x Repeats)
          as [->| ->].
        - exists B.
          split; [easy | now apply Hfollows; [apply Hx|]].
        - exists (advanced B u).
          split; [easy | now apply visited_is_next; [..|apply Hx|]]. }
      unfold sign_after, sign_on.
      rewrite removable_kills, own_interval, (summary_board _ _ _ Board) by lia.
      destruct (Z.eqb_spec (Cells.parity_of (snd x))
        (Cells.parity_of (interval_of (fst (fst x)) u)))
        as [->|]; [|easy].
      unfold spares in Spares.
      rewrite forallb_forall in Spares.
      specialize (Spares (fst (fst x)) ltac:(apply in_range; lia)).
      rewrite forallb_forall in Spares.
      apply negb_true_iff, Spares, in_range.
      lia.
    Qed.

    (** At the first five levels a round can only fill the input's own cell. *)
    Lemma coarse_acts zs x σ : repeats zs -> acts zs x σ -> fst (fst x) <= 5 ->
      x = site_for M z (fst x) /\ Z.abs (bias zs x) < cap M (fst x).
    Proof.
      intros Repeats [Made|] Coarse; [|easy].
      apply is_valid in Made as Hx.
      apply is_a_sign in Made as Hσ.
      pose proof (repeats_ok z (reach 6) Hz origin Horigin zs Repeats) as Hzs.
      rewrite <- (large_has_sign (is_lawful S) eq_refl zs Hzs x σ) in is_threatened by easy.
      now rewrite coarse_unthreatened in is_threatened.
    Qed.

    Lemma still_falls_through zs v : repeats zs -> falls_through origin v -> falls_through zs v.
    Proof.
      intros Repeats Before.
      induction Repeats as [|zs x σ Repeats IH Acts]; [easy|].
      intros scale Hscale Coarse.
      specialize (IH scale Hscale Coarse).
      rewrite (bias_made _ _ _ _ (acts_forecasts _ _ _ _ _ Acts)).
      destruct (same_spec (site_for M (v * tick) scale) x) as [<-|]; [|lia].
      destruct (coarse_acts zs _ σ Repeats Acts Coarse) as [_ Room].
      cbn [site_for fst] in Room.
      lia.
    Qed.

    Hypothesis Hthrough : falls_through origin u.

    (** So each round of a lap acts on the even board of the scale (6, 7). *)
    Lemma acts_on_fine_board zs x σ : repeats zs -> acts zs x σ ->
      exists m, x = (6, 7, m) /\ Cells.parity_of m = 0.
    Proof.
      intros Repeats Acts.
      pose proof (deep_stays S B u 6 origin Hstep Hfollows zs Repeats) as Deep.
      pose proof (acts_within_reach S u 6 Hstep zs x σ Deep Acts) as Reached.
      destruct (is_valid _ _ _ _ (acts_forecasts _ _ _ _ _ Acts)) as [Hscale _].
      destruct (Z_le_dec (fst (fst x)) 5) as [Coarse|Fine].
      { destruct (coarse_acts zs x σ Repeats Acts Coarse) as [Own Room].
        pose proof (still_falls_through zs u Repeats Hthrough _ Hscale Coarse) as Full.
        rewrite <- Own in Full.
        lia. }
      destruct x as [[i j] m].
      pose proof (loop_is_even u Hu) as Even.
      assert (i = 6 /\ j = 7) as [-> ->] by (unfold reach in Reached; cbn [fst snd] in *; lia).
      exists m.
      split; [easy|].
      rewrite <- Even, <- own_interval by easy.
      destruct Acts.
      - rewrite removable_kills in is_threatened.
        now apply andb_prop in is_threatened as [Same%Z.eqb_eq _].
      - now apply (f_equal (fun x => Cells.parity_of (snd x))) in is_own.
    Qed.

    Lemma quick_step_ends : exists zs, repeats zs /\ served zs /\
      size zs <= size origin + step_time.
    Proof.
      apply (step_ends S B u 6 origin Hstep Hfollows [(6, 7)] 2); [easy | |].
      - intros scale [<-|[]].
        split; [apply is_scale; pose proof (is_deep S); lia | easy].
      - intros zs x σ Repeats Acts.
        destruct (acts_on_fine_board zs x σ Repeats Acts) as (m & -> & _).
        now left.
    Qed.

    (** A round hides nothing more, unless it treats the watched cell under the other sign. *)
    Lemma hidden_stays zs x σ s : repeats zs -> acts zs x σ -> is_sign s ->
      (x = watched -> σ = s) -> hidden (z :: zs) s = hidden zs s.
    Proof.
      intros Repeats Acts Hs OwnSign.
      destruct (acts_on_fine_board zs x σ Repeats Acts) as (m & -> & Even).
      apply acts_forecasts in Acts as Made.
      apply is_a_sign in Made as Hσ.
      apply forecast_made in Made as Forecast.
      pose proof (bias_made _ _ _ _ Made) as Bias.
      unfold hidden, error_at.
      rewrite log_cons, !total_cons, Bias, Forecast, !own_forecasts by (easy || now (left + right)).
      destruct (same_spec watched (6, 7, m)) as [[= <-]|Other].
      - rewrite OwnSign by easy.
        fold watched.
        change (amount_of M zs z) with z.
        destruct Hs as [-> | ->]; cbn [Z.eqb Pos.eqb andb]; lia.
      - destruct (Z.eqb_spec m 74) as [->|]; [easy|].
        cbn [andb].
        lia.
    Qed.

    Lemma holds_watched : site_for M z (6, 7) = watched <-> u = 149.
    Proof.
      unfold site_for.
      cbn [fst].
      rewrite own_interval by easy.
      split; [intros [= Interval]; now apply (loop_spec u Hu) | now intros ->].
    Qed.

    (** The input 149 fills the watched cell under the sign that its visit leaves. *)
    Lemma own_step zs s : u = 149 -> is_sign s -> board (advanced B u 6 0) 38 = s ->
      repeats zs -> served zs -> hidden zs s = hidden origin s /\ one M <= 2 * s * bias zs watched.
    Proof.
      intros Own%holds_watched Hs Planned Repeats Served.
      assert (Hscale : In (6, 7) (scales M)) by (apply is_scale; pose proof (is_deep S); lia).
      assert (Sign : board (visited (M := M) z (reach 6) origin watched) 38 = s).
      { rewrite <- Planned.
        now apply summary_board; [apply (visited_is_next S B u 6 origin Hstep Hfollows watched)|]. }
      split.
      - clear Served.
        induction Repeats as [|zs x σ Repeats IH Acts]; [easy|].
        rewrite (hidden_stays zs x σ s); [easy..|].
        intros ->.
        pose proof (once_more _ _ _ zs _ σ Repeats Acts) as Next.
        destruct Acts as [|Hσ%is_a_sign]; [now rewrite <- Own, own_stays in is_threatened|].
        rewrite <- Sign.
        symmetry.
        now apply (filled_sign (is_lawful S) eq_refl z (reach 6) origin Horigin zs watched).
      - pose proof (repeats_ok z (reach 6) Hz origin Horigin zs Repeats) as Hzs.
        destruct (served_sign (is_lawful S) eq_refl z (reach 6) Hz zs (6, 7)) as [_ Full];
          [easy..|].
        rewrite Own in Full.
        unfold sign_after, sign_on in Full.
        rewrite (served_is_visited (is_lawful S) eq_refl z (reach 6) Hz origin Horigin) in Full
          by easy.
        change (Cells.cell_of (snd watched)) with 38 in Full.
        destruct (tick_spec S).
        rewrite Sign in Full.
        lia.
    Qed.

    (** Another input may drain the watched record, but only from above 1, and in small steps. *)
    Lemma other_step zs s : u <> 149 -> is_sign s -> one M <= 2 * s * bias origin watched ->
      repeats zs -> hidden zs s = hidden origin s /\ one M <= 2 * s * bias zs watched.
    Proof.
      intros Other Hs Before Repeats.
      induction Repeats as [|zs x σ Repeats [Hidden Held] Acts]; [easy|].
      destruct (tick_spec S) as [Positive One].
      pose proof (loop_in_range u Hu) as Range.
      apply acts_forecasts in Acts as Made.
      apply is_a_sign in Made as Hσ.
      pose proof (bias_made _ _ _ _ Made) as Bias.
      assert (Drained : x = watched -> σ = s /\ one M < s * bias zs watched).
      { intros ->.
        destruct Acts; [|now destruct Other; apply holds_watched].
        clear - is_large Held Hs Hσ Positive One.
        destruct Hs, Hσ; subst; lia. }
      rewrite (hidden_stays zs x σ s), Bias; [| easy.. | now intros [Sign _]%Drained].
      split; [easy|].
      destruct (same_spec watched x) as [<-|]; [|lia].
      destruct Drained as [-> Large]; [easy|].
      unfold watched at 2.
      rewrite fine_forecast.
      clear - Large Hs Range Positive One.
      destruct Hs as [-> | ->]; cbn [Z.eqb Pos.eqb]; nia.
    Qed.
  End Step.

  (** ** The first lap fills the coarser cells *)

  Definition slow_step := 2 ^ 20 * (depth S * 2 ^ depth S).

  (** The first lap fills the coarser cells of its inputs, which from then on fall through them. *)
  Lemma first_steps inputs : forall B origin, incl inputs loop -> follows S B origin ->
    all_calm (rollback S) B inputs = true -> exists zs,
    follows S (after (rollback S) (at_level 6 inputs) B) zs /\
    size zs <= size origin + size inputs * slow_step /\
    forall v, In v inputs \/ falls_through origin v -> falls_through zs v.
  Proof.
    induction inputs as [|u later IH]; intros B origin Included Follows Calm.
    { exists origin.
      split; [easy|].
      split; [cbn; lia | now intros v []]. }
    apply incl_cons_inv in Included as [Hu Included].
    apply andb_prop in Calm as [Calm CalmLater].
    pose proof (loop_has_steps u Hu) as Hstep.
    destruct (any_step_ends S B u 6 origin Hstep Follows) as (middle & Repeats & Served & Few).
    pose proof (served_follows S B u 6 origin Hstep Follows middle Repeats Served) as Next.
    destruct (IH _ middle Included Next CalmLater) as (zs & Last & Short & Through).
    exists zs.
    split; [exact Last|].
    split; [rewrite size_cons; unfold slow_step in *; lia|].
    intros v [[<-|Later]|Before]; apply Through.
    - right.
      intros scale Hscale Coarse.
      apply Served; [easy | unfold reach; lia].
    - now left.
    - right.
      now apply (still_falls_through B u origin).
  Qed.

  (** ** The later laps *)

  Record in_loop (B : boards) (zs : list Z) : Prop := {
    on_schedule : follows S B zs;
    all_fall_through : forall u, In u loop -> falls_through zs u }.

  (** One step of a lap, during which the watched record is under the sign [s]. *)
  Lemma lap_step B origin u s : in_loop B origin -> In u loop -> is_sign s ->
    is_calm (rollback S) B u = true ->
    (if u =? 149 then board (advanced B u 6 0) 38 = s else one M <= 2 * s * bias origin watched) ->
    exists zs, in_loop (advanced B u) zs /\
      (zs = origin \/ size origin < size zs) /\ size zs <= size origin + step_time /\
      hidden zs s = hidden origin s /\ one M <= 2 * s * bias zs watched.
  Proof.
    intros [Follows Through] Hu Hs Calm Before.
    destruct (quick_step_ends B u origin Hu Follows Calm (Through u Hu))
      as (zs & Repeats & Served & Few).
    exists zs.
    split; [split|].
    - apply (served_follows S B u 6 origin); [now apply loop_spec | easy..].
    - intros v Hv%Through.
      now apply (still_falls_through B u origin).
    - split; [now apply repeats_size in Repeats|].
      split; [easy|].
      destruct (Z.eqb_spec u 149); [apply (own_step B u) | apply (other_step B u)]; auto.
  Qed.

  Hypothesis Hreading : rollback S <> Rollback.none.

  (** A lap hides 2 more: 1 at each change of the sign. *)
  Lemma lap_gains origin : in_loop (looping (rollback S)) origin -> exists zs,
    in_loop (looping (rollback S)) zs /\ size origin < size zs <= size origin + 5 * step_time /\
    hidden origin 1 + 2 * one M <= hidden zs 1.
  Proof.
    intros Start.
    pose proof (later_laps_calm _ Hreading) as Calm.
    cbn [all_calm loop] in Calm.
    rewrite !andb_true_iff in Calm.
    destruct Calm as (Calm1 & Calm2 & Calm3 & Calm4 & Calm5 & _).
    assert (Plus : is_sign 1) by now left.
    assert (Minus : is_sign (-1)) by now right.
    destruct (lap_step _ _ 149 1 Start ltac:(cbn; tauto) Plus Calm1 (gets_plus _ Hreading))
      as (zs1 & Loop1 & Later1 & Few1 & Hidden1 & Held1).
    destruct (lap_step _ _ 145 1 Loop1 ltac:(cbn; tauto) Plus Calm2 Held1)
      as (zs2 & Loop2 & Later2 & Few2 & Hidden2 & Held2).
    destruct (lap_step _ _ 149 (-1) Loop2 ltac:(cbn; tauto) Minus Calm3 (gets_minus _ Hreading))
      as (zs3 & Loop3 & Later3 & Few3 & Hidden3 & Held3).
    destruct (lap_step _ _ 161 (-1) Loop3 ltac:(cbn; tauto) Minus Calm4 Held3)
      as (zs4 & Loop4 & Later4 & Few4 & Hidden4 & Held4).
    destruct (lap_step _ _ 141 (-1) Loop4 ltac:(cbn; tauto) Minus Calm5 Held4)
      as (zs & [Follows Through] & Later5 & Few5 & Hidden5 & Held5).
    exists zs.
    split; [split; [exact (follows_same S _ _ zs (lap_returns _ Hreading) Follows) | easy]|].
    clear Calm1 Calm2 Calm3 Calm4 Calm5 Start Loop1 Loop2 Loop3 Loop4 Follows Through.
    destruct (tick_spec S) as [Positive One].
    assert (Longer : forall a b : list Z, a = b \/ size b < size a -> size b <= size a)
      by (intros a b [->|]; lia).
    apply Longer in Later1, Later2, Later4, Later5.
    destruct Later3 as [->|Later3]; unfold hidden in *; lia.
  Qed.

  Definition setup_time := 38 * slow_step.

  Lemma loop_starts : exists zs, in_loop (looping (rollback S)) zs /\ size zs <= setup_time.
  Proof.
    destruct (steps_end S (stem ++ shielding) eq_refl) as (origin & Follows & Short).
    rewrite ready_is in Follows.
    destruct (first_steps loop _ origin (incl_refl _) Follows (first_lap_calm _ Hreading))
      as (zs & Looping & Few & Through).
    rewrite looping_is in Looping.
    exists zs.
    split; [split; [exact Looping | auto]|].
    change (size (stem ++ shielding)) with 33 in Short.
    change (size loop) with 5 in Few.
    unfold setup_time, slow_step in *.
    lia.
  Qed.

  Lemma error_within_rounds zs σ : within 0 (one M) zs -> Z.abs (error_at zs σ) <= one M * size zs.
  Proof.
    destruct (tick_spec S) as [Positive One].
    assert (Range : 0 <= forecast_at M watched σ <= one M).
    { unfold watched.
      rewrite fine_forecast.
      destruct (σ =? 1); lia. }
    unfold error_at.
    induction 1 as [|z zs Hz _ IH]; [now rewrite Z.mul_0_r|].
    rewrite log_cons, total_cons, size_cons.
    change (amount_of M zs z) with z.
    destruct Z.eqb; lia.
  Qed.

  Lemma watched_capped zs : within 0 (one M) zs -> Z.abs (bias zs watched) <= 3 * one M.
  Proof.
    intros Hzs.
    assert (Valid : valid M watched).
    { split; [apply is_scale; pose proof (is_deep S); lia | now cbn]. }
    pose proof (bias_capped (is_lawful S) eq_refl zs watched Hzs Valid) as Capped.
    change (cap M (fst watched)) with (2 * one M) in Capped.
    lia.
  Qed.

  (** For as many rounds as one likes, the hidden bias grows by 2 in each 5·[step_time] of them. *)
  Lemma hidden_grows rounds : 0 <= rounds -> exists zs, in_loop (looping (rollback S)) zs /\
    rounds <= size zs <= rounds + setup_time + 5 * step_time /\
    2 * one M * (size zs - setup_time) <=
      5 * step_time * (hidden zs 1 + one M * (2 * setup_time + 3)).
  Proof.
    destruct (tick_spec S) as [Positive One].
    revert rounds.
    apply natlike_ind.
    - destruct loop_starts as (zs & Loop & Short).
      pose proof (inputs_valid _ _ _ (on_schedule _ _ Loop)) as Hzs.
      pose proof (error_within_rounds zs 1 Hzs).
      pose proof (error_within_rounds zs (-1) Hzs).
      pose proof (watched_capped zs Hzs).
      pose proof (size_nonneg zs).
      assert (one M * size zs <= one M * setup_time) by (apply Z.mul_le_mono_nonneg_l; lia).
      exists zs.
      split; [easy|].
      unfold hidden, step_time.
      lia.
    - intros rounds Hrounds (origin & Loop & Size & Hidden).
      destruct (Z_lt_dec rounds (size origin)); [exists origin; split; [easy | lia]|].
      destruct (lap_gains origin Loop) as (zs & Next & [Longer Few] & Gain).
      assert (Setup : 0 <= setup_time).
      { destruct loop_starts as (first & Started & Short).
        pose proof (size_nonneg first).
        lia. }
      apply (Z.mul_le_mono_nonneg_l _ _ (one M)) in Few as Scaled; [|lia].
      exists zs.
      split; [easy|].
      unfold step_time in *.
      lia.
  Qed.
End Laps.
