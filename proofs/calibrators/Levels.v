(** The intervals of the levels up to τ, and what must be shown of a calibrator. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From Spr Require Import CalibratorLemmas Counting Sums Sites Work Records Length.
Import ListNotations.
Open Scope Z_scope.

Lemma power_split a b : 0 <= b <= a -> 2 ^ a = 2 ^ (a - b) * 2 ^ b /\ 0 < 2 ^ (a - b) /\ 0 < 2 ^ b.
Proof.
  intros.
  rewrite <- Z.pow_add_r, Z.sub_add by lia.
  repeat split; apply Z.pow_pos_nonneg; lia.
Qed.

Lemma power_parts a b : 0 <= b <= a -> 2 ^ a = 2 ^ (a - b) * 2 ^ b.
Proof. apply power_split. Qed.

Lemma upper_part_pos a b : 0 <= b <= a -> 0 < 2 ^ (a - b).
Proof. apply power_split. Qed.

Lemma lower_part_pos a b : 0 <= b <= a -> 0 < 2 ^ b.
Proof. apply power_split. Qed.

(** A negative power of 2 is 0. *)
Lemma quotient_within_power size τ e : 0 <= e -> 0 <= size <= 2 ^ τ -> size / 2 ^ e <= 2 ^ (τ - e).
Proof.
  intros He Hsize.
  destruct (Z_le_dec e τ) as [Within|Beyond].
  - pose proof (power_parts τ e ltac:(lia)) as Split.
    pose proof (lower_part_pos τ e ltac:(lia)) as Positive.
    apply Z.div_le_upper_bound; lia.
  - pose proof (Z.pow_lt_mono_r 2 τ e) as Larger.
    rewrite Z.div_small by lia.
    now apply Z.pow_nonneg.
Qed.

Lemma twice_power e : 2 * 2 ^ e <= 2 ^ (e + 1).
Proof.
  destruct (Z_le_dec 0 e) as [Nonneg|Negative].
  - destruct (double_power e Nonneg); lia.
  - rewrite Z.pow_neg_r by lia.
    now apply Z.pow_nonneg.
Qed.

Section Levels.
  Variables (unit τ : Z).
  Hypothesis Hunit : 1 <= unit.
  Notation one := (unit * 2 ^ (τ + 1)).
  Set Default Proof Using "All".

  Lemma width_value i : 0 <= i <= τ -> width one i = unit * 2 ^ (τ - i).
  Proof.
    intros.
    unfold width.
    pose proof (power_parts (τ + 1) (i + 1) ltac:(lia)) as ->.
    pose proof (lower_part_pos (τ + 1) (i + 1) ltac:(lia)) as Lower.
    rewrite Z.mul_assoc, Z.div_mul by lia.
    do 2 f_equal.
    lia.
  Qed.

  Lemma width_spec i :
    0 <= i <= τ -> 0 < width one i /\ one = width one i * 2 ^ (i + 1) /\ 2 <= 2 ^ (i + 1).
  Proof.
    intros.
    rewrite width_value by easy.
    pose proof (power_parts (τ + 1) (i + 1) ltac:(lia)) as E.
    pose proof (upper_part_pos (τ + 1) (i + 1) ltac:(lia)) as Upper.
    replace (τ + 1 - (i + 1)) with (τ - i) in * by lia.
    destruct (double_power i); lia.
  Qed.

  Lemma width_pos i : 0 <= i <= τ -> 0 < width one i.
  Proof. apply width_spec. Qed.

  Lemma widths_fill i : 0 <= i <= τ -> one = width one i * 2 ^ (i + 1).
  Proof. apply width_spec. Qed.

  Lemma width_ratio i k : 0 <= i <= k -> k <= τ -> width one i = 2 ^ (k - i) * width one k.
  Proof.
    intros.
    rewrite !width_value by lia.
    pose proof (power_parts (τ - i) (τ - k) ltac:(lia)) as ->.
    replace (τ - i - (τ - k)) with (k - i) by lia.
    ring.
  Qed.

  Lemma width_halves i : 1 <= i <= τ -> width one (i - 1) = 2 * width one i.
  Proof.
    intros.
    rewrite (width_ratio _ i) by lia.
    now replace (i - (i - 1)) with 1 by lia.
  Qed.

  Lemma interval_holds i z :
    0 <= i <= τ -> 0 <= z <= one -> let m := interval one i z in
    let w := width one i in
    0 <= m < 2 ^ (i + 1) /\ m * w <= z <= m * w + w /\ (z < m * w + w \/ m = 2 ^ (i + 1) - 1).
  Proof.
    intros Width%width_spec Hz.
    apply interval_spec; lia.
  Qed.

  Lemma interval_in_range i z :
    0 <= i <= τ -> 0 <= z <= one -> 0 <= interval one i z < 2 ^ (i + 1).
  Proof. apply interval_holds. Qed.

  Lemma interval_contains i z :
    0 <= i <= τ -> 0 <= z <= one ->
    interval one i z * width one i <= z <= interval one i z * width one i + width one i.
  Proof. apply interval_holds. Qed.

  Lemma interval_parent i z :
    1 <= i <= τ -> 0 <= z <= one -> interval one (i - 1) z = interval one i z / 2.
  Proof.
    intros Hi Hz.
    pose proof (interval_holds i z ltac:(lia) Hz) as Fine.
    pose proof (interval_holds (i - 1) z ltac:(lia) Hz) as Coarse.
    cbv zeta in *.
    rewrite width_halves, Z.sub_add in Coarse by easy.
    pose proof (two_power_next i ltac:(lia)) as E.
    rewrite E in Fine.
    pose proof (width_pos i ltac:(lia)) as Hw.
    clear E Hz.
    set (m := interval one i z) in *.
    set (k := interval one (i - 1) z) in *.
    set (w := width one i) in *.
    set (n := 2 ^ i) in *.
    clearbody m k w n.
    assert (2 * k <= m) by nia.
    assert (m <= 2 * k + 1) by nia.
    Z.div_mod_to_equations.
    lia.
  Qed.

  Lemma cap_value i j :
    0 <= i <= τ -> i <= j -> Cells.capacity i j * one = 2 ^ (j + 1) * width one i.
  Proof.
    intros Hi Hj.
    pose proof (widths_fill i Hi) as E.
    rewrite capacity_spec.
    set (w := width one i) in *.
    rewrite E.
    pose proof (power_parts (j + 1) (i + 1) ltac:(lia)) as ->.
    replace (j + 1 - (i + 1)) with (j - i) by lia.
    ring.
  Qed.

  (** Refilling a cell from 1 takes at least half of its cap. *)
  Lemma refill_value i j :
    0 <= i <= τ -> i < j -> 2 ^ j * width one i <= Cells.capacity i j * one - one.
  Proof.
    intros Hi Hj.
    rewrite cap_value by lia.
    pose proof (width_pos i Hi) as Wide.
    pose proof (widths_fill i Hi) as E.
    set (w := width one i) in *.
    rewrite E.
    rewrite (two_power_next j) by lia.
    pose proof (Z.pow_le_mono_r 2 (i + 1) j).
    nia.
  Qed.
End Levels.

(** A cell of the input's parity that a call passes is a whole interval away from the input's. *)
Lemma threat_spec m own σ : Cells.parity_of m = Cells.parity_of own ->
  Board.kills (Cells.cell_of m) σ (Cells.cell_of own) = true ->
  σ = 1 /\ own + 2 <= m \/ σ = -1 /\ m + 2 <= own.
Proof.
  rewrite kills_spec.
  pose proof (cell_spec m).
  pose proof (cell_spec own).
  lia.
Qed.

Record analysed (τ : Z) (M : method) (L : limits) : Prop := {
  obeys : exists stride, lawful M stride;
  rounds_ok : rounds_well M (2 ^ τ) (slip L);
  few_distinct : forall zs, within 0 (one M) zs -> size zs <= 2 ^ τ ->
    size (forecasts (log_of M zs)) <= distinct L;
  few_used : forall zs i j, within 0 (one M) zs -> size zs <= 2 ^ τ -> In (i, j) (scales M) ->
    how_many (used (M := M) zs) (sites (i, j)) <= 2 ^ cells L i;
  short : forall zs i j m, within 0 (one M) zs -> size zs <= 2 ^ τ -> In (i, j) (scales M) ->
    per_sign M = true ->
    rlen M zs (i, j, m) <= 2 ^ entries L i j }.

(** A level below the first uses only the two halves of cells that have had 2^e placements. *)
Lemma used_below {M stride} (Hlawful : lawful M stride) unit finest τ zs i j k e :
  1 <= unit -> one M = unit * 2 ^ (finest + 1) -> within 0 (one M) zs ->
  size zs <= 2 ^ τ -> 1 <= i <= finest -> 0 <= e -> In (i - 1, k) (scales M) ->
  (forall m, heavy (M := M) (stride := stride) zs (i - 1, k, m) ->
    2 ^ e <= work (M := M) zs (i - 1, k, m)) ->
  how_many (used (M := M) zs) (sites (i, j)) <= 2 ^ (τ + 1 - e).
Proof.
  intros Hunit Eone H Hsize Hi He Habove Heavy.
  pose proof (two_power_pos e He) as Pos.
  eapply Z.le_trans;
    [apply (few_offspring Hlawful zs _ [] (fun x =>
      [(i, j, 2 * snd x); (i, j, 2 * snd x + 1)]) (2 ^ e) 2);
      try easy|].
  - apply NoDup_filter, sites_distinct.
  - intros x [[Escale _]%in_sites Used%Z.ltb_lt]%filter_In; [|cbn; lia].
    right.
    destruct (used_reached Hlawful (always_coherent Hlawful) zs x H Used)
      as (z & Hz & _ & Ex & Earlier).
    rewrite Escale in *.
    specialize (Earlier _ Habove ltac:(left; cbn; lia)).
    exists (site_for M z (i - 1, k)).
    split; [apply Earlier|].
    split; [apply Heavy, Earlier|].
    rewrite Ex.
    unfold site_for.
    cbn [fst snd In].
    rewrite Eone in *.
    rewrite interval_parent by easy.
    set (m := interval _ i z).
    assert (2 * (m / 2) = m \/ 2 * (m / 2) + 1 = m) as [->| ->] by (Z.div_mod_to_equations; lia);
      auto.
  - change (size []) with 0.
    pose proof (quotient_within_power _ τ e He (conj (size_nonneg zs) Hsize)) as Few.
    pose proof (twice_power (τ - e)) as Twice.
    replace (τ + 1 - e) with (τ - e + 1) by ring.
    lia.
Qed.

Lemma used_within_level {M} zs i j :
  0 <= i -> how_many (used (M := M) zs) (sites (i, j)) <= 2 ^ (i + 1).
Proof.
  intros H.
  eapply Z.le_trans; [apply how_many_at_most|].
  now rewrite size_sites.
Qed.

Lemma zhang_removable_spec c σ own : Zhang.removable c σ own = Board.kills c σ own.
Proof.
  rewrite kills_spec.
  unfold Zhang.removable.
  lia.
Qed.

(** A calibrator whose placements add at most two widths to a record. *)
Section TwoWidths.
  Context {M : method} (unit finest : Z).
  Notation whole := (unit * 2 ^ (finest + 1)).
  Notation stride := (fun i => 2 * width whole i).
  Hypotheses (Hlawful : lawful M stride) (Hunit : 1 <= unit) (Hone : one M = whole).

  (** It takes 2^j placements to fill a cell of the scale (i, j). *)
  Lemma filling_takes zs i j m : i <= finest ->
    heavy (M := M) (stride := stride) zs (i, j, m) -> 2 ^ j <= work (M := M) zs (i, j, m).
  Proof.
    intros Hi [[[Range _]%(scale_range _ _ Hlawful) _] Heavy].
    unfold cap in Heavy.
    cbn [fst snd] in Heavy.
    rewrite Hone, cap_value in Heavy by lia.
    pose proof (width_pos unit finest Hunit i ltac:(lia)) as Positive.
    destruct (double_power j); nia.
  Qed.

  (** Each entry is paid for by refilling the same interval at the cap before. *)
  Lemma short_after_a_cap τ zs i j m :
    within 0 (one M) zs -> size zs <= 2 ^ τ -> per_sign M = true -> i <= finest ->
    In (i, j) (scales M) -> In (i, j - 1) (scales M) -> rlen M zs (i, j, m) <= 2 ^ (τ - j + 2).
  Proof.
    intros H Hsize Hsign Hi Hscale Habove.
    destruct (scale_range _ _ Hlawful _ _ Habove) as [Range _].
    assert (Paid : (cap M (i, j - 1) - one M) * rlen M zs (i, j, m) <= stride i * size zs).
    { apply (rlen_bound Hlawful Hsign (i, j) (i, j - 1) (fun m => m)); auto.
      - right.
        cbn.
        lia.
      - now intros k [_ Hk].
      - intros z k σ [_ Hk] Hz Threat.
        now apply (removal_first _ _ Hlawful). }
    pose proof (refill_value unit finest Hunit i (j - 1) ltac:(lia) ltac:(lia)) as Refill.
    pose proof (width_pos unit finest Hunit i ltac:(lia)) as Hw.
    destruct (double_power (j - 2)) as [Double Positive]; [lia|].
    replace (j - 2 + 1) with (j - 1) in Double by ring.
    assert (Nonneg : 0 <= rlen M zs (i, j, m)) by apply size_nonneg.
    unfold cap in Paid.
    cbn [fst snd] in Paid.
    rewrite Hone in Paid.
    replace (τ - j + 2) with (τ - (j - 2)) by ring.
    apply Z.le_trans with (size zs / 2 ^ (j - 2)).
    - apply Z.div_le_lower_bound; [easy|].
      apply Z.mul_le_mono_pos_l with (2 * width whole i); [lia|].
      rewrite Double in Refill.
      clear - Paid Refill Nonneg.
      nia.
    - pose proof (size_nonneg zs) as Rounds.
      apply quotient_within_power; lia.
  Qed.
End TwoWidths.
