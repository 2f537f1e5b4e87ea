(** Sites, intervals and the order of the scales, and the laws that each calibrator obeys. *)

From Coq Require Import ZArith List Bool Lia ZifyBool Sorted.
From Spr Require Import CalibratorLemmas Counting Sums.
Import ListNotations.
Open Scope Z_scope.

Lemma same_spec a b : reflect (a = b) (same a b).
Proof.
  destruct a as [[i j] m], b as [[i' j'] m'].
  apply iff_reflect.
  cbn.
  split; [intros [= -> -> ->]; lia|].
  intros.
  repeat f_equal; lia.
Qed.

Lemma same_refl a : same a a = true.
Proof. now destruct (same_spec a a). Qed.

Lemma cell_spec m :
  m = 2 * (Cells.cell_of m - 1) + Cells.parity_of m /\ 0 <= Cells.parity_of m <= 1.
Proof.
  unfold Cells.cell_of, Cells.parity_of.
  Z.div_mod_to_equations.
  lia.
Qed.

Lemma interval_at_spec c parity : Cells.interval_at c parity = 2 * (c - 1) + parity.
Proof. reflexivity. Qed.

Lemma two_power_pos i : 0 <= i -> 0 < 2 ^ i.
Proof. now apply Z.pow_pos_nonneg. Qed.

Lemma two_power_next i : 0 <= i -> 2 ^ (i + 1) = 2 * 2 ^ i.
Proof.
  intros Hi.
  now rewrite Z.add_1_r, Z.pow_succ_r.
Qed.

Lemma double_power i : 0 <= i -> 2 ^ (i + 1) = 2 * 2 ^ i /\ 0 < 2 ^ i.
Proof. auto using two_power_pos, two_power_next. Qed.

(** The sites of a scale are its intervals. *)
Lemma in_sites scale x : 0 <= fst scale -> In x (sites scale) <-> fst x = scale /\
  0 <= snd x < 2 ^ (fst scale + 1).
Proof.
  intros ->%two_power_next.
  unfold sites.
  rewrite in_flat_map.
  split.
  - intros (parity & Hparity & (c & <- & Hc%in_range)%in_map_iff).
    cbn [fst snd].
    rewrite interval_at_spec.
    cbn [In] in Hparity.
    split; [easy|lia].
  - destruct x as [s m].
    cbn [fst snd].
    intros [-> Hm].
    pose proof (cell_spec m).
    exists (Cells.parity_of m).
    split; [cbn [In]; lia|].
    apply in_map_iff.
    exists (Cells.cell_of m).
    rewrite in_range, interval_at_spec.
    split; [f_equal|]; lia.
Qed.

Lemma sites_distinct scale : NoDup (sites scale).
Proof.
  apply NoDup_flat_map; [apply (range_distinct 0 2)|..].
  - intros.
    apply map_distinct, range_distinct.
    intros a b [=E].
    rewrite !interval_at_spec in E.
    lia.
  - intros x y b Hx Hy (c & <- & _)%in_map_iff (d & [=E] & _)%in_map_iff.
    rewrite !interval_at_spec in E.
    cbn [In] in *.
    lia.
Qed.

Lemma size_sites scale : 0 <= fst scale -> size (sites scale) = 2 ^ (fst scale + 1).
Proof.
  intros [-> ?]%double_power.
  unfold sites.
  cbn [flat_map].
  rewrite !size_app, !size_map, !size_range; cbn [size length Z.of_nat]; lia.
Qed.

Lemma interval_spec z w count :
  0 < w -> 1 <= count -> 0 <= z <= w * count -> let m := Cells.interval_of z w count in
  0 <= m < count /\ m * w <= z <= m * w + w /\ (z < m * w + w \/ m = count - 1).
Proof.
  intros Hw Hcount Hz.
  unfold Cells.interval_of.
  pose proof (Z.div_mod z w).
  pose proof (Z.mod_pos_bound z w Hw).
  destruct (Z.ltb_spec (z / w) (count - 1)); destruct Z.ltb eqn:?; nia.
Qed.

Lemma charge_spec bias one : 0 < one -> let σ := Cells.charge bias one in
  σ = 1 /\ one < bias \/ σ = -1 /\ bias < - one \/ σ = 0 /\ - one <= bias <= one.
Proof.
  unfold Cells.charge.
  destruct (Z.ltb_spec bias 0), (Z.ltb_spec 0 bias); destruct Z.ltb eqn:?; lia.
Qed.

Lemma has_room_spec bias cap : Cells.has_room bias cap = (Z.abs bias <? cap).
Proof.
  unfold Cells.has_room.
  destruct (Z.ltb_spec bias 0); lia.
Qed.

Lemma capacity_spec i j : Cells.capacity i j = 2 ^ (j - i).
Proof. apply Z.mul_1_l. Qed.

Definition precedes (a b : Z * Z) := fst a < fst b \/ fst a = fst b /\ snd a < snd b.
Notation ordered := (StronglySorted precedes).

Lemma ordered_app l k : ordered l -> ordered k -> (forall a b, In a l -> In b k -> precedes a b) ->
  ordered (l ++ k).
Proof.
  induction 1 as [|a l _ IH Ha]; [easy|].
  intros Hk H.
  cbn.
  constructor; [auto with datatypes|].
  apply Forall_app.
  split; [easy|].
  apply Forall_forall.
  auto with datatypes.
Qed.

Lemma ordered_blocks (f : Z -> list (Z * Z)) first count : (forall i, ordered (f i)) ->
  (forall i k a b, i < k -> In a (f i) -> In b (f k) -> precedes a b) ->
    ordered (flat_map f (range first count)).
Proof.
  intros Hf H.
  unfold range.
  generalize O.
  induction (Z.to_nat count) as [|n IH]; intros from; [constructor|].
  cbn [seq map flat_map].
  apply ordered_app; auto.
  intros a b Ha (k & (d & <- & Hd%in_seq)%in_map_iff & Hb)%in_flat_map.
  eapply H; [|eassumption..].
  lia.
Qed.

Lemma ordered_map (f : Z -> Z * Z) first count : (forall i k, i < k -> precedes (f i) (f k)) ->
  ordered (map f (range first count)).
Proof.
  intros H.
  replace (map f _) with (flat_map (fun i => [f i]) (range first count))
    by (induction range; cbn; congruence).
  apply ordered_blocks; [repeat constructor|].
  intros i k a b ? [<-|[]] [<-|[]].
  auto.
Qed.

Lemma ordered_distinct l : ordered l -> NoDup l.
Proof.
  induction 1 as [|a l _ IH Ha]; constructor; [|easy].
  rewrite Forall_forall in Ha.
  intros H%Ha.
  unfold precedes in H.
  lia.
Qed.

Lemma find_first (f : Z * Z -> bool) l b a :
  ordered l -> find f l = Some b -> In a l -> precedes a b -> f a = false.
Proof.
  induction 1 as [|x l _ IH Hx]; [easy|].
  cbn.
  rewrite Forall_forall in Hx.
  destruct (f x) eqn:E.
  - intros [= ->] [->|H%Hx]; unfold precedes in *; lia.
  - intros ? [<-|]; auto.
Qed.

Definition valid (M : method) (x : site) :=
  In (fst x) (scales M) /\ 0 <= snd x < 2 ^ (fst (fst x) + 1).

Lemma valid_scale {M x} : valid M x -> In (fst x) (scales M).
Proof. now intros []. Qed.

(** A call at the input [z] on the board of [x] would erase a sign σ there. *)
Definition threatens (M : method) (z : Z) (x : site) (σ : Z) :=
  let own := interval (one M) (fst (fst x)) z in
  Cells.parity_of (snd x) = Cells.parity_of own /\
    Board.kills (Cells.cell_of (snd x)) σ (Cells.cell_of own) = true.

(** A placement at level i adds at most [stride i] to a record. *)
Record lawful (M : method) (stride : Z -> Z) : Prop := {
  answering : always_answers (labels M);
  one_pos : 0 < one M;
  in_order : ordered (scales M);
  scale_range : forall i j, In (i, j) (scales M) -> 1 <= i < j /\ 0 < stride i <= one M;
  located : forall z scale, In scale (scales M) -> 0 <= z <= one M -> valid M (site_for M z scale);
  forecast_range : forall x sign, valid M x -> 0 <= forecast_at M x sign <= one M;
  placement_adds : forall z scale σ, In scale (scales M) -> 0 <= z <= one M -> is_sign σ ->
    let x := site_for M z scale in
    0 <= σ * (amount M (Place x) z - forecast_at M x σ) <= stride (fst scale);
  removal_takes : forall z x σ, valid M x -> 0 <= z <= one M -> removable M x σ z = true ->
    is_sign σ /\ - one M <= σ * (amount M (Remove x) z - forecast_at M x σ) <= 0;
  removal_first : forall z x σ, valid M x -> 0 <= z <= one M -> threatens M z x σ ->
    removable M x σ z = true }.

Notation all_sites M := (flat_map sites (scales M)).

Section Lawful.
  Context {M stride} (Hlawful : lawful M stride).

  Lemma level_nonneg scale : In scale (scales M) -> 0 <= fst scale.
  Proof.
    destruct scale.
    intros H%(scale_range _ _ Hlawful).
    cbn.
    lia.
  Qed.

  Lemma in_all_sites x : In x (all_sites M) <-> valid M x.
  Proof.
    rewrite in_flat_map.
    split.
    - intros (scale & H & [<- ?]%in_sites); [easy|now apply level_nonneg].
    - intros [H ?].
      exists (fst x).
      rewrite in_sites by now apply level_nonneg.
      easy.
  Qed.

  Lemma all_sites_distinct : NoDup (all_sites M).
  Proof.
    apply NoDup_flat_map; [apply ordered_distinct, Hlawful | apply sites_distinct |].
    intros a b x Ha%level_nonneg Hb%level_nonneg [? _]%in_sites [? _]%in_sites; congruence || easy.
  Qed.

  Lemma valid_cell x : valid M x -> 1 <= Cells.cell_of (snd x) <= 2 ^ fst (fst x).
  Proof.
    intros [E%level_nonneg%two_power_next H].
    pose proof (cell_spec (snd x)).
    lia.
  Qed.
End Lawful.

Lemma same_site (x y : site) : board_name x = board_name y ->
  Cells.cell_of (snd x) = Cells.cell_of (snd y) -> x = y.
Proof.
  destruct x as [a m], y as [b k].
  cbn [snd].
  intros [=-> ?] ?.
  pose proof (cell_spec m).
  pose proof (cell_spec k).
  f_equal.
  lia.
Qed.
