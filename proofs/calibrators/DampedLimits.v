(** The damped calibrator obeys the laws, and keeps within its limits. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From Spr Require Import DampedForecaster Counting Sums Sites Work Records Length Levels.
Import ListNotations.
Open Scope Z_scope.

(** The forecasts of a level with [count] intervals, in half widths, for k from 0 to count + 1. *)
Definition kth_forecast (count k : Z) : Z := Z.max 0 (Z.min (2 * k - 1) (2 * count)).

Lemma damped_prob_spec m sign count : 0 <= m < count ->
  Damped.prob m sign count = kth_forecast count (if sign =? 1 then m else m + 2).
Proof.
  intros Hm.
  unfold Damped.prob, kth_forecast.
  destruct (sign =? 1); destruct Z.ltb eqn:Clipped; lia.
Qed.

Lemma amount_spec z place w finest one :
  let middle := place * finest + finest / 2 in
  Damped.amount z place w finest one =
  Z.max (Z.max 0 (place * finest - w / 2))
    (Z.min (middle + (z - middle) * (4 * w / finest)) (Z.min ((place + 1) * finest + w / 2) one)).
Proof.
  assert (Larger : forall a b, (if a <? b then b else a) = Z.max a b).
  { intros a b.
    destruct (Z.ltb_spec a b); lia. }
  assert (Smaller : forall a b, (if a <? b then a else b) = Z.min a b).
  { intros a b.
    destruct (Z.ltb_spec a b); lia. }
  unfold Damped.amount, Damped.lowest_amount, Damped.highest_amount.
  now rewrite !Smaller, !Larger.
Qed.

Lemma find_ext {A} (f g : A -> bool) l : (forall x, In x l -> f x = g x) -> find f l = find g l.
Proof.
  induction l as [|x l IH]; intros Same; [easy|].
  cbn [find].
  rewrite Same, IH; auto with datatypes.
Qed.

Section Damped.
  Variables (s : player) (r : Rollback.reading) (unit i0 h : Z).
  Hypotheses (Hunit : 1 <= unit) (Hh : 1 <= i0 <= h).
  Notation whole := (unit * 2 ^ (h + 2 + 1)).
  Let M := damped s r whole i0 h.
  Let stride i := 2 * width whole i.

  Lemma in_scales i j : In (i, j) (scales M) <-> i0 <= i <= h /\ 2 * i <= j <= i + h.
  Proof.
    cbn [M damped scales].
    rewrite in_flat_map.
    split.
    - intros (level & Hi%in_range & (other & [=-> ->] & Hj%in_range)%in_map_iff).
      lia.
    - intros Range.
      exists i.
      split; [|apply in_map]; apply in_range; lia.
  Qed.

  Lemma half_width i : 0 <= i <= h + 1 ->
    width whole i = 2 * width whole (i + 1) /\ 0 < width whole (i + 1).
  Proof.
    intros Hi.
    rewrite <- (width_halves unit (h + 2)), Z.add_simpl_r by lia.
    split; [easy|].
    apply width_spec; lia.
  Qed.

  (** The place of an input decides its interval at each level. *)
  Lemma interval_of_place i z : 0 <= i <= h -> 0 <= z <= whole ->
    interval whole i z = interval whole h z / 2 ^ (h - i).
  Proof.
    intros Hi Hz.
    assert (Coarser : forall d, 0 <= d -> d <= h ->
        interval whole (h - d) z = interval whole h z / 2 ^ d).
    { refine (natlike_ind _ _ _); [now rewrite Z.sub_0_r, Z.div_1_r|].
      intros d Hd IH Within.
      destruct (double_power d Hd) as [Double Positive].
      rewrite <- Z.add_1_r, Z.sub_add_distr, interval_parent, IH, Z.div_div, Double by lia.
      now rewrite (Z.mul_comm 2). }
    rewrite <- Coarser by lia.
    f_equal.
    ring.
  Qed.

  (** An amount is in [0, 1], and within half a width of the input's interval at its level. *)
  Lemma amount_near a z : 0 <= level_of h a <= h -> 0 <= z <= whole ->
    let i := level_of h a in
    let m := interval whole i z in
    0 <= amount M a z <= whole /\
    (2 * m - 1) * width whole (i + 1) <= amount M a z <= (2 * m + 3) * width whole (i + 1).
  Proof.
    intros Hi Hz i m.
    cbn [M damped amount].
    rewrite amount_spec.
    fold i in Hi |- *.
    destruct (half_width i) as [Half Positive]; [lia|].
    pose proof (interval_in_range unit (h + 2) Hunit h z ltac:(lia) ltac:(lia)) as Hplace.
    pose proof (interval_contains unit (h + 2) Hunit h z ltac:(lia) ltac:(lia)) as Holds.
    pose proof (width_pos unit (h + 2) Hunit h ltac:(lia)) as Finest.
    set (place := interval whole h z) in *.
    assert (Inside : m * width whole i <= place * width whole h /\
        (place + 1) * width whole h <= (m + 1) * width whole i).
    { unfold m.
      rewrite interval_of_place, (width_ratio unit (h + 2) Hunit i h) by lia.
      assert (Ratio : 0 < 2 ^ (h - i)) by (apply two_power_pos; lia).
      pose proof (Z.mul_div_le place _ Ratio) as Below.
      pose proof (Z.mul_succ_div_gt place _ Ratio) as Above.
      fold place.
      clear - Below Above Finest.
      nia. }
    assert (Nonneg : 0 <= place * width whole h) by (apply Z.mul_nonneg_nonneg; lia).
    replace (width whole i / 2) with (width whole (i + 1))
      by now rewrite Half, (Z.mul_comm 2), Z.div_mul.
    rewrite Half in Inside.
    generalize (z - (place * width whole h + width whole h / 2)).
    clear - Inside Nonneg Holds Hz Positive Finest.
    lia.
  Qed.

  (** Two inputs of one place lead to the same cell, rule and forecast. *)
  Lemma same_place st z z' : 0 <= z <= whole -> 0 <= z' <= whole ->
    interval whole h z = interval whole h z' ->
    decide M st z = decide M st z' /\ fst (calibrate M st z) = fst (calibrate M st z').
  Proof.
    intros Hz Hz' Place.
    assert (Intervals : forall i j, In (i, j) (scales M) ->
      interval whole i z = interval whole i z').
    { intros i j Hij%in_scales.
      rewrite !(interval_of_place i), Place by lia.
      reflexivity. }
    assert (Sites : forall scale, In scale (scales M) -> site_for M z scale = site_for M z' scale).
    { intros [i j] Same%Intervals.
      now apply (f_equal (pair (i, j))). }
    assert (Decided : decide M st z = decide M st z').
    { unfold decide.
      rewrite (find_ext _ (fun x => removable M x (charge M st x) z') (all_sites M)).
      - rewrite (find_ext _ (fun scale => Cells.has_room (active M st (site_for M z' scale))
          (cap M scale)) (scales M)) by now intros scale ->%Sites.
        destruct (find _ (all_sites M)); [easy|].
        destruct (find _ (scales M)) eqn:Room; [|easy].
        now destruct (find_some _ _ Room) as [->%Sites _].
      - intros x ([i j] & Hscale & Hx)%in_flat_map.
        apply in_sites in Hx as [Scale _]; [|apply in_scales in Hscale; cbn; lia].
        destruct x as [scale m].
        cbn [fst] in Scale.
        subst scale.
        cbn [M damped removable].
        now rewrite (Intervals i j). }
    split; [easy|].
    unfold calibrate.
    rewrite Decided.
    destruct (decide M st z'); [easy..|].
    cbn [M damped otherwise fst].
    now rewrite Place.
  Qed.

  Hypothesis Hs : always_answers s.

  Ltac fields := unfold threatens, site_for, stride in *;
    cbn [M damped one forecast_at removable fst snd] in *.

  (** Forecasts lie half a width outside the interval, so an amount that is up to half a width
      outside its own interval still adds to a record, or takes from it, as its rule means to. *)
  Lemma damped_lawful : lawful M stride.
  Proof.
    split.
    - exact Hs.
    - fields.
      destruct (double_power (h + 2)); lia.
    - apply ordered_blocks; [intros; apply ordered_map; now right|].
      intros i k a b Below (j & <- & _)%in_map_iff (l & <- & _)%in_map_iff.
      now left.
    - intros i j Hij%in_scales.
      fields.
      destruct (width_spec unit (h + 2) Hunit i); nia.
    - intros z [i j] Hij Hz.
      split; [easy|].
      apply in_scales in Hij.
      apply (interval_holds unit (h + 2) Hunit i z); easy || lia.
    - (* Forecasts are in [0, 1]. *)
      intros [[i j] m] sign [Hij%in_scales Hm].
      fields.
      rewrite damped_prob_spec by easy.
      pose proof (widths_fill unit (h + 2) Hunit i ltac:(lia)) as Whole.
      destruct (half_width i) as [Half Positive]; [lia|].
      set (k := kth_forecast _ _).
      assert (Range : 0 <= k <= 2 * 2 ^ (i + 1)) by (unfold k, kth_forecast; lia).
      rewrite Half in Whole.
      clear - Range Whole Positive.
      nia.
    - (* A placement adds to the record. *)
      intros z [i j] σ Hij%in_scales Hz Hσ x.
      destruct (amount_near (Place x) z) as [InRange Near]; [cbn; lia|easy|].
      set (a := amount M _ z) in *.
      unfold x in *.
      fields.
      cbn [level_of] in Near.
      pose proof (interval_in_range unit (h + 2) Hunit i z ltac:(lia) ltac:(lia)) as Hm.
      rewrite damped_prob_spec by easy.
      pose proof (widths_fill unit (h + 2) Hunit i ltac:(lia)) as Whole.
      destruct (half_width i) as [Half Positive]; [lia|].
      rewrite Half in Whole |- *.
      unfold kth_forecast.
      rewrite <- Z.mul_max_distr_nonneg_r, <- Z.mul_min_distr_nonneg_r by lia.
      clear - Near InRange Whole Positive Hσ.
      destruct Hσ as [-> | ->]; cbn [Z.eqb Pos.eqb]; lia.
    - (* A removal takes from it. *)
      intros z [[i j] m] σ [Hij%in_scales Hm] Hz.
      destruct (amount_near (Remove (i, j, m)) z) as [InRange Near]; [cbn; lia|easy|].
      set (a := amount M _ z) in *.
      fields.
      cbn [level_of] in Near.
      rewrite zhang_removable_spec, damped_prob_spec, andb_true_iff, Z.eqb_eq by easy.
      intros [Parity Kills].
      pose proof (widths_fill unit (h + 2) Hunit i ltac:(lia)) as Whole.
      destruct (half_width i) as [Half Positive]; [lia|].
      rewrite Half in Whole.
      unfold kth_forecast, is_sign.
      rewrite <- Z.mul_max_distr_nonneg_r, <- Z.mul_min_distr_nonneg_r by lia.
      destruct (threat_spec _ _ _ Parity Kills) as [[-> Far]|[-> Far]]; cbn [Z.eqb Pos.eqb].
      all: apply (Z.mul_le_mono_pos_r _ _ _ Positive) in Far.
      all: clear - Near InRange Whole Positive Far.
      all: lia.
    - intros z [[i j] m] σ _ _ [Parity Kills].
      fields.
      now rewrite zhang_removable_spec, Parity, Kills, Z.eqb_refl.
  Qed.

  Lemma damped_rounds horizon : rounds_well M horizon (2 * width whole h).
  Proof.
    destruct (half_width h) as [Half Positive]; [lia|].
    split; [lia|].
    intros z zs Hz%Forall_inv _ _.
    destruct (amount_near Neither z) as [_ Near]; [cbn; lia|easy|].
    pose proof (interval_in_range unit (h + 2) Hunit h z ltac:(lia) ltac:(easy)) as Hplace.
    pose proof (widths_fill unit (h + 2) Hunit h ltac:(lia)) as Whole.
    set (a := amount M _ z) in *.
    cbn [M damped otherwise one level_of] in *.
    unfold Damped.centre.
    rewrite Half in Whole |- *.
    clear - Near Hplace Whole Positive.
    split; [lia|nia].
  Qed.

  Lemma heavy_work zs i j m :
    heavy (M := M) (stride := stride) zs (i, j, m) -> 2 ^ j <= work (M := M) zs (i, j, m).
  Proof.
    intros Heavy.
    apply (filling_takes unit (h + 2) damped_lawful); try easy.
    destruct Heavy as [[Hij%in_scales _] _].
    lia.
  Qed.

  Variables (τ : Z) (zs : list Z).
  Hypotheses (Hzs : within 0 whole zs) (Hsize : size zs <= 2 ^ τ).

  Lemma damped_used i j : In (i, j) (scales M) ->
    how_many (used (M := M) zs) (sites (i, j)) <= 2 ^ Limits.damped_cells τ i0 h i.
  Proof.
    intros Hij%in_scales.
    unfold Limits.damped_cells, Limits.spr_cells.
    destruct (Z.ltb_spec i0 i); [|apply used_within_level; lia].
    destruct (Z.ltb_spec (i + 1) (τ - h - i + 2)); [apply used_within_level; lia|].
    replace (τ - h - i + 2) with (τ + 1 - (i - 1 + h)) by ring.
    apply (used_below damped_lawful unit (h + 2) τ zs i j (i - 1 + h)); try easy; try lia.
    - apply in_scales.
      lia.
    - apply heavy_work.
  Qed.

  Lemma damped_short i j m : In (i, j) (scales M) ->
    rlen M zs (i, j, m) <= 2 ^ Limits.damped_entries τ i j.
  Proof.
    intros Hscale.
    pose proof Hscale as Hij%in_scales.
    unfold Limits.damped_entries.
    destruct (Z.eqb_spec j (2 * i)).
    - pose proof (rlen_within_rounds damped_lawful zs (i, j, m) Hzs) as Trivial.
      lia.
    - apply (short_after_a_cap unit (h + 2) damped_lawful); try easy; [lia|].
      apply in_scales.
      lia.
  Qed.

  (** A forecast of level i lies beside the interval of an input that has filled the level above. *)
  Lemma forecast_beside a p : explains (M := M) (stride := stride) zs a p ->
    let i := level_of h a in
    exists z k, 0 <= z <= whole /\ interval whole i z <= k <= interval whole i z + 2 /\
      p = kth_forecast (2 ^ (i + 1)) k * width whole (i + 1) /\
      (i0 < i -> heavy (M := M) (stride := stride) zs (site_for M z (i - 1, i - 1 + h))).
  Proof.
    assert (AtCell : forall x, explains (M := M) (stride := stride) zs (Place x) p ->
        let i := level_of h (Place x) in
        exists z k, 0 <= z <= whole /\ interval whole i z <= k <= interval whole i z + 2 /\
          p = kth_forecast (2 ^ (i + 1)) k * width whole (i + 1) /\
          (i0 < i -> heavy (M := M) (stride := stride) zs (site_for M z (i - 1, i - 1 + h)))).
    { intros [[i j] m] (σ & (z & Hz & [Hij%in_scales Hm] & [=Own] & Earlier) & _ & ->).
      exists z, (if σ =? 1 then m else m + 2).
      cbn [level_of M damped forecast_at].
      rewrite damped_prob_spec by easy.
      split; [easy|].
      split; [destruct (σ =? 1); lia|].
      split; [easy|].
      intros Finer.
      apply Earlier; [apply in_scales|left; cbn]; lia. }
    destruct a as [x|x|]; [apply AtCell..|].
    intros (z & Hz & -> & Filled).
    exists z, (interval whole h z + 1).
    pose proof (interval_in_range unit (h + 2) Hunit h z ltac:(lia) ltac:(easy)) as Hplace.
    cbn [level_of M damped otherwise].
    split; [easy|].
    split; [lia|].
    split.
    - unfold Damped.centre, kth_forecast.
      f_equal.
      lia.
    - intros Finer.
      apply Filled, in_scales.
      lia.
  Qed.

  (** A level has few forecasts: those of its grid, and four below each cell that has filled. *)
  Lemma few_at_level i l : i0 <= i <= h -> NoDup l ->
    (forall p, In p l -> exists a, level_of h a = i /\
      explains (M := M) (stride := stride) zs a p) ->
    size l <= Limits.damped_residuals i (2 ^ Limits.damped_cells τ i0 h i).
  Proof.
    intros Hi Distinct Explained.
    set (kth k := kth_forecast (2 ^ (i + 1)) k * width whole (i + 1)).
    destruct (double_power i) as [Double Positive]; [lia|].
    assert (OnTheGrid : size l <= 2 ^ (i + 1) + 2).
    { rewrite <- (size_range 0 (2 ^ (i + 1) + 2)), <- (size_map kth (range _ _)) by lia.
      apply inj_le, NoDup_incl_length; [easy|].
      intros p (a & Level & (z & k & Hz & Near & -> & _)%forecast_beside)%Explained.
      rewrite Level in *.
      pose proof (interval_in_range unit (h + 2) Hunit i z ltac:(lia) ltac:(easy)) as Hm.
      apply (in_map kth), in_range.
      lia. }
    assert (BelowFull : i0 < i -> size l <= 2 * 2 ^ (τ - h - i + 2)).
    { intros Finer.
      assert (Least : 0 < 2 ^ (i - 1 + h)) by (apply two_power_pos; lia).
      eapply Z.le_trans.
      - apply (few_offspring damped_lawful zs l [] (fun x => map kth (range (2 * snd x) 4))
          (2 ^ (i - 1 + h)) 4); try easy.
        intros p (a & Level & (z & k & Hz & Near & -> & Heavy)%forecast_beside)%Explained.
        rewrite Level in *.
        right.
        exists (site_for M z (i - 1, i - 1 + h)).
        split; [now apply Heavy|].
        split; [now apply heavy_work, Heavy|].
        apply (in_map kth), in_range.
        cbn [site_for fst snd M damped one].
        rewrite interval_parent by (easy || lia).
        clear - Near.
        Z.div_mod_to_equations.
        lia.
      - pose proof (quotient_within_power _ τ (i - 1 + h) ltac:(lia) (conj (size_nonneg zs) Hsize))
          as Few.
        pose proof (twice_power (τ - (i - 1 + h))) as Twice.
        replace (τ - h - i + 2) with (τ - (i - 1 + h) + 1) by ring.
        change (size []) with 0.
        lia. }
    unfold Limits.damped_residuals, Limits.damped_cells, Limits.spr_cells.
    destruct (Z.ltb_spec i0 i); [destruct (Z.ltb_spec (i + 1) (τ - h - i + 2))|].
    all: destruct Z.ltb; lia.
  Qed.
End Damped.

(** The damped calibrator obeys the laws, and keeps within its limits. *)
Theorem damped_analysed s r unit τ i0 h : always_answers s -> 1 <= unit -> 1 <= i0 <= h ->
  let whole := unit * 2 ^ (h + 2 + 1) in
  analysed τ (damped s r whole i0 h) (damped_limits whole τ i0 h).
Proof.
  intros Hs Hunit Hh whole.
  split.
  - eexists.
    now apply damped_lawful.
  - now apply damped_rounds.
  - intros zs _ Hsize.
    apply Z.le_trans with (size zs); [|exact Hsize].
    apply inj_le, Nat.le_trans with (length (map snd (log_of (damped s r whole i0 h) zs))).
    + apply NoDup_incl_length; [apply NoDup_nodup|].
      intros p.
      apply in_forecasts.
    + clear Hsize.
      induction zs as [|z zs IH]; [easy|].
      now apply le_n_S.
  - intros zs i j Hzs Hsize.
    now apply damped_used.
  - intros zs i j m Hzs Hsize Hscale _.
    now apply damped_short.
Qed.
