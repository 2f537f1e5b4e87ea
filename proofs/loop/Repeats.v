(** What repeating one input does, with one record a cell.

    The input first drains each record that it threatens. Then it fills its own cell at each scale
    in turn. We stop it once it is *served*: it has filled the scales that it is meant to *reach*.
    By then each of their boards has had one visit at the input's cell, whatever the caps are. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From Spr Require Import CalibratorLemmas Counting Sums Transcripts Sites Work Records SharedCaps.
Import ListNotations.
Open Scope Z_scope.

(** simulateGame, if the cell is empty. *)
Definition visit {s} (n : Z) reading (p : position s) (c : Z) : position s :=
  if board p c =? 0 then call n reading p c else p.

Lemma sum_falls {A} (g h : A -> Z) l x drop :
  (forall y, In y l -> h y <= g y) -> In x l -> h x + drop <= g x -> sum h l + drop <= sum g l.
Proof.
  intros Below (before & after & ->)%in_split Falls.
  rewrite !sum_app, !sum_cons.
  assert (sum h before <= sum g before) by (apply sum_le; auto with datatypes).
  assert (sum h after <= sum g after) by (apply sum_le; auto with datatypes).
  lia.
Qed.

Section Repeats.
  Context {M stride} (Hlawful : lawful M stride) (Hshared : per_sign M = false).
  Hypothesis Hwhole : forall a z, amount M a z = z.
  Notation inputs_ok := (within 0 (one M)).
  Notation bias := (bias M).
  Notation games zs := (game M (memory_after M zs)).

  Variables (z : Z) (reach : Z * Z -> bool).
  Hypothesis Hz : 0 <= z <= one M.
  Hypothesis reach_first : forall a b, In a (scales M) -> In b (scales M) ->
    reach a = true -> reach b = false -> precedes a b.

  Definition served (zs : list Z) : Prop := forall scale, In scale (scales M) ->
    reach scale = true -> cap M scale <= Z.abs (bias zs (site_for M z scale)).

  (** The round forecasts the sign σ of the site [x]. *)
  Record forecasts_at (zs : list Z) (x : site) (σ : Z) : Prop := {
    is_valid : valid M x;
    is_a_sign : is_sign σ;
    forecast_made : predict M zs z = forecast_at M x σ;
    bias_made : forall y,
      bias (z :: zs) y = bias zs y + if same y x then z - forecast_at M x σ else 0 }.

  (** A round that comes before the input is served. *)
  Inductive acts (zs : list Z) (x : site) (σ : Z) : Prop :=
  | drains
      (made : forecasts_at zs x σ)
      (is_threatened : removable M x σ z = true)
      (is_large : one M < σ * bias zs x)
      (no_call : games (z :: zs) = games zs)
  | fills
      (made : forecasts_at zs x σ)
      (is_own : x = site_for M z (fst x))
      (is_reached : reach (fst x) = true)
      (is_not_full : Z.abs (bias zs x) < cap M (fst x))
      (is_its_sign : σ = sign_after M (z :: zs) x)
      (may_call : games (z :: zs) = game M (signed M (memory_after M zs) x)).

  Lemma acts_forecasts zs x σ : acts zs x σ -> forecasts_at zs x σ.
  Proof. now destruct 1. Qed.

  Lemma booked_forecasts zs x σ gain : booked (M := M) zs z x σ gain -> forecasts_at zs x σ.
  Proof.
    intros Booked.
    pose proof (booked_bias Hshared _ _ _ _ _ Booked) as Bias.
    destruct Booked.
    split; [easy..|].
    unfold amount_of in own_error.
    rewrite Hwhole in own_error.
    now rewrite <- own_forecast, own_error.
  Qed.

  (** Until an input is served, its next round acts on some cell. *)
  Lemma acts_or_served zs : inputs_ok zs -> served zs \/ exists x σ, acts zs x σ.
  Proof.
    intros Hzs.
    destruct (round_cases Hlawful zs z (Forall_cons _ Hz Hzs)) as [x σ gain | x σ gain |].
    - right.
      exists x, σ.
      rewrite (active_bias Hshared) in was_large.
      apply drains; eauto using booked_forecasts.
    - unfold full in *.
      setoid_rewrite (active_bias Hshared) in earlier_full.
      rewrite (active_bias Hshared) in has_room.
      destruct (reach (fst x)) eqn:Reached.
      + right.
        exists x, σ.
        apply fills; eauto using booked_forecasts; [lia|].
        unfold sign_after, sign_on.
        now rewrite new_games.
      + left.
        intros scale Hscale Inside.
        destruct is_booked.
        apply (earlier_full scale Hscale), reach_first; [easy | apply site_valid | easy..].
    - left.
      intros scale Full%all_full _.
      now rewrite <- (active_bias Hshared).
  Qed.

  Variable origin : list Z.
  Hypothesis Horigin : inputs_ok origin.

  Inductive repeats : list Z -> Prop :=
  | not_yet : repeats origin
  | once_more zs x σ : repeats zs -> acts zs x σ -> repeats (z :: zs).

  Lemma repeats_ok zs : repeats zs -> inputs_ok zs.
  Proof. induction 1; [easy | now constructor]. Qed.

  Lemma repeats_size zs : repeats zs -> zs = origin \/ size origin < size zs.
  Proof.
    induction 1 as [|zs x σ _ [->|Longer] _]; rewrite ?size_cons; auto with zarith.
  Qed.

  (** ** The boards *)

  (** The board of [y] after a visit, if the input reaches that board. *)
  Definition visited (y : site) : position (labels M) :=
    let own := site_for M z (fst y) in
    let p := games origin (board_name y) in
    if reach (fst y) && same (board_name y) (board_name own)
    then visit (2 ^ fst (fst y)) (reading M) p (Cells.cell_of (snd own)) else p.

  Lemma visited_own x : valid M x -> x = site_for M z (fst x) -> reach (fst x) = true ->
    visited x = game M (signed M (memory_after M origin) x) (board_name x).
  Proof.
    intros Hx Own Reached.
    unfold visited, visit, signed, sign_on.
    rewrite <- Own, Reached, same_refl.
    destruct (_ =? 0); cbn [game]; now rewrite ?same_refl.
  Qed.

  Lemma visited_signed x : valid M x -> x = site_for M z (fst x) -> reach (fst x) = true ->
    is_sign (board (visited x) (Cells.cell_of (snd x))).
  Proof.
    intros Hx Own Reached.
    rewrite visited_own by easy.
    now apply (signed_sign Hlawful), (always_played Hlawful).
  Qed.

  Lemma visited_by_name x y : board_name y = board_name x -> visited y = visited x.
  Proof.
    intros Name.
    unfold visited.
    now rewrite Name, (f_equal fst Name : fst y = fst x).
  Qed.

  (** A board is visited at most once, because the visit leaves a sign in the input's cell. *)
  Lemma visited_or_not zs y : repeats zs ->
    games zs (board_name y) = games origin (board_name y) \/ games zs (board_name y) = visited y.
  Proof.
    induction 1 as [|zs x σ _ IH Acts]; [now left|].
    destruct Acts as [|Hx%is_valid]; [now rewrite no_call|].
    rewrite may_call.
    unfold signed.
    destruct (Z.eqb_spec (sign_on M (memory_after M zs) x) 0) as [Empty|]; [|easy].
    cbn [game].
    destruct (same_spec (board_name y) (board_name x)) as [Name|]; [right | easy].
    rewrite Name, (visited_by_name x y Name) in *.
    unfold sign_on in Empty.
    destruct IH as [Untouched|Visited].
    - rewrite Untouched in *.
      unfold visited, visit.
      now rewrite <- is_own, is_reached, same_refl, Empty.
    - rewrite Visited in Empty.
      destruct (visited_signed x); lia || easy.
  Qed.

  Lemma signed_is_visited zs y : repeats zs ->
    (reach (fst y) = true -> sign_after M zs (site_for M z (fst y)) <> 0) ->
    games zs (board_name y) = visited y.
  Proof.
    intros [Untouched|]%(visited_or_not zs y) Signed; [|easy].
    unfold visited, visit.
    destruct (reach (fst y)); [|easy].
    destruct (same_spec (board_name y) (board_name (site_for M z (fst y)))) as [Name|]; [|easy].
    unfold sign_after, sign_on in Signed.
    rewrite <- Name, Untouched in Signed.
    specialize (Signed eq_refl).
    apply Z.eqb_neq in Signed.
    now rewrite Signed.
  Qed.

  (** A served input has filled its cell, whose record therefore has the cell's sign. *)
  Lemma served_sign zs scale : inputs_ok zs -> served zs -> In scale (scales M) ->
    reach scale = true -> let x := site_for M z scale in
    is_sign (sign_after M zs x) /\ 2 * one M <= sign_after M zs x * bias zs x.
  Proof.
    intros Hzs Served Hscale Reached x.
    pose proof (located _ _ Hlawful z scale Hscale Hz : valid M x) as Hx.
    pose proof (Served scale Hscale Reached : cap M (fst x) <= Z.abs (bias zs x)) as Full.
    pose proof (cap_large Hlawful x Hx).
    pose proof (one_pos _ _ Hlawful).
    unfold is_sign.
    rewrite (large_has_sign Hlawful Hshared zs Hzs x (Z.sgn (bias zs x))); try easy.
    all: unfold is_sign; lia.
  Qed.

  Lemma served_is_visited zs y : repeats zs -> served zs -> In (fst y) (scales M) ->
    games zs (board_name y) = visited y.
  Proof.
    intros Repeats Served Hscale.
    apply signed_is_visited; [easy|].
    intros Reached.
    destruct (served_sign zs (fst y)) as [[Sign|Sign] _]; auto using repeats_ok; now rewrite Sign.
  Qed.

  (** ** The number of rounds *)

  Variables (live : list (Z * Z)) (least most : Z).
  Hypothesis Hleast : 0 < least.
  Hypothesis live_scales : forall scale, In scale live -> In scale (scales M) /\
    cap M scale <= most.
  Hypothesis stays_live : forall zs x σ, repeats zs -> acts zs x σ ->
    In (fst x) live /\ least <= Z.abs (z - forecast_at M x σ).
  Hypothesis own_stays : forall scale σ, removable M (site_for M z scale) σ z = false.

  (** How far a record is from where the input would leave it. *)
  Definition distance (zs : list Z) (x : site) : Z :=
    if same x (site_for M z (fst x))
    then most + one M - Z.sgn (board (visited x) (Cells.cell_of (snd x))) * bias zs x
    else Z.abs (bias zs x).

  Lemma distance_range zs x : repeats zs -> In x (flat_map sites live) ->
    0 <= distance zs x <= 2 * (most + one M).
  Proof.
    intros Hzs%repeats_ok (scale & [Hscale Cap]%live_scales & Site)%in_flat_map.
    apply in_sites in Site as [<- Interval]; [|now apply (level_nonneg Hlawful)].
    pose proof (bias_capped Hlawful Hshared zs x Hzs (conj Hscale Interval)).
    unfold distance.
    destruct same; lia.
  Qed.

  Lemma filled_sign zs x σ : repeats (z :: zs) -> x = site_for M z (fst x) -> is_sign σ ->
    σ = sign_after M (z :: zs) x -> board (visited x) (Cells.cell_of (snd x)) = σ.
  Proof.
    intros Repeats Own Hσ Sign.
    rewrite <- (signed_is_visited (z :: zs) x Repeats); [easy|].
    rewrite <- Own, <- Sign.
    destruct Hσ; lia.
  Qed.

  (** Each round takes one record at least [least] nearer. *)
  Lemma distance_falls zs x σ : repeats zs -> acts zs x σ ->
    distance (z :: zs) x + least <= distance zs x.
  Proof.
    intros Repeats Acts.
    destruct (stays_live zs x σ Repeats Acts) as [_ Step].
    pose proof (once_more zs x σ Repeats Acts) as Next.
    unfold distance.
    destruct Acts as [[Hx Hσ _ Bias]|[Hx Hσ _ Bias]]; rewrite Bias, same_refl.
    - (* The record is drained, and does not pass 0. *)
      destruct (same_spec x (site_for M z (fst x))) as [Own|].
      { now rewrite Own, own_stays in is_threatened. }
      destruct (removal_takes _ _ Hlawful z x σ Hx Hz is_threatened) as [_ Takes].
      rewrite Hwhole in Takes.
      pose proof (forecast_range _ _ Hlawful x σ Hx) as Range.
      set (p := forecast_at M x σ) in *.
      clear - Takes Range Step is_large Hσ Hz.
      destruct Hσ; subst σ; lia.
    - (* The record is filled, in the direction of its sign. *)
      pose proof (placement_adds _ _ Hlawful z (fst x) σ (valid_scale Hx) Hz Hσ) as Adds.
      cbv zeta in Adds.
      rewrite Hwhole in Adds.
      rewrite <- is_own in *.
      rewrite same_refl, (filled_sign zs x σ) by easy.
      set (p := forecast_at M x σ) in *.
      clear - Adds Step Hσ.
      destruct Hσ; subst σ; lia.
  Qed.

  Lemma total_distance zs : repeats zs ->
    sum (distance zs) (flat_map sites live) + least * (size zs - size origin) <=
    sum (distance origin) (flat_map sites live).
  Proof.
    induction 1 as [|zs x σ Repeats IH Acts]; [lia|].
    pose proof (distance_falls zs x σ Repeats Acts) as Falls.
    destruct (acts_forecasts zs x σ Acts) as [[Hscale Interval] _ _ Bias].
    rewrite size_cons.
    apply (sum_falls _ _ (flat_map sites live)) in Falls as Total; [lia| |].
    - intros y _.
      destruct (same_spec y x) as [->|Other]; [lia|].
      unfold distance.
      rewrite Bias.
      destruct (same_spec y x); [easy | now rewrite Z.add_0_r].
    - apply in_flat_map.
      exists (fst x).
      split; [now apply (stays_live zs x σ)|].
      now apply in_sites; [apply (level_nonneg Hlawful)|].
  Qed.

  (** The repeats end soon, since the distances start small and never fall below 0. *)
  Lemma repeats_few zs : repeats zs ->
    least * (size zs - size origin) <= 2 * (most + one M) * size (flat_map sites live).
  Proof.
    intros Repeats.
    pose proof (total_distance zs Repeats).
    assert (0 <= sum (distance zs) (flat_map sites live)).
    { apply sum_nonneg.
      intros x Hx.
      now apply distance_range. }
    enough (sum (distance origin) (flat_map sites live) <=
      sum (fun _ => 2 * (most + one M)) (flat_map sites live)) by (rewrite sum_const in *; lia).
    apply sum_le.
    intros x Hx.
    apply distance_range; [constructor | easy].
  Qed.

  (** So the input is served in the end. *)
  Lemma served_in_the_end : exists zs, repeats zs /\ served zs /\
    least * (size zs - size origin) <= 2 * (most + one M) * size (flat_map sites live).
  Proof.
    assert (Either : forall k, 0 <= k ->
      exists zs, repeats zs /\ (served zs \/ size zs - size origin = k)).
    { apply natlike_ind.
      - exists origin.
        split; [constructor | lia].
      - intros k _ (zs & Repeats & [Served|Size]); [eauto|].
        destruct (acts_or_served zs (repeats_ok zs Repeats)) as [Served|(x & σ & Acts)]; [eauto|].
        exists (z :: zs).
        rewrite size_cons.
        split; [now apply (once_more zs x σ) | lia]. }
    set (budget := 2 * (most + one M) * size (flat_map sites live)).
    destruct (Either (Z.abs budget + 1)) as (zs & Repeats & Ended); [lia|].
    pose proof (repeats_few zs Repeats : _ <= budget) as Few.
    destruct Ended as [Served|Size]; [now exists zs | nia].
  Qed.
End Repeats.
