(** What a staged policy's certificate says, and the bounds on the signs that follow from it. The
    inequalities themselves are generated from spec/labelers/staged_certificate.py. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz.
From Spr Require Import Accounting Policies Power Allowance.
Import ListNotations StageNeeds.
Open Scope R_scope.

Definition share (z : Z) : R := IZR z / 1000000.

Section Certificate.
  Variables (α β λ : R) (held : list (R * R * R)) (plans : list plan).

  (** The constants of a stage. *)
  Definition at_stage (index : Z) : Needs.Certificate :=
    let signs := nth (Z.to_nat index) held (0, 0, 0) in
    Needs.Certificate_of α β λ (fst (fst signs)) (snd (fst signs)) (snd signs).
  Definition view_at (index : Z) : View :=
    same_view (at_stage index) (stage_of (plan_at plans index)).

  Definition on_its_segment (b : Bound) : Prop := exists touch, on_segment β b touch.
  Definition on_its_triangle (b : Bound) : Prop :=
    exists touch, on_segment β b touch /\ at_start β b touch.

  Definition turn_holds c v (is_same : bool) (span : Span) (index : Z) : Prop :=
    (0 <= index < size plans)%Z /\ on_its_segment (kept_at_end v span (at_stage index)) /\
    on_its_segment (total_at_end v span (at_stage index)) /\
    on_its_segment (erased_at_end v span (at_stage index)) /\ (if is_same then low span <= 0 ->
      on_its_segment (one_half_at_end c v (at_stage index)) else True).

  (** Each turn applies up to the next one's start, and the last as far as the stage can go. *)
  Fixpoint turns_hold c v is_same (turns : list (Z * Z)) : Prop :=
    match turns with
    | [] => True
    | (start, index) :: later =>
      turn_holds c v is_same (match later with
        | [] => Span_of (share start) 1 (joint v)
        | (next, _) :: _ => Span_of (share start) (share next) 1 end) index /\
          turns_hold c v is_same later
    end.

  Definition side_holds c v is_same (turns : list (Z * Z)) : Prop :=
    on_its_triangle (going_on c v (x v)) /\ on_its_triangle (going_on c v (y v)) /\
    match turns with [] => False | (start, _) :: _ => share start <= 1 - joint v end /\
    turns_hold c v is_same turns.

  Definition stage_holds (index : Z) : Prop :=
    let c := at_stage index in let v := view_at index in let p := plan_at plans index in
    (0 <= Staged.waits (stage_of p) <= 1)%Z /\ ranges c v /\ on_its_segment (one_half c v) /\
    side_holds c v true (snd (fst p)) /\ side_holds c (flipped v) false (snd p).

  Definition certified : Prop :=
    (0 < size plans)%Z /\ first_stage (at_stage 0) (view_at 0) /\
    Forall stage_holds (range 0 (size plans)).

  (** ** From the corners to the whole segment or triangle *)

  Hypothesis Hβ : 0 < β < 1.

  Definition count (w : Triple) (u a b : R) : R :=
    earlier w * pw β u + own w * pw β a + opposite w * pw β b.
  Definition is_weighting (w : Triple) : Prop := 0 <= earlier w /\ 0 <= own w /\ 0 <= opposite w.

  (** The tangent plane has room to spare at both ends of the segment. *)
  Lemma spare_at_ends bound touch : on_segment β bound touch ->
    0 <= dot (spare β bound touch) (first bound) /\ 0 <= dot (spare β bound touch) (last bound).
  Proof.
    unfold on_segment.
    tauto.
  Qed.

  Lemma below_plane bound touch u a b t :
    on_segment β bound touch -> is_weighting (signs bound) -> 0 <= u ->
    0 <= a -> 0 <= b -> u + a + b <= t -> 0 <= dot (spare β bound touch) (Triple_of u a b) ->
    count (signs bound) u a b <= limit bound * pw β t.
  Proof.
    intros (? & ? & ? & ? & _) (? & ? & ?) ? ? ? ? Spare.
    unfold count.
    apply Rle_trans with (limit bound * pw β (u + a + b));
      [|apply Rmult_le_compat_l, pw_mono; easy].
    destruct (Rlt_dec 0 (u + a + b)) as [Calls|].
    2: { replace u with 0 by lra.
         replace a with 0 by lra.
         replace b with 0 by lra.
         rewrite !Rplus_0_r, pw_0.
         lra. }
    set (s := u + a + b) in *.
    eapply Rle_trans.
    { apply Rplus_le_compat; [apply Rplus_le_compat|]; apply Rmult_le_compat_l;
        [|apply (tangent β Hβ (earlier touch * s))| |apply (tangent β Hβ (own touch * s))|
          |apply (tangent β Hβ (opposite touch * s))]; nra. }
    rewrite !pw_mult, (pw_pos β (earlier touch)), (pw_pos β (own touch)),
      (pw_pos β (opposite touch)) by lra.
    apply (Rmult_le_pos (pw β s / s)) in Spare; [|apply Rle_mult_inv_pos; [apply pw_nonneg|easy]].
    apply Rminus_le, Ropp_le_cancel.
    rewrite Ropp_0.
    eapply Rle_trans; [exact Spare|].
    right.
    generalize (pw β s).
    intros scale.
    unfold dot, spare, s in *.
    cbn [earlier own opposite].
    field.
    lra.
  Qed.

  (** While a stage goes on. The last call, which may overshoot, is paid for apart. *)
  Lemma within_triangle c v w u a b t :
    on_its_triangle (going_on c v w) -> is_weighting w -> 0 <= u ->
    0 <= a -> 0 <= b -> u + a + b <= t -> own_rate v * a + joint v * opposite_rate v * b <= u ->
    count w u a b <= (Needs.whole_worth c - margin) * pw β t.
  Proof.
    intros (touch & Segment & Start) ? ? ? ? ? ?.
    apply (below_plane _ touch u a b t Segment); try easy.
    apply spare_at_ends in Segment as [First Last].
    unfold at_start in Start.
    set (room := spare _ _ _) in *.
    clearbody room.
    unfold dot in *.
    cbn in *.
    assert (0 <= earlier room * (u - own_rate v * a - joint v * opposite_rate v * b))
      by (apply Rmult_le_pos; lra).
    nra.
  Qed.

  Lemma within_one_half c v u a t :
    on_its_segment (one_half c v) -> 0 <= Needs.total c -> 0 <= own (x v) ->
    0 <= u -> 0 <= a -> u + a <= t -> joint v * own_rate v * a <= u ->
    Needs.total c * pw β u + own (x v) * pw β a <= (Needs.whole_worth c - margin) * pw β t.
  Proof.
    intros (touch & Segment) ? ? ? ? ? ?.
    eapply Rle_trans; [|apply (below_plane _ touch u a 0 t Segment); try lra];
      [unfold count; cbn; lra|cbv; auto|].
    apply spare_at_ends in Segment as [First Last].
    set (room := spare _ _ _) in *.
    clearbody room.
    unfold dot in *.
    cbn in *.
    assert (0 <= earlier room * (u - joint v * own_rate v * a)) by (apply Rmult_le_pos; lra).
    nra.
  Qed.

  (** The opposite half's progress [made], out of [u], lies in the span. *)
  Definition spans (span : Span) (made u : R) : Prop :=
    low span * u <= made /\
    (finite span = 1 /\ made <= high span * u \/ finite span = 0 /\ high span = 1).

  (** At a stage's end, which was reached [a] calls or one fewer into its own half. *)
  Lemma within_ending v span w most u a b t :
    on_its_segment (at_end v span w most) -> is_weighting w -> own w <= 4 ->
    0 < own_rate v -> 0 < opposite_rate v -> 0 <= u -> 1 <= a -> 0 <= b -> u + a + b <= t ->
    own_rate v * (a - 1) <= u - joint v * (opposite_rate v * b) <= own_rate v * a ->
    spans span (opposite_rate v * b) u -> count w u a b <= (most - margin) * pw β t + 4.
  Proof.
    intros (touch & Segment) Weights ? ? ? ? ? ? ? Ends [Low High].
    set (made := opposite_rate v * b) in *.
    set (exact := (u - joint v * made) / own_rate v).
    assert (own_rate v * exact = u - joint v * made) by (unfold exact; field; lra).
    assert (a - 1 <= exact <= a) by nra.
    enough (count w u exact b <= (most - margin) * pw β t).
    { pose proof (pw_rounding β Hβ a exact ltac:(lra) ltac:(lra)).
      destruct Weights as (Earlier & Own & Opposite).
      unfold count in *.
      nra. }
    apply (below_plane _ touch u exact b t Segment); try easy; try lra.
    apply spare_at_ends in Segment as [First Last].
    set (room := spare _ _ _) in *.
    clearbody room.
    set (level := earlier room + own room / own_rate v).
    set (slope := opposite room / opposite_rate v - joint v * own room / own_rate v).
    assert (Linear : forall m n, dot room (ending v m n) = n * level + m * slope)
      by (intros; unfold dot, level, slope; cbn; field; lra).
    cbn [at_end first last] in First, Last.
    rewrite Linear in First, Last.
    replace (Triple_of u exact b) with (ending v made u)
      by (unfold ending, made; f_equal; field; lra).
    rewrite Linear.
    clearbody level slope made.
    assert (Hu : 0 <= u) by easy.
    clear - First Last Low High Hu.
    destruct (Rle_dec 0 slope); [nra|].
    destruct High as [[E ?]|[E E']]; rewrite E, ?E' in Last; nra.
  Qed.

  (** The last turn that is reached is one whose span holds the progress. *)
  Lemma turn_found c v is_same (reached : Z -> bool) made u :
    (forall start, reached start = true <-> share start * u <= made) ->
    joint v = 1 /\ made <= u \/ joint v = 0 -> forall turns chosen, turns_hold c v is_same turns ->
    let good index := exists span, turn_holds c v is_same span index /\ spans span made u in
    good chosen \/ match turns with [] => False | (start, _) :: _ => share start * u <= made end ->
    good
    (fold_left (fun chosen turn => if reached (fst turn) then snd turn else chosen) turns chosen).
  Proof.
    intros Reached Reach.
    induction turns as [|[start index] later IH]; intros chosen Holds good Cases.
    { now destruct Cases. }
    destruct Holds as [Here Later].
    cbn [fold_left fst snd].
    apply (IH _ Later).
    specialize (Reached start).
    destruct (reached start); [|left; destruct Cases as [|?%Reached]; easy].
    assert (share start * u <= made) by tauto.
    destruct later as [|[next ?] ?].
    - left.
      eexists.
      split; [exact Here|].
      unfold spans.
      cbn.
      lra.
    - destruct (Rle_dec (share next * u) made); [now right|].
      left.
      eexists.
      split; [exact Here|].
      unfold spans.
      cbn.
      lra.
  Qed.
End Certificate.
