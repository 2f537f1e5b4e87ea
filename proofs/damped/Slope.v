(** The potential φ of one residual, and its slope g. Both are symmetric about 0.

    For u = q + p with q whole and 0 ≤ p < 1, g(u) = 2^q·(1 + p) − 1, and φ is its integral. *)

From Coq Require Import ZArith Reals Lia Lra Psatz.
From Spr Require Import Basics.
Open Scope R_scope.

Definition rise (u : R) : R := IZR (2 ^ Int_part u) * (1 + u - IZR (Int_part u)) - 1.
Definition piece (power p u : R) : R := 3 / 2 * (power - 1) + power * (p + p * p / 2) - u.
Definition area (u : R) : R := piece (IZR (2 ^ Int_part u)) (u - IZR (Int_part u)) u.
Definition slope (u : R) : R := if Rle_dec 0 u then rise u else - rise (- u).
Definition φ (u : R) : R := area (Rabs u).

Lemma floor_is q u : IZR q <= u < IZR q + 1 -> Int_part u = q.
Proof.
  intros Between.
  destruct (base_Int_part u) as [Below Above].
  assert (Low : (q < Int_part u + 1)%Z) by (apply lt_IZR; rewrite plus_IZR; lra).
  assert (High : (Int_part u < q + 1)%Z) by (apply lt_IZR; rewrite plus_IZR; lra).
  lia.
Qed.

Lemma has_floor u : 0 <= u -> exists q, (0 <= q)%Z /\ IZR q <= u < IZR q + 1.
Proof.
  intros Hu.
  destruct (base_Int_part u) as [Below Above].
  exists (Int_part u).
  assert (Low : (-1 < Int_part u)%Z) by (apply lt_IZR; lra).
  split; [lia|lra].
Qed.

Lemma power_above q : (0 <= q)%Z -> IZR q + 1 <= IZR (2 ^ q).
Proof.
  intros Hq.
  rewrite <- plus_IZR.
  apply IZR_le.
  pose proof (Z.pow_gt_lin_r 2 q) as Linear.
  lia.
Qed.

Lemma power_doubles q : (0 <= q)%Z -> IZR (2 ^ (q + 1)) = 2 * IZR (2 ^ q).
Proof.
  intros Hq.
  now rewrite Z.add_1_r, Z.pow_succ_r, mult_IZR.
Qed.

Lemma area_is q u : IZR q <= u < IZR q + 1 -> area u = piece (IZR (2 ^ q)) (u - IZR q) u.
Proof.
  intros Floor%floor_is.
  unfold area.
  now rewrite Floor.
Qed.

Lemma area_near_zero u : 0 <= u <= 1 -> area u = u * u / 2.
Proof.
  intros [Low [High | ->]].
  - rewrite (area_is 0) by lra.
    unfold piece.
    change (2 ^ 0)%Z with 1%Z.
    field.
  - rewrite (area_is 1) by lra.
    unfold piece.
    change (2 ^ 1)%Z with 2%Z.
    field.
Qed.

Lemma φ_zero : φ 0 = 0.
Proof.
  unfold φ.
  rewrite Rabs_R0, area_near_zero; lra.
Qed.

Lemma rise_above u : 0 <= u -> u <= rise u.
Proof.
  intros (q & Hq & Between)%has_floor.
  unfold rise.
  rewrite (floor_is q) by easy.
  pose proof (power_above q Hq) as Power.
  apply IZR_le in Hq.
  nra.
Qed.

(** The rule [Damping.slope] is g, in whole numbers. *)
Lemma slope_rule scaled unit : (0 < unit)%Z ->
  IZR (Damping.slope scaled unit) = IZR unit * rise (IZR scaled / IZR unit).
Proof.
  intros Hunit.
  pose proof (IZR_lt _ _ Hunit) as Unit.
  pose proof (IZR_le _ _ (Z.mul_div_le scaled unit Hunit)) as Below.
  pose proof (IZR_lt _ _ (Z.mul_succ_div_gt scaled unit Hunit)) as Above.
  rewrite mult_IZR in Below.
  rewrite mult_IZR, succ_IZR in Above.
  unfold rise, Damping.slope.
  rewrite (floor_is (scaled / unit)).
  - rewrite minus_IZR, mult_IZR, minus_IZR, mult_IZR, minus_IZR.
    field.
    lra.
  - assert (Cancel : IZR unit * (IZR scaled / IZR unit) = IZR scaled) by (field; lra).
    split; nra.
Qed.

(** A step of at most 1 ends in the same piece, or in a neighbour, whose curvature is twice or half
    as large. Where it is twice as large, the start was far enough along to pay for that. *)
Lemma step_from_above u Δ : 0 <= u -> -1 <= Δ <= 1 ->
  φ (u + Δ) <= area u + rise u * Δ + (rise u + 1) * (Δ * Δ) / 2.
