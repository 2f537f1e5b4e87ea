(** One checker for the certificates of all staged policies, and the proof that it is sound.
    It repeats each definition on expressions. Tactics derive those from the generated rules. *)

From Coq Require Import ZArith Reals List Bool Lia Lra ZifyBool.
From Interval Require Import Tree.
From Spr Require Import Policies Enclosure StagedCertificate.
Import ListNotations StageNeeds.
Open Scope R_scope.

(** ** Triples, views, spans and bounds, as expressions *)

Record triple_expr := three { first_expr : expr; second_expr : expr; third_expr : expr }.
Record view_expr := { rates_expr : triple_expr; x_expr : triple_expr; y_expr : triple_expr }.
Record bound_expr := {
  signs_expr : triple_expr; limit_expr : expr; from_expr : triple_expr; to_expr : triple_expr }.

Definition values {A} (make : R -> R -> R -> A) (t : triple_expr) : A :=
  make (value (first_expr t)) (value (second_expr t)) (value (third_expr t)).
Definition triple := values Triple_of.
Definition view_of (v : view_expr) :=
  values View_of (rates_expr v) (triple (x_expr v)) (triple (y_expr v)).
Definition bound_of (b : bound_expr) :=
  Bound_of (triple (signs_expr b)) (value (limit_expr b)) (triple (from_expr b))
    (triple (to_expr b)).

Ltac opened term := eval cbv -[Rplus Rminus Rmult Rdiv Rpower Rle IZR Z.sub Z.opp value
  first_expr second_expr third_expr rates_expr x_expr y_expr signs_expr limit_expr from_expr to_expr
  Staged.waits Staged.same_rate Staged.other_rate Staged.same_shift Staged.other_shift] in term.
Ltac reified_triple t := lazymatch t with _ ?u ?a ?b =>
  let u := reified u in let a := reified a in let b := reified b in constr:(three u a b) end.
Ltac as_view v := lazymatch opened v with ?rates ?x ?y =>
  let rates := reified_triple rates in let x := reified_triple x in let y := reified_triple y in
  exact (Build_view_expr rates x y) end.
Ltac as_bound b := lazymatch opened b with Bound_of ?signs ?limit ?from ?to =>
  let signs := reified_triple signs in let limit := reified limit in
  let from := reified_triple from in let to := reified_triple to in
  exact (Build_bound_expr signs limit from to) end.
Ltac as_needs needs := let needs := opened needs in let listed := reified_needs needs
  in exact listed.

