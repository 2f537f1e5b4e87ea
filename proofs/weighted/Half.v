(** One half of a node within one stage. Its calls cost the node at most a debt, plus a factor times
    what they cost the child. The row and the half's mass tell which debt and which factor. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz ZifyBool.
From Spr Require Import WeightedCertificate Power Crossing Pieces Rounding Worth.
Import ListNotations Weighted.
Open Scope R_scope.

(** The curve's value: the most that the child's mass can be. *)
Definition reach (p : Piece) (m s : Z) : R := IZR (height p m s) / 10000000000000000.

Lemma direction_listed direction : is_sign direction -> In direction directions.
Proof. intros [-> | ->]; cbn; auto. Qed.

Lemma factor_positive c direction t slope : 0 < factor_of c direction t slope.
Proof. apply Rmult_lt_0_compat; apply Rpower_pos. Qed.

Lemma factor_is_factor c direction t : 1 / 2 < Needs.beta c -> is_sign direction ->
  lean t = 1%Z \/ lean t = (-1)%Z -> is_factor (factor_of c direction t).
Proof.
  intros Hβ Hdirection Hlean.
  apply power_is_factor; [apply Rpower_pos|].
  destruct Hdirection as [-> | ->], Hlean as [-> | ->]; lra.
Qed.

Lemma real_positive x : (0 < x)%Z -> 0 < real x.
Proof.
  intros Hx%IZR_lt.
  unfold real.
  lra.
Qed.

Section Half.
  Context {c k w r high} (Row : row_holds c k w r high).
  Variables (σ direction s : Z) (V : R).
  Let β := Needs.beta c.
  Hypotheses (Hβ : 1 / 2 < β < 1) (Hdirection : is_sign direction) (Hs : (0 <= s)%Z) (HV : 0 <= V).

  Let Concave : 0 < β < 1.
  Proof. lra. Qed.

  Definition owed (p : Piece) : R := debt_of direction (witness w r p) * pw β (IZR s).
  Definition rate (x : curve) (p : Piece) : R := factor_of c direction (tilt x) (real (slope p)).

  (** What the half's calls cost the node at most, over 2^α, if they cost the child [cost]. *)
  Definition held (m : Z) (cost : R) : R :=
    let x := curve_at r m s in
    V * owed (piece_at x m s) + rate x (piece_at x m s) * cost.

  Definition most (m : Z) : R := reach (piece_at (curve_at r m s) m s) m s.

  Lemma held_mono m cost larger : cost <= larger -> held m cost <= held m larger.
  Proof.
    intros.
    apply Rplus_le_compat_l, Rmult_le_compat_l; [left; apply factor_positive | easy].
  Qed.

  Lemma held_nonneg m cost : 0 <= cost -> 0 <= held m cost.
  Proof.
    intros Hcost.
    destruct (piece_chosen Row m s) as (till & Holds & InPiece).
    destruct (weights_positive _ _ _ _ _ _ _ _ Holds direction) as [Debt%IZR_lt _].
    { now apply direction_listed. }
    apply Rplus_le_le_0_compat; repeat apply Rmult_le_pos; try (left; apply Rpower_pos);
      try apply pw_nonneg; unfold Needs.debt_unit; lra.
  Qed.

  Lemma handed_on x p till y q height_now : hands_on c w r (tilt x) p till (tilt y) q ->
    height_now <= IZR (height p till unit) / 1000000000000000000000000 * IZR s ->
    owed p + (rate x p - rate y q) * pw β height_now <= owed q /\ owed p <= owed q.
  Proof.
    intros [Top%IZR_lt _ Carried] Below%(pw_mono β Concave).
    destruct (Carried direction (direction_listed _ Hdirection)) as [Kept Paid].
    rewrite pw_mult, (pw_pos β (_ / _)) in Below by (lra || now apply IZR_le).
    fold (rate x p) (rate y q) β in Paid.
    pose proof (pw_nonneg β (IZR s)) as Scale.
    pose proof (pw_nonneg β height_now).
    apply (Rmult_le_compat_r _ _ _ Scale) in Kept, Paid.
    unfold owed.
    destruct (Rle_dec (rate x p) (rate y q)); nra.
  Qed.

  Let base (p : Piece) := IZR (offset p) * IZR s / 10000000000000000.
  Let edge (p : Piece) := real (start p) * IZR s.
  Let real_slope (p : Piece) := real (slope p).

  Lemma reach_spec p m : reach p m s = curve_of real_slope base p (IZR m).
  Proof.
    unfold reach, height, curve_of, real_slope, base, real.
    rewrite minus_IZR, !mult_IZR.
    field.
  Qed.

  Lemma top_spec p till : curve_of real_slope base p (real till * IZR s) =
    IZR (height p till unit) / 1000000000000000000000000 * IZR s.
  Proof.
    unfold height, curve_of, real_slope, base, real, unit.
    rewrite minus_IZR, !mult_IZR.
    field.
  Qed.

  Lemma passes_spec m q : passes (start q) m s = true <-> edge q < IZR m.
  Proof.
    unfold passes, edge, real.
    rewrite Z.ltb_lt.
    split; intros Passes; [apply IZR_lt in Passes | apply lt_IZR]; rewrite !mult_IZR in *; lra.
  Qed.

  Lemma curve_is_chain x last : curve_holds c k w r high x last ->
    chain β (factor_of c direction (tilt x)) real_slope base edge owed
      (first_piece x) (later_pieces x).
  Proof.
    unfold curve_holds.
    generalize (first_piece x).
    induction (later_pieces x) as [|q later IH]; intros p Holds; [easy|].
    split; [|apply IH; intros; apply Holds; now right].
    destruct (Holds p (Some q) (or_introl eq_refl)) as [_ Next].
    destruct (Next q eq_refl) as (Later%IZR_le & Joined & Hands).
    pose proof (IZR_le _ _ Hs).
    pose proof (IZR_le _ _ (steeper _ _ _ _ _ _ _ _ Hands)).
    split; unfold edge; rewrite ?top_spec.
    - unfold real; nra.
    - unfold real_slope, real; lra.
    - now rewrite Joined.
    - apply (handed_on x p _ x q _ Hands), Rle_refl.
  Qed.

  Lemma curve_at_holds m : exists last, curve_holds c k w r high (curve_at r m s) last.
  Proof.
    unfold curve_at.
    destruct passes; eexists; apply Row.
  Qed.

  Lemma piece_at_holds x last m : curve_holds c k w r high x last ->
    exists till, piece_holds c k w r high (tilt x) (piece_at x m s) till.
  Proof.
    intros Holds.
    destruct (last_reached_spec (fun p => passes (start p) m s) (later_pieces x) (first_piece x))
      as (next & Listed & Reached).
    eexists.
    apply Holds, Listed.
  Qed.

  Lemma before_the_switch m : passes (start (switch r)) m s = false ->
    piece_at (late r) m s = switch r.
  Proof.
    intros Early.
    pose proof (late_holds _ _ _ _ _ Row) as Holds.
    unfold piece_at, curve_holds, switch in *.
    destruct (later_pieces (late r)) as [|q later]; [easy|].
    destruct (Holds _ (Some q) (or_introl eq_refl)) as [_ Next].
    destruct (Next q eq_refl) as [Later%(Z.mul_le_mono_nonneg_r _ _ s Hs) _].
    cbn [last_reached].
    replace (passes (start q) m s) with false; [easy|].
    unfold passes in *; lia.
  Qed.

  (** A call that ends on the late curve is on it from its start. The debt pays for that change. *)
  Lemma change_curve m n cost : (0 <= m <= n)%Z -> 0 <= cost <= V * pw β (most m) ->
    let x := curve_at r n s in
    let p := piece_at x m s in
    most m <= reach p m s /\ held m cost <= V * owed p + rate x p * cost.
  Proof.
    intros Hm Hcost.
    unfold most, held, curve_at in *.
    fold (switch r) in *.
    destruct (passes _ m s) eqn:WasLate, (passes _ n s) eqn:IsLate; cbv zeta; try lra.
    { unfold passes in *; lia. }
    rewrite (before_the_switch m WasLate).
    destruct (last_reached_spec (fun p =>
        passes (start p) m s) (later_pieces (early r)) (first_piece (early r)))
      as (next & Listed & Reached & Stops).
    change (last_reached _ _ _) with (piece_at (early r) m s) in *.
    set (p := piece_at (early r) m s) in *.
    destruct (switch_holds _ _ _ _ _ Row _ _ Listed) as [Offset Hands].
    destruct (early_holds _ _ _ _ _ Row _ _ Listed) as [Holds _].
    destruct (slope_range _ _ _ _ _ _ _ _ Holds) as [Steep%IZR_le _].
    assert (Within : (100000000 * m <= early_end r next * s)%Z).
    { destruct next as [q|]; [specialize (Stops q eq_refl)|]; unfold passes, early_end in *; lia. }
    apply IZR_le in Within.
    rewrite !mult_IZR in Within.
    destruct (handed_on _ p _ _ (switch r) (reach p m s) Hands) as [Paid Kept].
    { rewrite <- top_spec, reach_spec.
      unfold curve_of, real_slope, real, unit in *.
      nra. }
    split.
    - apply Rmult_le_compat_r; [lra|].
      apply IZR_le.
      pose proof (steeper _ _ _ _ _ _ _ _ Hands).
      unfold height; nia.
    - apply (Rmult_le_compat_l _ _ _ HV) in Paid, Kept.
      destruct (Rle_dec (rate (early r) p) (rate (late r) (switch r))); nra.
  Qed.

  (** The child's mass stays below the curve, and [held] grows by at least the call's cost. *)
  Record pays (m : Z) (call passed : Call) : Prop := {
    stays_heavy : (root_mass <= mass passed)%Z;
    stays_below : most m + IZR (mass passed) <= most (m + mass call);
    is_paid : forall earlier (survives : bool),
      let own x := if survives then cost β σ x else 0 in
      0 <= earlier <= V * pw β (most m) ->
        own passed + earlier <= V * pw β (most (m + mass call)) ->
      own call + Rpower 2 (Needs.alpha c) * held m earlier <=
      Rpower 2 (Needs.alpha c) * held (m + mass call) (own passed + earlier) }.

  (** A call first changes curve if it must, then crosses its pieces, and last is rounded. *)
  Theorem passing_pays node half call :
    let m := mass_of node half in
    let x := curve_at r (m + mass call) s in
    let mean := mean_slope (piece_at x m s) (piece_at x (m + mass call) s) node half (mass call) in
    scale_of node = s -> direction = (σ * (1 - 2 * half))%Z ->
    (0 <= m)%Z -> (root_mass <= mass call)%Z -> 0 <= most m ->
    pays m call (passed_on (tilt x) mean half call).
  Proof.
    intros m x rounded Scale Direction Hm Heavy Hmost.
    set (n := (m + mass call)%Z) in *.
    assert (Hn : (0 <= m <= n /\ 0 < mass call)%Z) by (unfold root_mass in Heavy; lia).
    destruct Hn as [Hn Hmass].
    destruct (curve_at_holds n) as [last Curve].
    destruct (piece_at_holds x last m Curve) as [till Before].
    destruct (piece_at_holds x last n Curve) as [till' After].
    assert (Low : (unit <= slope (piece_at x m s))%Z) by apply Before.
    assert (High : (slope (piece_at x n s) <= steepest * unit)%Z) by apply After.
    assert (Lean : (lean (tilt x) = 1 \/ lean (tilt x) = -1)%Z) by apply Before.
    apply IZR_le in Low, High.
    clear Before After.
    change (steepest * unit)%Z with 1600000000%Z in High.
    unfold unit in Low.
    set (κ := factor_of c direction (tilt x)).
    assert (Factor : is_factor κ) by (apply factor_is_factor; easy).
    assert (Changed : most m <= reach (piece_at x m s) m s).
    { apply (change_curve m n 0 Hn).
      pose proof (pw_nonneg β (most m)); nra. }
    assert (Crosses :
        crosses β κ real_slope base owed (piece_at x m s) (IZR m) (piece_at x n s) (IZR n)).
    { (* The call costs no more than its parts in each piece would. *)
      apply (crossing β κ Concave Factor real_slope base edge owed).
      - now apply IZR_le.
      - apply passes_spec.
      - apply passes_spec.
      - apply (curve_is_chain x last Curve).
      - change (0 < real (slope (piece_at x m s))); unfold real; lra.
      - change (0 <= curve_of real_slope base (piece_at x m s) (IZR m)).
        rewrite <- reach_spec; lra. }
    destruct Crosses as (Rises & mean & Between & Rise & Paid).
    rewrite <- !reach_spec in *.
    replace (IZR n - IZR m) with (IZR (mass call)) in Rise by (unfold n; rewrite plus_IZR; ring).
    assert (Hmean : 1 <= mean <= 16) by (unfold real_slope, real in Between; lra).
    assert (Rounded : 100000000 * mean - 1 < IZR rounded <= 100000000 * mean).
    { (* The rule rounds the mean slope down. *)
      unfold rounded, mean_slope.
      rewrite Scale.
      fold m n.
      replace (100000000 * mean)
        with (IZR (height (piece_at x n s) n s - height (piece_at x m s) m s) / IZR
          (100000000 * mass call)).
      - apply floor_spec; lia.
      - apply IZR_lt in Hmass.
        replace (IZR (_ - _)) with (10000000000000000 * (mean * IZR (mass call)))
          by (rewrite minus_IZR, <- Rise; unfold reach; lra).
        rewrite mult_IZR.
        field; lra. }
    pose proof (passed_mass (tilt x) rounded half call mean Heavy Hmean Rounded) as [_ Lighter].
    pose proof (passed_cost (tilt x) rounded
        half call mean Heavy Hmean Rounded c σ direction ltac:(apply Concave) Lean Hdirection
          Direction)
      as Cost.
    split; fold n.
    - (* The child's call is heavy enough. *)
      now apply passed_is_heavy with mean.
    - (* The child's mass stays below the curve. *)
      change (most n) with (reach (piece_at x n s) n s); lra.
    - (* The cost is paid for. *)
      set (passed := passed_on _ _ _ _) in *.
      intros earlier survives own Earlier Later.
      destruct (change_curve m n earlier Hn Earlier) as [_ Held].
      change (most n) with (reach (piece_at x n s) n s) in Later.
      change (held n ?cost)
        with (V * owed (piece_at x n s) + κ (real_slope (piece_at x n s)) * cost).
      fold x in Held.
      change (rate x ?p) with (κ (real_slope p)) in Held.
      assert (First : κ mean <= κ (real_slope (piece_at x m s))).
      { apply Factor.
        unfold real_slope, real in *; lra. }
      assert (Last : κ (real_slope (piece_at x n s)) <= κ mean) by (apply Factor; lra).
      apply (pw_mono β Concave), (Rmult_le_compat_l _ _ _ HV) in Changed.
      apply (Rmult_le_compat_l _ _ _ HV) in Paid.
      assert (Own : own call <= Rpower 2 (Needs.alpha c) * κ mean * own passed).
      { unfold own.
        destruct survives; [exact Cost | lra]. }
      assert (Lowered : κ mean * own passed + held m earlier <=
          V * owed (piece_at x n s) + κ (real_slope (piece_at x n s)) * (own passed + earlier)).
      { assert (Before : earlier <= V * pw β (reach (piece_at x m s) m s)) by lra.
        clear - Held Paid First Last Before Later.
        nra. }
      apply (Rmult_le_compat_l (Rpower 2 (Needs.alpha c))) in Lowered; [|left; apply Rpower_pos].
      lra.
  Qed.
End Half.
