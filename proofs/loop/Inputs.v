(** Algorithm 1 follows the schedule at every τ and h: each step visits the boards as planned. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From Spr Require Import CalibratorLemmas Counting Sums Sites Work Levels ZhangLimits.
From Spr Require Import SharedCaps Repeats Schedule.
Import ListNotations.
Open Scope Z_scope.

(** The scales that a step of this level fills. *)
Definition reach (level : Z) (scale : Z * Z) : bool :=
  (fst scale <=? level) && ((fst scale <? 6) || (snd scale =? 7)).

Definition is_step (step : Z * Z) : bool :=
  Z.odd (fst step) && (0 <? fst step) && (fst step <? 256) && (snd step <=? 6).

(** Algorithm 1 with A/B and one record a cell, deep enough to have a sixth level. *)
Record setting := {
  rollback : Rollback.reading; tau : Z; depth : Z;
  ab_answers : always_answers ab;
  is_deep : 1 <= depth /\ depth + 7 <= tau }.

Section Inputs.
  Variable S : setting.
  Notation τ := (tau S).
  Notation h := (depth S).
  Notation whole := (1 * 2 ^ (τ + 1)).

  Definition printed := zhang ab (rollback S) false whole τ h.
  Notation M := printed.
  Notation inputs_ok := (within 0 (one M)).
  Notation games zs := (game M (memory_after M zs)).

  (** The length 1/256. *)
  Definition tick := width whole 7.

  Lemma is_lawful : lawful M (fun i => 2 * width whole i).
  Proof. apply zhang_lawful; [apply S | easy | pose proof (is_deep S); lia]. Qed.

  Lemma is_scale i j : In (i, j) (scales M) <-> 1 <= i <= τ - h /\ i < j <= i + h.
  Proof. apply in_scales. Qed.

  Lemma tick_spec : 0 < tick /\ one M = 256 * tick.
  Proof.
    pose proof (is_deep S).
    pose proof (width_pos 1 τ ltac:(easy) 7 ltac:(lia)) as Positive.
    pose proof (widths_fill 1 τ ltac:(easy) 7 ltac:(lia)) as Whole.
    split; [easy|].
    rewrite Z.mul_comm.
    exact Whole.
  Qed.

  Lemma width_in_ticks i : 1 <= i <= 6 -> width whole i = 2 ^ (7 - i) * tick.
  Proof.
    pose proof (is_deep S).
    intros Hi.
    apply width_ratio; lia.
  Qed.

  Lemma six_levels i : 1 <= i <= 6 -> i = 1 \/ i = 2 \/ i = 3 \/ i = 4 \/ i = 5 \/ i = 6.
  Proof. lia. Qed.

  Lemma interval_in_ticks i u : 1 <= i <= 6 -> 0 <= u < 256 ->
    interval (one M) i (u * tick) = interval_of i u /\ 0 <= interval_of i u < 2 ^ (i + 1).
  Proof.
    intros Hi Hu.
    destruct tick_spec as [Positive _].
    assert (Range : 0 <= interval_of i u < 2 ^ (i + 1)).
    { unfold interval_of.
      destruct (six_levels i Hi) as [->|[->|[->|[->|[->| ->]]]]].
      all: cbn; Z.div_mod_to_equations; lia. }
    split; [|easy].
    unfold interval, Cells.interval_of.
    change (one M) with whole.
    rewrite width_in_ticks, Z.div_mul_cancel_r by lia.
    fold (interval_of i u).
    destruct (Z.ltb_spec (interval_of i u) (2 ^ (i + 1) - 1)); destruct Z.ltb eqn:?; lia.
  Qed.

  Lemma forecast_in_ticks i j m σ : 1 <= i <= 6 ->
    forecast_at M (i, j, m) σ = Zhang.prob m σ (2 ^ (i + 1)) * 2 ^ (7 - i) * tick.
  Proof.
    intros Hi.
    now rewrite <- Z.mul_assoc, <- width_in_ticks.
  Qed.

  (** An input is an odd number of ticks, and a forecast an even one. *)
  Lemma errs_by_a_tick u i j m σ : Z.odd u = true -> 1 <= i <= 6 ->
    tick <= Z.abs (u * tick - forecast_at M (i, j, m) σ).
  Proof.
    intros [k ->]%Z.odd_spec Hi.
    destruct tick_spec as [Positive _].
    rewrite forecast_in_ticks, <- Z.mul_sub_distr_r, Z.abs_mul, (Z.abs_eq tick) by lia.
    replace (7 - i) with (Z.succ (6 - i)) by lia.
    rewrite Z.pow_succ_r by lia.
    assert (Odd : 1 <= Z.abs (2 * k + 1 - Zhang.prob m σ (2 ^ (i + 1)) * (2 * 2 ^ (6 - i)))) by lia.
    apply (Z.mul_le_mono_nonneg_r _ _ tick) in Odd; lia.
  Qed.

  Lemma removable_kills x σ z : let own := interval (one M) (fst (fst x)) z in
    removable M x σ z = (Cells.parity_of (snd x) =? Cells.parity_of own) &&
      Board.kills (Cells.cell_of (snd x)) σ (Cells.cell_of own).
  Proof.
    destruct x as [[i j] m].
    cbv zeta.
    now rewrite <- zhang_removable_spec.
  Qed.

  Lemma own_stays z scale σ : removable M (site_for M z scale) σ z = false.
  Proof.
    rewrite removable_kills, kills_spec.
    cbn [site_for fst snd].
    lia.
  Qed.

  Lemma reach_first level a b : level <= 6 -> In a (scales M) -> In b (scales M) ->
    reach level a = true -> reach level b = false -> precedes a b.
  Proof.
    destruct a as [i j], b as [i' j'].
    intros Hlevel Ha%is_scale Hb%is_scale.
    unfold reach, precedes.
    cbn [fst snd].
    lia.
  Qed.

  (** These inputs leave the boards [B] at each scale within reach, and no bias at any other. *)
  Record follows (B : boards) (zs : list Z) : Prop := {
    inputs_valid : inputs_ok zs;
    boards_are : forall x, In (fst x) (scales M) -> reach 6 (fst x) = true ->
      summary (games zs (board_name x)) = summary (B (fst (fst x)) (Cells.parity_of (snd x)));
    deep_unused : forall x, reach 6 (fst x) = false -> bias M zs x = 0 }.

  Lemma reached_level scale : In scale (scales M) -> reach 6 scale = true -> 1 <= fst scale <= 6.
  Proof.
    destruct scale as [i j].
    intros Hscale%is_scale.
    unfold reach.
    cbn [fst snd].
    lia.
  Qed.

  Lemma follows_same B B' zs : summaries B = summaries B' -> follows B zs -> follows B' zs.
  Proof.
    intros Same [Valid Boards Deep].
    split; [easy | | easy].
    intros x Hscale Reached.
    rewrite Boards by easy.
    apply summaries_at; [easy | now apply reached_level | apply cell_spec].
  Qed.

  Section Step.
    Variables (B : boards) (u level : Z) (origin : list Z).
    Hypotheses (Hstep : is_step (u, level) = true) (Hfollows : follows B origin).
    Notation z := (u * tick).
    Notation repeats := (repeats (M := M) z (reach level) origin).
    Notation acts := (acts (M := M) z (reach level)).
    Notation served := (served (M := M) z (reach level)).

    Lemma step_spec : Z.odd u = true /\ 0 < u < 256 /\ level <= 6.
    Proof using Hstep.
      clear Hfollows.
      unfold is_step in Hstep.
      cbn [fst snd] in Hstep.
      destruct (Z.odd u); lia.
    Qed.

    Lemma step_is_odd : Z.odd u = true.
    Proof using Hstep. apply step_spec. Qed.

    Lemma step_in_range : 0 < u < 256.
    Proof using Hstep. apply step_spec. Qed.

    Lemma step_is_coarse : level <= 6.
    Proof using Hstep. apply step_spec. Qed.

    Lemma input_range : 0 <= z <= one M.
    Proof using Hstep.
      clear Hfollows.
      destruct tick_spec as [Positive ->].
      pose proof step_in_range as Hu.
      nia.
    Qed.

    Lemma acts_within_reach zs x σ : (forall y, reach 6 (fst y) = false -> bias M zs y = 0) ->
      acts zs x σ -> reach 6 (fst x) = true.
    Proof using Hstep.
      clear Hfollows.
      intros Deep Acts.
      pose proof step_is_coarse as Hlevel.
      destruct tick_spec, Acts.
      - destruct (reach 6 (fst x)) eqn:Far; [easy|].
        rewrite Deep in is_large by easy.
        lia.
      - unfold reach in *.
        lia.
    Qed.

    Lemma deep_stays zs : repeats zs -> forall y, reach 6 (fst y) = false -> bias M zs y = 0.
    Proof.
      induction 1 as [|zs x σ _ IH Acts]; [apply Hfollows|].
      intros y Far.
      rewrite (bias_made _ _ _ _ (acts_forecasts _ _ _ _ _ Acts)), IH by easy.
      destruct (same_spec y x) as [->|]; [|easy].
      now rewrite (acts_within_reach zs x σ) in Far.
    Qed.

    Lemma visited_is_next x : In (fst x) (scales M) -> reach 6 (fst x) = true ->
      summary (visited (M := M) z (reach level) origin x) =
      summary (next (rollback S) B (u, level) (fst (fst x)) (Cells.parity_of (snd x))).
    Proof.
      intros Hscale Reached.
      pose proof (boards_are _ _ Hfollows x Hscale Reached) as Before.
      pose proof (reached_level _ Hscale Reached) as Hlevel.
      destruct x as [[i j] m].
      pose proof step_in_range as Hu.
      unfold visited, next, site_for.
      cbn [fst snd] in *.
      destruct (interval_in_ticks i u) as [-> Range]; [lia..|].
      replace (reach level _ && _)
        with ((i <=? level) && (Cells.parity_of m =? Cells.parity_of (interval_of i u)))
        by (unfold reach in *; cbn [same board_name fst snd] in *; lia).
      destruct (_ && _); [|easy].
      apply visit_summary; [easy|].
      pose proof (Z.pow_le_mono_r 2 (i + 1) 7).
      pose proof (cell_spec (interval_of i u)).
      lia.
    Qed.

    Lemma served_follows zs : repeats zs -> served zs ->
      follows (next (rollback S) B (u, level)) zs.
    Proof.
      intros Repeats Served.
      pose proof (inputs_valid _ _ Hfollows) as Valid.
      split; [now apply (repeats_ok z (reach level) input_range origin) | | now apply deep_stays].
      intros x Hscale Reached.
      rewrite <- visited_is_next by easy.
      f_equal.
      now apply (served_is_visited is_lawful eq_refl z (reach level) input_range origin Valid).
    Qed.

    (** The step ends, after a time that depends on the scales at which it acts, and their caps. *)
    Lemma step_ends live most : 0 <= most ->
      (forall scale, In scale live -> In scale (scales M) /\ 2 ^ (snd scale - fst scale) <= most) ->
      (forall zs x σ, repeats zs -> acts zs x σ -> In (fst x) live) ->
      exists zs, repeats zs /\ served zs /\
        size zs <= size origin + 512 * (most + 1) * size (flat_map sites live).
    Proof.
      intros Hmost Caps Live.
      destruct tick_spec as [Positive One].
      pose proof step_is_odd as Odd.
      pose proof step_is_coarse as Hlevel.
      destruct (served_in_the_end is_lawful eq_refl (fun _ _ => eq_refl) z (reach level) input_range
        (fun a b => reach_first level a b Hlevel) origin (inputs_valid _ _ Hfollows)
        live tick (most * one M) Positive) as (zs & Repeats & Served & Few).
      - intros scale [Hscale Cap]%Caps.
        split; [easy|].
        unfold cap.
        rewrite capacity_spec.
        nia.
      - intros zs x σ Repeats Acts.
        split; [now apply (Live zs x σ)|].
        pose proof (acts_within_reach zs x σ (deep_stays zs Repeats) Acts) as Reached.
        apply acts_forecasts, is_valid in Acts as [Hscale _].
        apply (reached_level _ Hscale) in Reached.
        destruct x as [[i j] m].
        now apply errs_by_a_tick.
      - apply own_stays.
      - exists zs.
        split; [easy|].
        split; [easy|].
        rewrite One in Few.
        apply Z.mul_le_mono_pos_l with tick; lia.
    Qed.

    (** Any step ends within 2^20·h·2^h rounds: there are 6h scales, with caps of at most 2^h. *)
    Lemma any_step_ends :
      exists zs, repeats zs /\ served zs /\ size zs <= size origin + 2 ^ 20 * (h * 2 ^ h).
    Proof.
      pose proof (is_deep S) as Deep.
      pose proof (Z.pow_le_mono_r 2 1 h ltac:(lia) ltac:(lia)) as Power.
      set (live := flat_map (fun i => map (pair i) (range (i + 1) h)) (range 1 6)).
      assert (Live : forall i j, In (i, j) live <-> 1 <= i <= 6 /\ i < j <= i + h).
      { intros i j.
        pose proof (in_scales ab (rollback S) false 1 (6 + h) h i j) as Listed.
        cbn [zhang scales] in Listed.
        rewrite Z.add_simpl_r in Listed.
        exact Listed. }
      destruct (step_ends live (2 ^ h)) as (zs & Repeats & Served & Few); [lia | | |].
      - intros [i j] Hscale%Live.
        split; [apply is_scale | apply Z.pow_le_mono_r]; cbn [fst snd]; lia.
      - intros zs x σ Repeats Acts.
        pose proof (acts_within_reach zs x σ (deep_stays zs Repeats) Acts) as Reached.
        apply acts_forecasts, is_valid in Acts as [Hscale _].
        apply (reached_level _ Hscale) in Reached.
        destruct x as [[i j] m].
        apply is_scale in Hscale.
        now apply Live.
      - exists zs.
        split; [easy|].
        split; [easy|].
        enough (size (flat_map sites live) <= 128 * (h * 6)) by nia.
        eapply Z.le_trans; [apply (size_flat_map sites 128)|].
        + intros [i j] [Hi _]%Live.
          rewrite size_sites by (cbn; lia).
          apply (Z.pow_le_mono_r 2 (i + 1) 7); lia.
        + apply Z.mul_le_mono_nonneg_l, (size_flat_map _ h (range 1 6)); [easy|].
          intros i _.
          rewrite size_map, size_range; lia.
    Qed.
  End Step.

  (** Any list of steps can be played from the start. *)
  Lemma steps_end steps : forallb is_step steps = true -> exists zs,
    follows (after (rollback S) steps (fun _ _ => start ab)) zs /\
    size zs <= size steps * (2 ^ 20 * (h * 2 ^ h)).
  Proof.
    induction steps as [|[u level] steps IH] using rev_ind.
    - intros _.
      exists [].
      split; [split; [constructor | reflexivity..] | easy].
    - rewrite forallb_app.
      intros [(origin & Follows & Short)%IH [Hstep _]%andb_prop]%andb_prop.
      destruct (any_step_ends _ u level origin Hstep Follows) as (zs & Repeats & Served & Few).
      exists zs.
      unfold after.
      rewrite fold_left_app, size_app.
      split; [now apply (served_follows _ u level origin)|].
      change (size [_]) with 1.
      lia.
  Qed.
End Inputs.
