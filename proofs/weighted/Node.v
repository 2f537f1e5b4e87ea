(** The survivors of one sign at one node. If each child keeps within V·(its mass)^β, then the node
    keeps within 2^α·V·(its mass)^β. The sign is kept in the [near] half, and fragile in the
    [far]. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz ZifyBool.
From Spr Require Import WeightedCertificate Power Pieces Rounding Worth Half Accounts Holder.
Import ListNotations Weighted.
Open Scope R_scope.

Section Node.
  Context {c b w} (Certified : certified c b w).
  Variables (σ near border : Z) (V : R).
  Hypotheses (Hnear : is_half near) (Hσ : σ = (1 - 2 * near)%Z) (HV : 0 <= V).

  Let β := Needs.beta c.
  Let far := (1 - near)%Z.
  Let Hfar : is_half far := opposite_half near Hnear.
  Let Hβ : 1 / 2 < β < 1 := beta_range _ _ _ Certified.
  Let Concave : 0 < β < 1.
  Proof. lra. Qed.

  Notation balanced := (@balanced b w).
  Notation grown_now := (@grown_now b).
  Notation padded_now := (@padded_now b).
  Notation has_run := (has_run (knobs b)).

  Definition held_now (direction : Z) (node : Counters) (half : Z) : R -> R :=
    @held c w (row_at b node half) direction (scale_of node) V (mass_of node half).
  Definition most_now (node : Counters) (half : Z) : R :=
    @most (row_at b node half) (scale_of node) (mass_of node half).

  Section Half.
    Variables (node : Counters) (t half : Z).
    Hypotheses (Balanced : balanced node t) (Hhalf : is_half half).

    Let Range := account_range node t half Balanced Hhalf.

    Lemma most_nonneg : 0 <= most_now node half.
    Proof.
      pose proof (height_nonneg Certified node t half Balanced Hhalf) as Height%IZR_le.
      apply Rmult_le_pos; [exact Height | lra].
    Qed.

    Lemma held_now_nonneg direction y log : is_sign direction ->
      0 <= held_now direction node half (worth β σ y log).
    Proof.
      intros Hdirection.
      destruct (row_chosen node half Certified Range) as (high & Row & InRow).
      apply (held_nonneg Row); auto using worth_nonneg.
    Qed.

    (** With any [account], what the half holds is within the piece's linear form. *)
    Lemma within_form direction account cost :
      is_sign direction -> 0 <= account -> cost <= V * pw β (most_now node half) ->
      let p := @piece_now b node half in
      let f := form_of direction p (witness w (row_at b node half) p) in
      V * pw β account + held_now direction node half cost <= V *
      pw β (real (Needs.of_account f) * account + real (Needs.of_scale f) * IZR (scale_of node) +
        real (Needs.of_child f) * most_now node half).
    Proof.
      intros Listed%direction_listed Haccount Hcost p f.
      destruct (row_chosen node half Certified Range) as (high & Row & InRow).
      destruct (piece_chosen Row (mass_of node half) (scale_of node)) as (till & Holds & InPiece).
      destruct (weights_positive _ _ _ _ _ _ _ _ Holds _ Listed) as (Debt%IZR_lt & Hx & Hy & Hz).
      eapply Rle_trans; [apply Rplus_le_compat_l, held_mono, Hcost|].
      eapply Rle_trans; [|apply Rmult_le_compat_l; [exact HV|]].
      2: apply (covered_spec c _ _ _ _ _ _ _ _ Concave (is_covered _ _ _ _ _ _ _ _ Holds _ Listed));
        auto using real_positive, factor_positive, most_nonneg.
      - right.
        unfold held, owed, rate.
        fold β.
        ring.
      - unfold debt_of, Needs.debt_unit; lra.
      - apply IZR_le.
        pose proof Range; lia.
    Qed.

    Lemma kept_within cost limit : cost <= V * pw β (most_now node half) ->
      (grown_now node half <= unit ^ 2 * limit)%Z ->
      V * pw β (IZR (account_of node half)) + held_now 1 node half cost <= V * pw β (real limit).
    Proof.
      intros Hcost Limit%IZR_le.
      eapply Rle_trans; [apply within_form; [now left | apply IZR_le, Range | easy]|].
      apply Rmult_le_compat_l, pw_mono; [easy..|].
      change (most_now node half)
        with (reach (@piece_now b node half) (mass_of node half) (scale_of node)).
      change (unit ^ 2)%Z with 10000000000000000%Z in Limit.
      unfold Accounts.grown_now, grown in Limit.
      repeat rewrite ?plus_IZR, ?mult_IZR in Limit.
      cbn [form_of Z.eqb Pos.eqb Needs.kept_form Needs.of_account Needs.of_scale Needs.of_child].
      unfold real, reach.
      lra.
    Qed.

    Lemma fragile_fits cost : cost <= V * pw β (most_now node half) ->
      V * pw β (real (padded_now node (1 - half))) + held_now (-1) node half cost <=
      V * pw β (IZR t).
    Proof.
      intros Hcost.
      pose proof (padded_nonneg Certified node t _ Balanced (opposite_half _ Hhalf))
        as Other%IZR_le.
      pose proof (fragile_within Certified node t half Balanced Hhalf) as Limit%IZR_le.
      eapply Rle_trans; [apply within_form; [now right | unfold real; lra | easy]|].
      apply Rmult_le_compat_l, pw_mono; [easy..|].
      change (most_now node half)
        with (reach (@piece_now b node half) (mass_of node half) (scale_of node)).
      change (unit ^ 3)%Z with 1000000000000000000000000%Z in Limit.
      repeat rewrite ?plus_IZR, ?mult_IZR in Limit.
      cbn [form_of Z.eqb].
      unfold real, reach, unit in *.
      lra.
    Qed.
  End Half.

  (** The far half's signs count only if no later call, real or supposed, is in the near half. *)
  Definition is_visible (node : Counters) (y : Z) : bool :=
    (border <? y)%Z && negb (has_run node near).

  (** [logs] are the lists of calls that the two live children have answered. *)
  Definition near_bound (node : Counters) (logs : Z -> list answered) (y : Z) : R :=
    V * pw β (IZR (account_of node near)) + held_now 1 node near (worth β σ y (logs near)).
  Definition far_bound (node : Counters) (logs : Z -> list answered) (y : Z) : R :=
    if is_visible node y then held_now (-1) node far (worth β σ y (logs far)) else 0.
  Definition bound node logs y : R :=
    Rpower 2 (Needs.alpha c) * (near_bound node logs y + far_bound node logs y).

  Record in_stage (node : Counters) (logs : Z -> list answered) (t : Z) : Prop := {
    is_balanced : balanced node t;
    children_light : forall half, is_half half -> IZR (total (logs half)) <= most_now node half;
    children_within : forall half, is_half half -> costs_within β σ V (logs half) }.

  Lemma child_cost node logs t half y : in_stage node logs t -> is_half half ->
    worth β σ y (logs half) <= V * pw β (most_now node half).
  Proof.
    intros Stage Hhalf.
    eapply Rle_trans; [now apply (children_within _ _ _ Stage)|].
    apply Rmult_le_compat_l, pw_mono, (children_light _ _ _ Stage); easy.
  Qed.

  Lemma far_bound_nonneg node logs t y : balanced node t -> 0 <= far_bound node logs y.
  Proof.
    intros Balanced.
    unfold far_bound.
    destruct is_visible; [|lra].
    apply held_now_nonneg with t; [easy.. | now right].
  Qed.

  Lemma stage_starts node t : balanced node t -> in_stage node (fun _ => []) t.
  Proof.
    intros Balanced.
    split; [easy | intros half Hhalf; now apply most_nonneg with t |].
    intros half _ y.
    cbn.
    rewrite pw_0; lra.
  Qed.

  (** When a run ends, the near half's next account covers all that it holds. *)
  Lemma near_closed node logs t half y : in_stage node logs t -> is_half half ->
    has_run node half = true ->
    near_bound node logs y <= V * pw β (IZR (account_of (next_stage b node half) near)).
  Proof.
    intros Stage Hhalf Run.
    pose proof (is_balanced _ _ _ Stage) as Balanced.
    destruct (@next_spec b node half Hhalf) as (Own & Other & Emptied).
    set (account := account_of (next_stage b node half) near).
    replace (IZR account) with (real (unit * account))
      by (unfold real, unit; rewrite mult_IZR; lra).
    apply kept_within with t; [easy | easy | now apply child_cost with t |].
    destruct (either_half half near Hhalf Hnear) as [Near|Near]; unfold account; rewrite Near.
    - rewrite Own.
      pose proof (Z.mul_succ_div_gt (grown_now node half) (unit ^ 3) eq_refl).
      unfold unit in *; lia.
    - rewrite Other.
      pose proof (Z.mul_succ_div_gt (padded_now node (1 - half)) unit eq_refl).
      pose proof (opening_paid Certified node t _ Balanced (opposite_half _ Hhalf)
          (one_run _ _ Balanced half Hhalf Run)).
      unfold unit in *; lia.
  Qed.

  (** The budget. With a run in the near half, the far one is erased. Without, the bonus pays. *)
  Theorem bound_within node logs t y : in_stage node logs t ->
    bound node logs y <= Rpower 2 (Needs.alpha c) * V * pw β (IZR t).
  Proof.
    intros Stage.
    pose proof (is_balanced _ _ _ Stage) as Balanced.
    rewrite Rmult_assoc.
    apply Rmult_le_compat_l; [left; apply Rpower_pos|].
    unfold far_bound, is_visible.
    destruct (has_run node near) eqn:Run.
    - rewrite andb_false_r, Rplus_0_r.
      eapply Rle_trans; [now apply (near_closed node logs t near)|].
      apply Rmult_le_compat_l, pw_mono, IZR_le; [easy..|].
      pose proof (next_within Certified node t near Balanced Hnear Run _ (or_introl eq_refl))
        as Edge.
      cbn [Needs.own Needs.other] in Edge.
      unfold unit in Edge; lia.
    - eapply Rle_trans;
        [|apply (fragile_fits node t far Balanced Hfar), (child_cost node logs t far y Stage Hfar)].
      apply Rplus_le_compat.
      + unfold far; rewrite opposite_twice.
        apply kept_within with t; [easy | easy | now apply child_cost with t |].
        now apply (opening_paid Certified) with t.
      + destruct (_ && _); [lra|].
        apply held_now_nonneg with t; [easy.. | now right].
  Qed.

  (** A new stage loses only signs that are erased by now, or that its first call erases. *)
  Lemma bound_turns node logs t half y : in_stage node logs t -> is_half half ->
    has_run node half = true -> (half = far -> y <= border)%Z ->
    bound node logs y <= bound (next_stage b node half) (fun _ => []) y.
  Proof.
    intros Stage Hhalf Run Erases.
    destruct (next_balanced Certified node t half (is_balanced _ _ _ Stage) Hhalf Run) as [Next _].
    apply Rmult_le_compat_l; [left; apply Rpower_pos|].
    apply Rplus_le_compat.
    - eapply Rle_trans; [now apply (near_closed node logs t half)|].
      pose proof (held_now_nonneg _ t near Next Hnear 1 y [] (or_introl eq_refl)).
      unfold near_bound; lra.
    - unfold far_bound at 1.
      replace (is_visible node y) with false; [now apply far_bound_nonneg with t|].
      unfold is_visible.
      destruct (either_half near half Hnear Hhalf) as [<-|Far]; [rewrite Run | apply Erases in Far];
        lia.
  Qed.

  Section Call.
    Variables (node : Counters) (logs : Z -> list answered) (t half cell sign : Z) (call : Call).
    Hypotheses (Stage : in_stage node logs t) (Hhalf : is_half half).
    Hypotheses (Heavy : (root_mass <= mass call)%Z) (NoRun : has_run node (1 - half) = false).
    Hypothesis Side : half = near <-> (σ * cell < border)%Z.

    Let direction := (σ * (1 - 2 * half))%Z.
    Let Balanced := is_balanced _ _ _ Stage.
    Let own := Build_answered cell call sign.
    Let childs := Build_answered cell (passed b node half call) sign.
    Let after := counted node half (mass call).
    Definition logs_after (h : Z) := if (h =? half)%Z then childs :: logs half else logs h.

    Lemma call_pays : @pays c w (row_at b node half) σ direction (scale_of node) V
      (mass_of node half) call (passed b node half call).
    Proof.
      pose proof (account_range node t half Balanced Hhalf) as Range.
      destruct (row_chosen node half Certified Range) as (high & Row & InRow).
      apply (passing_pays Row); try easy.
      - unfold direction, is_sign, is_half in *; lia.
      - lia.
      - now apply (mass_nonneg node t Balanced).
      - now apply most_nonneg with t.
    Qed.

    Hypothesis ChildWithin : costs_within β σ V (childs :: logs half).

    Lemma stage_goes_on : in_stage after logs_after (mass call + t).
    Proof.
      destruct (counted_spec node half (mass call) Hhalf) as [Own Other].
      split; [now apply counted_balanced | |]; intros h Hh; unfold logs_after.
      - pose proof (children_light _ _ _ Stage h Hh) as Light.
        change (most_now after h) with (@most (row_at b node h) (scale_of node) (mass_of after h)).
        unfold after, most_now in *.
        destruct (Z.eqb_spec h half) as [->|].
        + rewrite Own.
          change (total (childs :: logs half))
            with (mass (passed b node half call) + total (logs half))%Z.
          rewrite plus_IZR.
          pose proof (stays_below _ _ _ _ _ _ _ call_pays); lra.
        + destruct (either_half half h Hhalf Hh) as [| ->]; [easy | now rewrite Other].
      - destruct (h =? half)%Z; [easy | now apply Stage].
    Qed.

    Lemma called_half y :
      share β σ y own + Rpower 2 (Needs.alpha c) *
        held_now direction node half (worth β σ (Z.min y (σ * cell)) (logs half)) <=
      Rpower 2 (Needs.alpha c) * held_now direction after half (worth β σ y (logs_after half)).
    Proof.
      pose proof (child_cost _ _ _ half y stage_goes_on Hhalf) as Later.
      unfold held_now, most_now, logs_after, after in *.
      destruct (counted_spec node half (mass call) Hhalf) as [Grown _].
      rewrite Z.eqb_refl, Grown in *.
      apply (is_paid _ _ _ _ _ _ _ call_pays); [|exact Later].
      split; [apply worth_nonneg | now apply child_cost with t].
    Qed.

    Lemma other_half d y :
      held_now d node (1 - half) (worth β σ (Z.min y (σ * cell)) (logs (1 - half)%Z)) <=
      held_now d after (1 - half) (worth β σ y (logs_after (1 - half))).
    Proof.
      unfold held_now, logs_after, after.
      destruct (counted_spec node half (mass call) Hhalf) as [_ ->].
      replace (1 - half =? half)%Z with false by lia.
      apply held_mono, worth_mono; lia.
    Qed.

    (** The bound grows by at least what the call costs, if it survives. *)
    Theorem bound_grows y :
      share β σ y own + bound node logs (Z.min y (σ * cell)) <= bound after logs_after y.
    Proof.
      pose proof (Rpower_pos 2 (Needs.alpha c)) as Positive.
      pose proof (called_half y) as Called.
      pose proof (far_bound_nonneg _ logs_after _ y (is_balanced _ _ _ stage_goes_on)) as Far.
      unfold bound, near_bound.
      change (account_of after near) with (account_of node near).
      destruct (either_half near half Hnear Hhalf) as [Near|Away].
      - replace direction with 1%Z in Called by (unfold direction, is_half in *; lia).
        unfold far_bound at 1.
        replace (is_visible node _) with false by (unfold is_visible; lia).
        rewrite <- Near.
        nra.
      - replace direction with (-1)%Z in Called by (unfold direction, is_half in *; lia).
        pose proof (other_half 1 y) as Near.
        assert (Quiet : has_run after (1 - half) = false).
        { unfold Weighted.has_run, after.
          now destruct (counted_spec node half (mass call) Hhalf) as [_ ->]. }
        pose proof NoRun as WasQuiet.
        replace (1 - half)%Z with near in Near, Quiet, WasQuiet by lia.
        apply (Rmult_le_compat_l _ _ _ (Rlt_le _ _ Positive)) in Near.
        pose proof (held_now_nonneg node t half Balanced Hhalf (-1) (Z.min y (σ * cell))
            (logs half) (or_intror eq_refl))
          as Old.
        unfold far_bound, is_visible, far.
        rewrite Quiet, WasQuiet, !andb_true_r, <- Away.
        destruct (Z.ltb_spec border y).
        + destruct (border <? _)%Z; nra.
        + replace (border <? _)%Z with false by lia.
          rewrite share_erased by (cbn; lia).
          lra.
    Qed.
  End Call.
End Node.
