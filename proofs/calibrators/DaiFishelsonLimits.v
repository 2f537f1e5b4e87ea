(** The two-phase calibrator obeys the laws, and keeps within its limits. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From Spr Require Import CalibratorLemmas Counting Sums Sites Work Records Length Levels.
Import ListNotations.
Open Scope Z_scope.

Lemma removable_spec m σ z w :
  DaiFishelson.removable m σ z w = true <-> σ = 1 /\ z <= m * w \/ σ = -1 /\ (m + 1) * w <= z.
Proof.
  unfold DaiFishelson.removable.
  lia.
Qed.

Lemma rounded_spec z w m : 0 < w -> m * w <= z <= m * w + w -> let k := DaiFishelson.rounded z w in
  (k = m \/ k = m + 1) /\ 2 * Z.abs (z - k * w) <= w.
Proof.
  intros Hw Hz.
  unfold DaiFishelson.rounded.
  pose proof (Z.div_mod (w - 2 * z) (2 * w) ltac:(lia)).
  pose proof (Z.mod_pos_bound (w - 2 * z) (2 * w) ltac:(lia)).
  cbv zeta.
  split; [|lia].
  assert (m <= - ((w - 2 * z) / (2 * w)) <= m + 1) by nia.
  lia.
Qed.

Section DaiFishelson.
  Variables (s : player) (r : Rollback.reading) (unit τ i0 h : Z).
  Hypotheses (Hs : always_answers s) (Hunit : 1 <= unit) (Hi0 : 1 <= i0) (Hh : 1 <= h <= τ - i0).
  Notation whole := (unit * 2 ^ (τ + 1)).
  Let M := dai_fishelson s r whole i0 h.
  Notation stride := (width whole).

  Lemma in_scales i j :
    In (i, j) (scales M) <-> i = i0 /\ i0 < j <= i0 + h \/ i0 < i < i0 + h /\ j = i0 + h.
  Proof.
    cbn [M dai_fishelson scales].
    rewrite in_app_iff, !in_map_iff.
    split.
    - intros [(? & [=] & ?%in_range)|(? & [=] & ?%in_range)]; lia.
    - intros [[-> ?]|[? ->]]; [left; exists j|right; exists i]; rewrite in_range; split;
        easy || lia.
  Qed.

  Ltac fields := unfold threatens, site_for in *;
    cbn [M dai_fishelson one forecast_at removable amount fst snd] in
    *; unfold DaiFishelson.prob in *.

  Lemma two_phase_lawful : lawful M stride.
  Proof.
    split.
    - exact Hs.
    - fields.
      destruct (double_power τ); lia.
    - apply ordered_app; [apply ordered_map; now right|apply ordered_map; now left|].
      intros a b (? & <- & _)%in_map_iff (? & <- & ?%in_range)%in_map_iff.
      left.
      cbn.
      lia.
    - intros i j H%in_scales.
      fields.
      destruct (width_spec unit τ Hunit i); nia.
    - intros z [i j] H Hz.
      split; [easy|].
      apply in_scales in H.
      apply (interval_holds unit τ Hunit i z); easy || lia.
    - intros [[i j] m] sign [H%in_scales Hm].
      fields.
      pose proof (width_pos unit τ Hunit i ltac:(lia)) as Wide.
      pose proof (widths_fill unit τ Hunit i ltac:(lia)) as Whole.
      destruct (sign =? 1); nia.
    - intros z [i j] σ H%in_scales Hz Hσ.
      fields.
      pose proof (interval_contains unit τ Hunit i z ltac:(lia) ltac:(lia)) as Contains.
      destruct Hσ as [-> | ->]; cbn [Z.eqb Pos.eqb]; lia.
    - intros z [[i j] m] σ [H%in_scales Hm] Hz.
      fields.
      pose proof (width_pos unit τ Hunit i ltac:(lia)) as Wide.
      pose proof (widths_fill unit τ Hunit i ltac:(lia)) as Whole.
      unfold is_sign.
      intros [[-> ?]|[-> ?]]%removable_spec; cbn [Z.eqb Pos.eqb]; nia.
    - intros z [[i j] m] σ [H%in_scales _] Hz [E K].
      fields.
      apply removable_spec.
      pose proof (width_pos unit τ Hunit i ltac:(lia)) as Wide.
      pose proof (interval_contains unit τ Hunit i z ltac:(lia) ltac:(lia)) as Contains.
      destruct (threat_spec _ _ _ E K) as [[-> ?]|[-> ?]]; clear E K; [left|right]; nia.
  Qed.

  Lemma heavy_work zs i j m :
    heavy (M := M) (stride := stride) zs (i, j, m) -> 2 ^ (j + 1) <= work (M := M) zs (i, j, m).
  Proof.
    intros [[H%in_scales _] Heavy].
    unfold cap in Heavy.
    fields.
    rewrite cap_value in Heavy by lia.
    destruct (width_spec unit τ Hunit i) as [? _]; nia.
  Qed.

  (** Rounding gives the nearer end of the input's interval at the level below the last. *)
  Lemma rounding z :
    0 <= z <= whole -> let m := interval whole (i0 + h) z in
    let w := stride (i0 + h) in
    (otherwise M z = m * w \/ otherwise M z = (m + 1) * w) /\ 2 * Z.abs (z - otherwise M z) <= w.
  Proof.
    intros Hz m w.
    cbn [M dai_fishelson otherwise].
    unfold DaiFishelson.rounding_count.
    rewrite Z.mul_1_l.
    fold (stride (i0 + h)) w.
    destruct (rounded_spec z w m) as [[E|E] ?];
      [apply width_spec; lia|apply interval_holds; lia|rewrite E in *; auto..].
  Qed.

  Lemma two_phase_rounds : rounds_well M (2 ^ τ) (stride (i0 + h)).
  Proof.
    pose proof (width_pos unit τ Hunit (i0 + h) ltac:(lia)) as Wide.
    pose proof (widths_fill unit τ Hunit (i0 + h) ltac:(lia)) as Whole.
    split; [lia|].
    intros z zs Hz%Forall_inv _ _.
    destruct (rounding z Hz) as [Ends ?].
    split; [easy|].
    pose proof (interval_in_range unit τ Hunit (i0 + h) z ltac:(lia) ltac:(easy)) as InRange.
    change (one M) with whole.
    destruct Ends as [-> | ->]; nia.
  Qed.

  Let coarse := map (fun k => k * stride i0) (range 0 (2 ^ (i0 + 1) + 1)).
  Let middle (x : site) := [(2 * snd x + 1) * stride (fst (fst x) + 1)].
  Let known zs p := In p coarse \/ exists x, valid M x /\ 2 ^ (i0 + h + 1) <= work (M := M) zs x /\
    In p (middle x).

  (** An interval's ends are on the coarsest grid, or are the middles of cells that have filled. *)
  Lemma ends_known zs z i : 0 <= z <= whole -> i0 <= i -> i <= i0 + h ->
    (forall k, i0 <= k < i -> heavy (M := M) (stride := stride) zs (site_for M z (k, i0 + h))) ->
    known zs (interval whole i z * stride i) /\ known zs ((interval whole i z + 1) * stride i).
  Proof.
    intros Hz Hi.
    pattern i.
    revert i Hi.
    apply Z.le_ind; [now intros ? ? ->|..].
    - intros _ _.
      pose proof (interval_in_range unit τ Hunit i0 z ltac:(lia) ltac:(easy)) as InRange.
      split; left; apply (in_map (fun k => k * stride i0)), in_range; lia.
    - intros i Hi IH Hlast Heavy.
      rewrite <- Z.add_1_r in *.
      destruct IH as [Low High]; [lia|intros; apply Heavy; lia|].
      specialize (Heavy i ltac:(lia)).
      assert (Mid : known zs ((2 * interval whole i z + 1) * stride (i + 1))).
      { right.
        exists (site_for M z (i, i0 + h)).
        split; [apply Heavy|].
        split; [now apply heavy_work|now left]. }
      pose proof (interval_parent unit τ Hunit (i + 1) z ltac:(lia) Hz) as Parent.
      pose proof (width_halves unit τ Hunit (i + 1) ltac:(lia)) as Half.
      rewrite Z.add_simpl_r in Parent, Half.
      rewrite Half in Low, High.
      set (k := interval whole i z) in *.
      assert (interval whole (i + 1) z = 2 * k \/ interval whole (i + 1) z = 2 * k + 1) as [-> | ->]
        by (clear - Parent; Z.div_mod_to_equations; lia); split; try exact Mid;
        [eapply eq_ind; [exact Low|]|eapply eq_ind; [exact High|]]; ring.
  Qed.

  Lemma two_phase_distinct zs : within 0 whole zs -> size zs <= 2 ^ τ ->
    size (forecasts (log_of M zs)) <= Limits.two_phase_forecasts τ i0 h.
  Proof.
    intros H Hsize.
    destruct (double_power i0) as [E ?]; [lia|].
    destruct (double_power (i0 + h)) as [E' ?]; [lia|].
    eapply Z.le_trans;
      [apply (few_offspring two_phase_lawful zs _ coarse middle (2 ^ (i0 + h + 1)) 1)|];
      [apply NoDup_nodup|lia|easy|easy| |].
    - intros p Hp%in_forecasts.
      change (known zs p).
      destruct (forecasts_explained two_phase_lawful (always_coherent two_phase_lawful) zs p H Hp)
        as [([[i j] m] & σ & (z & Hz & [Hij%in_scales _] & [=->] & Earlier) & _ & ->)|
          (z & Hz & -> & Earlier)].
      + destruct (ends_known zs z i Hz) as [Low High];
          [lia|lia|intros; apply Earlier; [apply in_scales|left; cbn]; lia|].
        cbn [M dai_fishelson forecast_at].
        unfold DaiFishelson.prob.
        now destruct (σ =? 1).
      + destruct (ends_known zs z (i0 + h) Hz) as [Low High];
          [lia|lia|intros; apply Earlier, in_scales; lia|].
        now destruct (rounding z Hz) as [[-> | ->] _].
    - unfold coarse, Limits.two_phase_forecasts.
      rewrite size_map, size_range, E, E', !Z.mul_1_l by lia.
      apply Z.add_le_mono_l, Z.div_le_mono; lia.
  Qed.

  Lemma two_phase_used zs i j : within 0 whole zs -> size zs <= 2 ^ τ -> In (i, j) (scales M) ->
    how_many (used (M := M) zs) (sites (i, j)) <= 2 ^ Limits.two_phase_cells τ i0 h i.
  Proof.
    intros H Hsize Hij%in_scales.
    unfold Limits.two_phase_cells.
    destruct (Z.ltb_spec i0 i); [destruct (Z.ltb_spec (i + 1) (τ - i0 - h))|];
      try (apply used_within_level; lia).
    replace (τ - i0 - h) with (τ + 1 - (i0 + h + 1)) by lia.
    apply (used_below two_phase_lawful unit τ τ zs i j (i0 + h)); try easy; try lia;
      [apply in_scales; lia|intros; now apply heavy_work].
  Qed.

  Lemma from_refills zs i j x : 0 <= i <= τ -> i < j <= τ -> size zs <= 2 ^ τ ->
    (cap M (i, j) - one M) * rlen M zs x <= stride i * size zs -> rlen M zs x <= 2 ^ (τ - j).
  Proof.
    intros Hi Hj Hsize Bound.
    pose proof (refill_value unit τ Hunit i j Hi ltac:(lia)) as Refill.
    pose proof (width_pos unit τ Hunit i Hi) as Hw.
    pose proof (power_parts τ j ltac:(lia)) as E.
    pose proof (lower_part_pos τ j ltac:(lia)) as Lower.
    assert (0 <= rlen M zs x) by apply size_nonneg.
    unfold cap in Bound.
    cbn [fst snd] in Bound.
    change (one M) with whole in Bound.
    apply Z.mul_le_mono_pos_l with (2 ^ j * stride i); [lia|].
    apply Z.le_trans with (stride i * size zs); [clear E|clear Bound Refill]; nia.
  Qed.

  Lemma two_phase_short zs i j m : within 0 whole zs -> size zs <= 2 ^ τ -> In (i, j) (scales M) ->
    per_sign M = true ->
    rlen M zs (i, j, m) <= 2 ^ Limits.two_phase_entries τ i0 h i j.
  Proof.
    intros H Hsize Hscale Hsign.
    pose proof Hscale as Hij%in_scales.
    unfold Limits.two_phase_entries.
    destruct (Z.ltb_spec i0 i).
    - assert (Habove : In (i - 1, j) (scales M)) by (apply in_scales; lia).
      replace (τ - i0 - h) with (τ - j) by lia.
      apply (from_refills zs (i - 1)); [lia..|].
      pose proof (two_power_next i ltac:(lia)) as E.
      apply (rlen_bound two_phase_lawful Hsign (i, j) (i - 1, j) (fun m => m / 2)); auto.
      + left.
        cbn.
        lia.
      + intros k [_ Hk].
        split; [easy|].
        cbn [fst snd] in *.
        rewrite Z.sub_add.
        clear - Hk E.
        Z.div_mod_to_equations.
        lia.
      + intros.
        apply interval_parent; cbn [fst]; easy || lia.
      + clear.
        intros a b.
        pose proof (cell_spec a).
        pose proof (cell_spec b).
        intros.
        Z.div_mod_to_equations.
        lia.
      + intros z k σ _ Hz [Eparity K].
        fields.
        apply removable_spec.
        rewrite width_halves by lia.
        pose proof (width_pos unit τ Hunit i ltac:(lia)) as Hw.
        pose proof (interval_contains unit τ Hunit i z ltac:(lia) ltac:(lia)) as Holds.
        assert (Half : k - 1 <= 2 * (k / 2) <= k) by (clear; Z.div_mod_to_equations; lia).
        destruct (threat_spec _ _ _ Eparity K) as [[-> Far]|[-> Far]]; clear - Hw Holds Half Far;
          [left|right]; nia.
    - destruct (Z.eqb_spec j (i0 + 1));
        [pose proof (rlen_within_rounds two_phase_lawful zs (i, j, m) H); lia|].
      assert (Habove : In (i, j - 1) (scales M)) by (apply in_scales; lia).
      replace (τ - j + 1) with (τ - (j - 1)) by lia.
      apply (from_refills zs i); [lia..|].
      apply (rlen_bound two_phase_lawful Hsign (i, j) (i, j - 1) (fun m => m)); auto;
        [right; cbn; lia|intros k [_ ?]; now split|].
      intros z k σ [_ ?] ? ?.
      now apply (removal_first _ _ two_phase_lawful).
  Qed.

  (** The two-phase calibrator obeys the laws, and keeps within its limits. *)
  Theorem two_phase_analysed : analysed τ M (dai_fishelson_limits whole τ i0 h).
  Proof.
    split; [exists stride; exact two_phase_lawful|exact two_phase_rounds|exact two_phase_distinct|
        exact two_phase_used|exact two_phase_short].
  Qed.
End DaiFishelson.
