(** The intervals of the levels up to τ, and what must be shown of a calibrator. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From Spr Require Import CalibratorLemmas Counting Sums Sites Work Records.
Import ListNotations.
Open Scope Z_scope.

Lemma power_split a b : 0 <= b <= a -> 2 ^ a = 2 ^ (a - b) * 2 ^ b /\ 0 < 2 ^ (a - b) /\ 0 < 2 ^ b.
Proof.
  intros.
  rewrite <- Z.pow_add_r, Z.sub_add by lia.
  repeat split; apply Z.pow_pos_nonneg; lia.
Qed.

Lemma quotient_within_power size τ e : 0 <= e <= τ -> size <= 2 ^ τ -> size / 2 ^ e <= 2 ^ (τ - e).
Proof.
  intros (E & _ & ?)%power_split Hsize.
  apply Z.div_le_upper_bound; lia.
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
    destruct (power_split (τ + 1) (i + 1)) as (-> & _ & ?); [lia|].
    rewrite Z.mul_assoc, Z.div_mul by lia.
    do 2 f_equal.
    lia.
  Qed.

  Lemma width_spec i :
    0 <= i <= τ -> 0 < width one i /\ one = width one i * 2 ^ (i + 1) /\ 2 <= 2 ^ (i + 1).
  Proof.
    intros.
    rewrite width_value by easy.
    destruct (power_split (τ + 1) (i + 1)) as (E & ? & _); [lia|].
    replace (τ + 1 - (i + 1)) with (τ - i) in * by lia.
    destruct (double_power i); lia.
  Qed.

  Lemma width_ratio i k : 0 <= i <= k -> k <= τ -> width one i = 2 ^ (k - i) * width one k.
  Proof.
    intros.
    rewrite !width_value by lia.
    destruct (power_split (τ - i) (τ - k)) as (-> & _); [lia|].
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
    intros (? & ? & ?)%width_spec Hz.
    apply interval_spec; lia.
  Qed.

  Lemma interval_parent i z :
    1 <= i <= τ -> 0 <= z <= one -> interval one (i - 1) z = interval one i z / 2.
  Proof.
    intros Hi Hz.
    pose proof (interval_holds i z ltac:(lia) Hz) as Fine.
    pose proof (interval_holds (i - 1) z ltac:(lia) Hz) as Coarse.
    cbv zeta in *.
    rewrite width_halves, Z.sub_add in Coarse by easy.
    destruct (double_power i) as [E _]; [lia|].
    rewrite E in Fine.
    destruct (width_spec i) as [Hw _]; [lia|].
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
    destruct (width_spec i Hi) as (_ & E & _).
    rewrite capacity_spec.
    set (w := width one i) in *.
    rewrite E.
    destruct (power_split (j + 1) (i + 1)) as (-> & _); [lia|].
    replace (j + 1 - (i + 1)) with (j - i) by lia.
    ring.
  Qed.

  (** Refilling a cell from 1 takes at least half of its cap. *)
  Lemma refill_value i j :
    0 <= i <= τ -> i < j -> 2 ^ j * width one i <= Cells.capacity i j * one - one.
  Proof.
    intros Hi Hj.
    rewrite cap_value by lia.
    destruct (width_spec i Hi) as (? & E & _).
    set (w := width one i) in *.
    rewrite E.
    destruct (double_power j) as [-> _]; [lia|].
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
Lemma used_below {M stride} (Hlawful : lawful M stride) unit τ zs i j k e :
  1 <= unit -> one M = unit * 2 ^ (τ + 1) -> within 0 (one M) zs ->
  size zs <= 2 ^ τ -> 1 <= i <= τ -> 0 <= e <= τ + 1 -> In (i - 1, k) (scales M) ->
  (forall m, heavy (M := M) (stride := stride) zs (i - 1, k, m) ->
    2 ^ e <= work (M := M) zs (i - 1, k, m)) ->
  how_many (used (M := M) zs) (sites (i, j)) <= 2 ^ (τ + 1 - e).
Proof.
  intros Hunit Eone H Hsize Hi He Habove Heavy.
  destruct (power_split (τ + 1) e He) as (E & _ & Pos).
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
    pose proof (Z.mul_div_le (size zs) (2 ^ e) Pos).
    destruct (double_power τ); nia.
Qed.

Lemma used_within_level {M} zs i j :
  0 <= i -> how_many (used (M := M) zs) (sites (i, j)) <= 2 ^ (i + 1).
Proof.
  intros H.
  eapply Z.le_trans; [apply how_many_at_most|].
  now rewrite size_sites.
Qed.
