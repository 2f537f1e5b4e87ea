(** SPR-Calibration (Algorithm 1) obeys the laws, and keeps within its limits. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From Spr Require Import CalibratorLemmas Counting Sums Sites Work Records Length Levels.
Import ListNotations.
Open Scope Z_scope.

Lemma prob_spec m sign count :
  Zhang.prob m sign count = if sign =? 1 then Z.max 0 (m - 1) else Z.min (m + 2) count.
Proof.
  unfold Zhang.prob.
  destruct (sign =? 1); destruct Z.ltb eqn:?; lia.
Qed.

Section Zhang.
  Variables (s : player) (r : Rollback.reading) (both : bool) (unit τ h : Z).
  Hypotheses (Hs : always_answers s) (Hunit : 1 <= unit) (Hh : 1 <= h < τ).
  Notation whole := (unit * 2 ^ (τ + 1)).
  Let M := zhang s r both whole τ h.
  Let stride i := 2 * width whole i.

  Lemma in_scales i j : In (i, j) (scales M) <-> 1 <= i <= τ - h /\ i < j <= i + h.
  Proof.
    cbn [M zhang scales].
    rewrite in_flat_map.
    split.
    - intros (? & ?%in_range & (? & [=-> ->] & ?%in_range)%in_map_iff).
      lia.
    - intros.
      exists i.
      split; [|apply in_map]; apply in_range; lia.
  Qed.

  Ltac fields := unfold threatens, site_for, stride in *;
    cbn [M zhang one forecast_at removable amount fst snd] in
    *.

  (** Algorithm 1 obeys the laws that the lemmas about records and transcripts assume. *)
  Lemma zhang_lawful : lawful M stride.
  Proof.
    split.
    - exact Hs.
    - fields.
      destruct (double_power τ); lia.
    - (* The scales are tried in order. *)
      apply ordered_blocks; [intros; apply ordered_map; now right|].
      intros i k a b ? (? & <- & _)%in_map_iff (? & <- & _)%in_map_iff.
      now left.
    - intros i j H%in_scales.
      fields.
      destruct (width_spec unit τ Hunit i); nia.
    - (* Each input has a site at each scale. *)
      intros z [i j] H Hz.
      split; [easy|].
      apply in_scales in H.
      apply (interval_holds unit τ Hunit i z); easy || lia.
    - (* Forecasts are in [0, 1]. *)
      intros [[i j] m] sign [H%in_scales Hm].
      fields.
      rewrite prob_spec.
      pose proof (width_pos unit τ Hunit i ltac:(lia)) as Wide.
      pose proof (widths_fill unit τ Hunit i ltac:(lia)) as Whole.
      destruct (sign =? 1); nia.
    - (* A placement adds to its record. *)
      intros z [i j] σ H%in_scales Hz Hσ.
      fields.
      rewrite prob_spec.
      pose proof (width_pos unit τ Hunit i ltac:(lia)) as Wide.
      pose proof (widths_fill unit τ Hunit i ltac:(lia)) as Whole.
      pose proof (interval_in_range unit τ Hunit i z ltac:(lia) ltac:(lia)) as InRange.
      pose proof (interval_contains unit τ Hunit i z ltac:(lia) ltac:(lia)) as Contains.
      destruct Hσ as [-> | ->]; cbn [Z.eqb Pos.eqb]; nia.
    - (* A removal takes from it. *)
      intros z [[i j] m] σ [H%in_scales Hm] Hz.
      fields.
      rewrite zhang_removable_spec, prob_spec, andb_true_iff, Z.eqb_eq.
      intros [E K].
      pose proof (width_pos unit τ Hunit i ltac:(lia)) as Wide.
      pose proof (widths_fill unit τ Hunit i ltac:(lia)) as Whole.
      pose proof (interval_in_range unit τ Hunit i z ltac:(lia) ltac:(lia)) as InRange.
      pose proof (interval_contains unit τ Hunit i z ltac:(lia) ltac:(lia)) as Contains.
      unfold is_sign.
      destruct (threat_spec _ _ _ E K) as [[-> ?]|[-> ?]]; cbn [Z.eqb Pos.eqb]; clear E K; nia.
    - (* A sign that a call would erase can be removed from. *)
      intros z [[i j] m] σ _ _ [E K].
      fields.
      now rewrite zhang_removable_spec, E, K, Z.eqb_refl.
  Qed.

  Lemma heavy_work zs i j m :
    heavy (M := M) (stride := stride) zs (i, j, m) -> 2 ^ j <= work (M := M) zs (i, j, m).
  Proof.
    intros Heavy.
    apply (filling_takes unit τ zhang_lawful); try easy.
    destruct Heavy as [[Hij%in_scales _] _].
    lia.
  Qed.

  (** The last scale cannot fill within the horizon. *)
  Lemma zhang_rounds : rounds_well M (2 ^ τ) 0.
  Proof.
    split; [easy|].
    intros z zs H Hsize D.
    exfalso.
    inversion_clear H as [|? ? Hz Hzs].
    pose proof (decide_spec zhang_lawful (memory_after M zs) z Hz) as Fulls.
    rewrite D in Fulls.
    assert (Last : In (τ - h, τ) (scales M)) by (apply in_scales; lia).
    pose proof (located _ _ zhang_lawful z _ Last Hz) as Hx.
    pose proof (heavy_work zs _ _ _ (conj Hx (Z.le_trans _ _ _ (Fulls _ Last)
        (record_within_work zhang_lawful (always_coherent zhang_lawful) zs _ _ Hzs Hx))))
      as Many.
    pose proof (work_total (M := M) zs [site_for M z (τ - h, τ)] ltac:(now repeat constructor))
      as Few.
    rewrite sum_cons in Few.
    change (sum _ []) with 0 in Few.
    unfold site_for in Few.
    rewrite size_cons in Hsize.
    lia.
  Qed.

  (** Lemma 2. The levels up to L share one grid, and each full cell from there on adds four
      forecasts. *)
  Lemma zhang_distinct zs : within 0 whole zs -> size zs <= 2 ^ τ ->
    size (forecasts (log_of M zs)) <= Limits.spr_forecasts τ h.
  Proof.
    intros H Hsize.
    unfold Limits.spr_forecasts.
    set (L := (τ - h + 1) / 2).
    assert (HL : 1 <= L <= τ - h) by (unfold L; Z.div_mod_to_equations; lia).
    clearbody L.
    set (children (x : site) :=
        flat_map (fun m => map (forecast_at M (fst (fst x) + 1, 0, m)) [1; -1]) [2 * snd x;
        2 * snd x + 1]).
    eapply Z.le_trans;
      [apply (few_offspring zhang_lawful zs _
        (map (fun k => k * width whole L) (range 0 (2 ^ (L + 1) + 1))) children (2 ^ (h + L)) 4)|];
      [apply NoDup_nodup|apply Z.pow_pos_nonneg; lia|easy|easy| |].
    - intros p Hp%in_forecasts.
      pose proof (forecasts_in_range zhang_lawful zhang_rounds zs H Hsize) as Range.
      unfold within in Range.
      rewrite Forall_forall in Range.
      specialize (Range p Hp).
      destruct (forecasts_explained zhang_lawful (always_coherent zhang_lawful) zs p H Hp)
        as [([[i j] m] & σ & (z & Hz & [Hij%in_scales _] & [=Em] & Earlier) & Hσ & ->)|
          (z & _ & -> & _)]; [|cbn in Range; lia].
      destruct (Z_le_dec i L).
      + (* A coarse level. *)
        left.
        fields.
        rewrite (width_ratio unit τ Hunit i L), Z.mul_assoc in * by lia.
        apply (in_map (fun k => k * width whole L)), in_range.
        pose proof (width_spec unit τ Hunit L) as Width.
        nia.
      + (* A fine level, which lies below a full cell. *)
        right.
        specialize (Earlier (i - 1, i - 1 + h) ltac:(apply in_scales; lia) ltac:(left; cbn; lia)).
        exists (site_for M z (i - 1, i - 1 + h)).
        split; [apply Earlier|].
        split.
        * eapply Z.le_trans; [|apply heavy_work, Earlier].
          apply Z.pow_le_mono_r; lia.
        * unfold children, site_for.
          cbn [fst snd].
          change (one M) with whole in *.
          rewrite Z.sub_add, interval_parent, <- Em by lia.
          apply in_flat_map.
          exists m.
          split; [cbn [In]; Z.div_mod_to_equations; lia|].
          apply (in_map (forecast_at M (i, 0, m)) _ σ).
          destruct Hσ; cbn [In]; auto.
    - (* The count. *)
      destruct (double_power L) as [E ?]; [lia|].
      rewrite size_map, size_range by lia.
      pose proof (quotient_within_power _ τ (h + L) ltac:(lia) (conj (size_nonneg zs) Hsize)).
      replace (τ - h - L) with (τ - (h + L)) by lia.
      lia.
  Qed.

  Lemma zhang_used zs i j : within 0 whole zs -> size zs <= 2 ^ τ -> In (i, j) (scales M) ->
    how_many (used (M := M) zs) (sites (i, j)) <= 2 ^ Limits.spr_cells τ h i.
  Proof.
    intros H Hsize Hij%in_scales.
    unfold Limits.spr_cells.
    destruct (Z.ltb_spec (i + 1) (τ - h - i + 2)); [apply used_within_level; lia|].
    destruct (Z.eq_dec i 1);
      [replace (τ - h - i + 2) with (i + 1) by lia; apply used_within_level; lia|].
    replace (τ - h - i + 2) with (τ + 1 - (i - 1 + h)) by lia.
    apply (used_below zhang_lawful unit τ τ zs i j (i - 1 + h)); try easy; try lia;
      [apply in_scales; lia|intros; now apply heavy_work].
  Qed.

  Lemma zhang_short zs i j m :
    within 0 whole zs -> size zs <= 2 ^ τ -> In (i, j) (scales M) -> both = true ->
    rlen M zs (i, j, m) <= 2 ^ Limits.spr_entries τ i j.
  Proof.
    intros H Hsize Hscale Hsign.
    pose proof Hscale as Hij%in_scales.
    unfold Limits.spr_entries.
    destruct (Z.eqb_spec j (i + 1));
      [pose proof (rlen_within_rounds zhang_lawful zs (i, j, m) H); lia|].
    apply (short_after_a_cap unit τ zhang_lawful); try easy; [lia|].
    apply in_scales.
    lia.
  Qed.

  (** Algorithm 1 obeys the laws, and keeps within its limits. *)
  Theorem zhang_analysed : analysed τ M (zhang_limits τ h).
  Proof.
    split; [exists stride; exact zhang_lawful|exact zhang_rounds|exact zhang_distinct|
        exact zhang_used| exact zhang_short].
  Qed.
End Zhang.

(** The explicit number of forecasts is at most 6·2^((τ−h)/2) + 1. *)
Lemma forecasts_in_closed_form τ h :
  1 <= h < τ -> (Limits.spr_forecasts τ h - 1) ^ 2 <= 36 * 2 ^ (τ - h).
Proof.
  intros.
  unfold Limits.spr_forecasts.
  set (L := (τ - h + 1) / 2).
  assert (HL : 1 <= L /\ (τ - h - L = L \/ L = τ - h - L + 1))
    by (unfold L; Z.div_mod_to_equations; lia).
  clearbody L.
  pose proof (power_parts (τ - h) L ltac:(lia)) as ->.
  pose proof (upper_part_pos (τ - h) L ltac:(lia)) as Upper.
  pose proof (lower_part_pos (τ - h) L ltac:(lia)) as Lower.
  set (k := τ - h - L) in *.
  destruct HL as [? [-> | E]]; [nia|].
  clearbody k.
  subst L.
  destruct (double_power k); nia.
Qed.