Section Checker.
  Variables (α β λ : expr) (held : list triple_expr) (plans : list plan).

  Definition held_values := map (values (fun kept total erased => (kept, total, erased))) held.
  Notation constants := (values (Needs.Certificate_of (value α) (value β) (value λ))).
  Notation span_of := (values Span_of).

  Definition same_view_expr c stage := ltac:(as_view (same_view (constants c) stage)).
  Definition flipped_expr v := ltac:(as_view (flipped (view_of v))).
  Definition going_on_expr c v w := ltac:(as_bound (going_on (constants c) (view_of v) (triple w))).
  Definition one_half_expr c v := ltac:(as_bound (one_half (constants c) (view_of v))).
  Definition kept_expr v s c := ltac:(as_bound (kept_at_end (view_of v) (span_of s) (constants c))).
  Definition total_expr v s c :=
    ltac:(as_bound (total_at_end (view_of v) (span_of s) (constants c))).
  Definition erased_expr v s c :=
    ltac:(as_bound (erased_at_end (view_of v) (span_of s) (constants c))).
  Definition half_end_expr c v next :=
    ltac:(as_bound (one_half_at_end (constants c) (view_of v) (constants next))).
  Definition range_needs c v := ltac:(as_needs (ranges (constants c) (view_of v))).
  Definition first_needs c v := ltac:(as_needs (first_stage (constants c) (view_of v))).
  Definition segment_needs b t := ltac:(as_needs (on_segment (value β) (bound_of b) (triple t))).
  Definition start_needs b t := ltac:(as_needs (at_start (value β) (bound_of b) (triple t))).

  Definition whole (z : Z) := Econst (Int z).
  Definition share_expr (z : Z) := fraction z 1000000.
  Definition held_at (index : Z) := nth (Z.to_nat index) held (three (whole 0) (whole 0) (whole 0)).
  Definition view_expr_at index := same_view_expr (held_at index) (stage_of (plan_at plans index)).

  Lemma constants_at index :
    at_stage (value α) (value β) (value λ) held_values index = constants (held_at index).
  Proof.
    unfold at_stage, held_values.
    change (0, 0, 0) with (values (fun k t e => (k, t, e)) (three (whole 0) (whole 0) (whole 0))).
    now rewrite map_nth.
  Qed.

  (** ** The bounds of a stage, in the order of the points at which their planes touch *)

  Inductive goal := Segment (b : bound_expr) | Triangle (b : bound_expr).

  Definition goal_holds (g : goal) : Prop :=
    match g with
    | Segment b => on_its_segment (value β) (bound_of b)
    | Triangle b => on_its_triangle (value β) (bound_of b)
    end.

  Fixpoint goals_pass (goals : list goal) (touches : list triple_expr) : bool :=
    match goals, touches with
    | [], _ => true
    | _, [] => false
    | Segment b :: goals, t :: touches => needs_pass (segment_needs b t) && goals_pass goals touches
    | Triangle b :: goals, t :: touches =>
      needs_pass (segment_needs b t) && needs_pass (start_needs b t) && goals_pass goals touches
    end.

  Lemma goals_sound goals : forall touches, goals_pass goals touches = true ->
    Forall goal_holds goals.
  Proof.
    induction goals as [|[b|b] goals IH]; intros [|t touches]; try discriminate; try constructor.
    all: cbn [goals_pass] in H; apply andb_prop in H as [Passes Later]; eauto.
    - exists (triple t).
      exact (all_below_sound _ _ Passes).
    - apply andb_prop in Passes as [OnSegment AtStart].
      exists (triple t).
      split; [exact (all_below_sound _ _ OnSegment) | exact (all_below_sound _ _ AtStart)].
  Qed.

  Fixpoint turn_goals c v (is_same : bool) (turns : list (Z * Z)) : list goal :=
    match turns with
    | [] => []
    | (start, index) :: later =>
      let next := held_at index in
      let span := match later with
        | [] => three (share_expr start) (whole 1) (third_expr (rates_expr v))
        | (till, _) :: _ => three (share_expr start) (share_expr till) (whole 1) end in
      map Segment [kept_expr v span next; total_expr v span next; erased_expr v span next] ++
      (if is_same && (start <=? 0)%Z then [Segment (half_end_expr c v next)] else []) ++
      turn_goals c v is_same later
    end.

  Definition side_goals c v is_same turns : list goal :=
    Triangle (going_on_expr c v (x_expr v)) :: Triangle (going_on_expr c v (y_expr v)) ::
    turn_goals c v is_same turns.

  Definition leads_on (turn : Z * Z) : bool := (0 <=? snd turn)%Z && (snd turn <? size plans)%Z.

  Definition table_passes (waits : Z) (turns : list (Z * Z)) : bool :=
    match turns with [] => false | (start, _) :: _ => (start <=? 1000000 * waits)%Z end &&
    forallb leads_on turns.

  Lemma turns_sound c v is_same turns : forallb leads_on turns = true ->
    Forall goal_holds (turn_goals c v is_same turns) ->
    turns_hold (value α) (value β) (value λ) held_values plans (constants c) (view_of v) is_same
      turns.
  Proof.
    induction turns as [|[start index] later IH]; [easy|].
    intros [Index Indices]%andb_prop [Ends [Half Later]%Forall_app]%Forall_app.
    split; [|now apply IH].
    pose proof (Forall_inv Ends) as Kept.
    pose proof (Forall_inv (Forall_inv_tail Ends)) as Total.
    pose proof (Forall_inv (Forall_inv_tail (Forall_inv_tail Ends))) as Erased.
    unfold turn_holds.
    rewrite constants_at.
    split; [clear - Index; unfold leads_on in Index; cbn [snd] in Index; lia|].
    assert (AtZero : is_same = true -> share start <= 0 ->
      goal_holds (Segment (half_end_expr c v (held_at index)))).
    { intros -> Zero.
      assert (Start : (start <= 0)%Z) by (apply le_IZR; unfold share in Zero; lra).
      rewrite (proj2 (Z.leb_le _ _) Start) in Half.
      exact (Forall_inv Half). }
    destruct later as [|[till ?] ?].
    all: refine (conj Kept (conj Total (conj Erased _))).
    all: destruct is_same; [exact (AtZero eq_refl) | exact I].
  Qed.

  Lemma side_sound c v is_same waits turns : table_passes waits turns = true ->
    joint (view_of v) = IZR (1 - waits) ->
    Forall goal_holds (side_goals c v is_same turns) ->
    side_holds (value α) (value β) (value λ) held_values plans (constants c) (view_of v) is_same
      turns.
  Proof.
    intros [First Indices]%andb_prop Joint Goals.
    split; [exact (Forall_inv Goals)|].
    split; [exact (Forall_inv (Forall_inv_tail Goals))|].
    split; [|exact (turns_sound _ _ _ _ Indices (Forall_inv_tail (Forall_inv_tail Goals)))].
    destruct turns as [|[start ?] ?]; [discriminate First|].
    apply Z.leb_le, IZR_le in First.
    rewrite mult_IZR in First.
    rewrite Joint, minus_IZR.
    unfold share.
    lra.
  Qed.

  Definition stage_passes (index : Z) (touches : list triple_expr) : bool :=
    let c := held_at index in
    let v := view_expr_at index in
    let '(stage, same, other) := plan_at plans index in
    (0 <=? Staged.waits stage)%Z && (Staged.waits stage <=? 1)%Z && needs_pass (range_needs c v) &&
    table_passes (Staged.waits stage) same && table_passes (Staged.waits stage) other &&
    goals_pass (Segment (one_half_expr c v) ::
      side_goals c v true same ++ side_goals c (flipped_expr v) false other) touches.

  Lemma view_at_index index :
    view_at (value α) (value β) (value λ) held_values plans index = view_of (view_expr_at index).
  Proof.
    unfold view_at.
    now rewrite constants_at.
  Qed.

  (** A stage that passes the computation holds. *)
  Theorem stage_sound index touches : stage_passes index touches = true ->
    stage_holds (value α) (value β) (value λ) held_values plans index.
  Proof.
    unfold stage_passes, stage_holds.
    rewrite view_at_index, constants_at.
    unfold view_expr_at.
    destruct (plan_at plans index) as [[stage same] other].
    intros [[[[Waits Ranges]%andb_prop Same]%andb_prop Other]%andb_prop
      Goals%goals_sound]%andb_prop.
    destruct (proj1 (Forall_app _ _ _) (Forall_inv_tail Goals)) as [SameGoals OtherGoals].
    split; [clear - Waits; cbn [stage_of fst]; lia|].
    split; [exact (all_below_sound _ _ Ranges)|].
    split; [exact (Forall_inv Goals)|].
    split.
    - apply side_sound with (1 := Same) (3 := SameGoals); reflexivity.
    - apply side_sound with (1 := Other) (3 := OtherGoals); reflexivity.
  Qed.

  (** What the checker accepts is certified. *)
  Theorem checker_sound : (0 <? size plans)%Z = true ->
    needs_pass (first_needs (held_at 0) (view_expr_at 0)) = true ->
    Forall (stage_holds (value α) (value β) (value λ) held_values plans) (range 0 (size plans)) ->
    certified (value α) (value β) (value λ) held_values plans.
  Proof.
    intros Stages%Z.ltb_lt First Each.
    split; [exact Stages|].
    split; [|exact Each].
    rewrite view_at_index, constants_at.
    exact (all_below_sound _ _ First).
  Qed.
End Checker.