Proof.
  intros (q & Hq & Between)%has_floor HΔ.
  pose proof (power_above q Hq) as Power.
  pose proof (IZR_le _ _ Hq) as Whole.
  unfold φ, rise.
  rewrite (floor_is q), (area_is q u) by easy.
  set (p := u - IZR q).
  assert (Hp : 0 <= p < 1) by (unfold p; lra).
  replace u with (IZR q + p) by (unfold p; ring).
  clearbody p.
  assert (Spare : 0 <= IZR (2 ^ q) * (p * (Δ * Δ))) by (apply Rmult_le_pos; nra).
  destruct (Rle_dec 1 (p + Δ)) as [Next|NotNext]; [|destruct (Rle_dec 0 (p + Δ)) as [Same|Before]].
  - (* The step ends in the next piece. *)
    rewrite Rabs_pos_eq, (area_is (q + 1)), power_doubles, plus_IZR
      by (rewrite ?plus_IZR; easy || lra).
    assert (Overshoot : 0 <= p + Δ - 1 <= p * Δ) by nra.
    assert (Square : (p + Δ - 1) * (p + Δ - 1) <= p * (Δ * Δ)).
    { apply Rle_trans with (p * Δ * Δ); [|lra].
      apply Rmult_le_compat; lra. }
    apply (Rmult_le_compat_l (IZR (2 ^ q))) in Square; [|lra].
    unfold piece.
    lra.
  - (* It stays in its piece. *)
    rewrite Rabs_pos_eq, (area_is q) by lra.
    unfold piece.
    lra.
  - destruct (Z.eq_dec q 0) as [->|Positive].
    + (* It crosses 0, where φ is u²/2 on both sides. *)
      rewrite Rabs_left, area_near_zero by lra.
      change (2 ^ 0)%Z with 1%Z in *.
      unfold piece.
      lra.
    + (* It ends in the piece before. *)
      assert (One : 1 <= IZR q) by (apply IZR_le; lia).
      pose proof (power_doubles (q - 1) ltac:(lia)) as Double.
      rewrite Z.sub_add in Double.
      rewrite Rabs_pos_eq, (area_is (q - 1)), minus_IZR by (rewrite ?minus_IZR; lra).
      rewrite Double in *.
      assert (Flatter : 0 <= IZR (2 ^ (q - 1)) * ((p + Δ) * (p + Δ))) by (apply Rmult_le_pos; nra).
      unfold piece.
      lra.
Qed.

(** The first fact: φ lies below its tangent plus a square. *)
Lemma φ_step u Δ : -1 <= Δ <= 1 ->
  φ (u + Δ) <= φ u + slope u * Δ + (Rabs (slope u) + 1) * (Δ * Δ) / 2.
Proof.
  intros HΔ.
  unfold slope, φ at 2.
  destruct Rle_dec as [Nonneg|Negative].
  - pose proof (rise_above u Nonneg) as Above.
    rewrite !Rabs_pos_eq by lra.
    now apply step_from_above.
  - pose proof (rise_above (- u) ltac:(lra)) as Above.
    pose proof (step_from_above (- u) (- Δ) ltac:(lra) ltac:(lra)) as Mirrored.
    unfold φ in *.
    rewrite <- Ropp_plus_distr, Rabs_Ropp in Mirrored.
    rewrite (Rabs_left u), (Rabs_left (- rise _)) by lra.
    lra.
Qed.

(** The second fact: past a, φ rises with a slope of about 2^a at least. *)
Lemma size_within_φ a u : (1 <= a)%Z -> 0 <= φ u /\ IZR (2 ^ a) * (Rabs u - IZR a) <= φ u.
Proof.
  intros Ha.
  unfold φ.
  destruct (has_floor _ (Rabs_pos u)) as (q & Hq & Between).
  rewrite (area_is q) by easy.
  set (p := Rabs u - IZR q).
  assert (Hp : 0 <= p < 1) by (unfold p; lra).
  replace (Rabs u) with (IZR q + p) by (unfold p; ring).
  clearbody p.
  pose proof (power_above q Hq) as Power.
  pose proof (power_above a ltac:(lia)) as Large.
  pose proof (IZR_le _ _ Hq) as Whole.
  pose proof (IZR_le _ _ Ha) as One.
  assert (Square : 0 <= p * p) by nra.
  assert (Nonneg : 0 <= piece (IZR (2 ^ q)) p (IZR q + p)) by (unfold piece; nra).
  split; [easy|].
  destruct (Z_lt_dec q a) as [Small|Beyond].
  - assert (Below : IZR q + 1 <= IZR a) by (rewrite <- plus_IZR; apply IZR_le; lia).
    nra.
  - pose proof (power_above (q - a) ltac:(lia)) as Excess.
    pose proof (power_above (q - 1) ltac:(lia)) as Half.
    pose proof (power_doubles (q - 1) ltac:(lia)) as Double.
    assert (Split : IZR (2 ^ q) = IZR (2 ^ a) * IZR (2 ^ (q - a))).
    { rewrite <- mult_IZR, <- Z.pow_add_r by lia.
      do 2 f_equal.
      ring. }
    assert (Past : IZR a <= IZR q) by (apply IZR_le; lia).
    rewrite Z.sub_add in Double.
    rewrite minus_IZR in Excess, Half.
    assert (Steep : IZR (2 ^ a) * (IZR q - IZR a + 1) <= IZR (2 ^ q)) by nra.
    assert (Larger : IZR (2 ^ a) <= IZR (2 ^ q)) by nra.
    assert (Linear : IZR (2 ^ a) * p <= IZR (2 ^ q) * p) by nra.
    assert (Curved : 2 * (p * p) <= IZR (2 ^ q) * (p * p)) by nra.
    pose proof (Rle_0_sqr (p - 1 / 2)) as Completed.
    unfold piece, Rsqr in *.
    lra.
Qed.
