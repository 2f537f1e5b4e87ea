(** From one node to the whole tree, and to the labeler that runs. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz ZifyBool.
From Spr Require Import Lemma3 WeightedCertificate Power Counting Transcripts Answers.
From Spr Require Import Rounding Worth Half Accounts Node.
Import ListNotations Weighted.
Open Scope R_scope.

Definition fits (levels : nat) (low high : Z) : Prop := (0 <= high - low < 2 ^ Z.of_nat levels)%Z.

Definition low_of (low high half : Z) : Z :=
  if (half =? 0)%Z then low else (Tree.midpoint low high + 1)%Z.
Definition high_of (low high half : Z) : Z :=
  if (half =? 0)%Z then Tree.midpoint low high else high.

Lemma middle_spec low high : (low + high - 1 <= 2 * Tree.midpoint low high <= low + high)%Z.
Proof.
  unfold Tree.midpoint.
  Z.div_mod_to_equations.
  lia.
Qed.

Lemma halves_fit levels low high half : fits (S levels) low high -> low <> high ->
  fits levels (low_of low high half) (high_of low high half).
Proof.
  unfold fits, low_of, high_of.
  rewrite Nat2Z.inj_succ, Z.pow_succ_r by lia.
  pose proof (middle_spec low high).
  destruct (half =? 0)%Z; lia.
Qed.

Lemma board_fits n : (1 <= n)%Z -> fits (Z.to_nat (Z.log2_up n)) 1 n.
Proof.
  intros Hn.
  unfold fits.
  rewrite Z2Nat.id by apply Z.log2_up_nonneg.
  assert (Enough : (n <= 2 ^ Z.log2_up n)%Z) by (apply Z.log2_up_le_pow2; lia).
  lia.
Qed.

Lemma pass_down_answers b levels : forall t low high cell call, fits levels low high ->
  is_sign (fst (pass_down b levels t low high cell call)).
Proof.
  induction levels as [|levels IH]; intros t low high cell call Fits; cbn [pass_down];
    destruct (Z.eqb_spec low high); cbn [fst].
  1, 3: unfold Tree.sgn, is_sign; destruct (_ || _); auto.
  - unfold fits in Fits; lia.
  - now apply IH, halves_fit.
Qed.

Lemma weighted_answers b : always_answers (weighted_player b).
Proof.
  apply answers_always.
  intros n t cell Hn.
  now apply pass_down_answers, board_fits.
Qed.

Section Tree.
  Context {c b w} (Certified : certified c b w).
  Hypothesis Hα : 0 <= Needs.alpha c.

  Let β := Needs.beta c.
  Let Concave : 0 < β < 1.
  Proof.
    pose proof (beta_range _ _ _ Certified).
    unfold β.
    lra.
  Qed.

  Definition level_bound (levels : nat) : R := Rpower 2 (Needs.alpha c * INR levels).

  (** A tree, with the calls that it has answered. *)
  Inductive reached (levels : nat) (low high : Z) : weighted_tree -> list answered -> Prop :=
  | no_call : reached levels low high Untouched []
  | one_more t log cell call :
      reached levels low high t log -> (low <= cell <= high)%Z -> (root_mass <= mass call)%Z ->
      let a := pass_down b levels t low high cell call in
      reached levels low high (snd a) (Build_answered cell call (fst a) :: log).

  (** At a leaf only the last call survives, and its sign is the cheap one. *)
  Lemma leaf_within σ levels cell t log : is_sign σ -> reached levels cell cell t log ->
    costs_within β σ (level_bound levels) log.
  Proof.
    intros Hσ Reached y.
    assert (Erased : forall t log, reached levels cell cell t log ->
        (0 <= total log)%Z /\ forall y, (y <= σ * cell)%Z -> worth β σ y log = 0).
    { induction 1 as [|? earlier called call _ [Total IH] Hcell Heavy]; [easy|].
      replace called with cell by lia.
      split; [change (0 <= mass call + total earlier)%Z; unfold root_mass in Heavy; lia|].
      intros limit Hlimit.
      cbn [worth at_cell].
      rewrite share_erased, IH by (cbn; lia).
      ring. }
    assert (One : 1 <= level_bound levels).
    { apply Rpower_at_least_1; [lra|].
      pose proof (pos_INR levels).
      nra. }
    pose proof (pw_nonneg β (IZR (total log))).
    apply Rle_trans with (pw β (IZR (total log))); [|nra].
    destruct Reached as [|t log called call [Total Earlier]%Erased Hcell Heavy]; [easy|].
    cbn [worth at_cell].
    rewrite Earlier, Rplus_0_r by (replace called with cell by lia; lia).
    unfold share.
    destruct (_ && _) eqn:Survives; [|easy].
    apply Rle_trans with (pw β (IZR (mass call)) * Rpower 2 0).
    - apply Rmult_le_compat_l; [apply pw_nonneg|].
      apply Rle_Rpower; [lra|].
      assert (Cheap : (0 <= σ * bias call)%Z).
      { replace σ with (Tree.sgn (bias call)); [unfold Tree.sgn; destruct (_ || _) eqn:?; lia|].
        subst a.
        destruct levels; cbn [pass_down the_sign] in Survives; rewrite Z.eqb_refl in Survives;
          cbn [fst] in Survives; lia. }
      apply IZR_le in Cheap.
      rewrite mult_IZR in Cheap.
      unfold real.
      cbn [the_call].
      nra.
    - rewrite Rpower_zero, Rmult_1_r.
      apply pw_mono, IZR_le; [easy|].
      change (mass call <= mass call + total log)%Z; lia.
  Qed.

  Section Inner.
    Variables (near low high : Z) (levels : nat).
    Let σ := (1 - 2 * near)%Z.
    Let V := level_bound levels.
    Let HV : 0 <= V := Rlt_le _ _ (Rpower_pos _ _).
    Let middle := Tree.midpoint low high.
    Let border := if (near =? 0)%Z then (middle + 1)%Z else (- middle)%Z.
    Let child_reached half := reached levels (low_of low high half) (high_of low high half).

    Hypotheses (Hnear : is_half near) (Inner : low <> high).
    Hypothesis Children : forall half t log, child_reached half t log -> costs_within β σ V log.

    Notation in_stage := (@in_stage c b w σ V).
    Notation bound := (@bound c b w σ near border V).

    (** The node has live children whose calls explain the survivors within [limit]. *)
    Definition explains node (child : Z -> weighted_tree) log (limit : Z -> Prop) : Prop :=
      exists logs, in_stage node logs (total log) /\
        (forall half, child_reached half (child half) (logs half)) /\
        forall y, limit y -> worth β σ y log <= bound node logs y.

    (** If the other half has the run, a new stage starts. Its books then explain the survivors that
        this call leaves. *)
    Lemma after_turning node child log half : is_half half ->
      explains node child log (fun _ => True) ->
      let ends_run := has_run (knobs b) node (1 - half) in
      let turned := if ends_run then next_stage b node (1 - half) else node in
      has_run (knobs b) turned (1 - half) = false /\
      explains turned (if ends_run then fun _ => Untouched else child) log
        (fun y => half = near -> (y <= border)%Z).
    Proof.
      intros Hhalf%opposite_half (logs & Stage & Reached & Within).
      destruct (has_run (knobs b) node (1 - half)) eqn:Run; cbv zeta.
      2: { split; [easy|].
           exists logs.
           auto. }
      destruct (next_balanced Certified node _ _ (is_balanced _ _ _ _ _ Stage) Hhalf Run)
        as [Balanced NoRun].
      split; [apply NoRun|].
      exists (fun _ => []).
      split; [now apply stage_starts|].
      split; [constructor|].
      intros y Erases.
      eapply Rle_trans; [now apply Within|].
      apply bound_turns with (total log); try easy.
      intros; apply Erases; lia.
    Qed.

    (** After any calls, the node's accounts and its live children cover the cost of the survivors.
        *)
    Lemma node_explains t log : reached (S levels) low high t log ->
      explains (fst (opened t)) (snd (opened t)) log (fun _ => True).
    Proof.
      induction 1 as [|t log cell call _ IH Hcell Heavy].
      - (* No call has been made. *)
        exists (fun _ => []).
        split; [apply stage_starts, fresh_balanced; easy|].
        split; [constructor|].
        intros y _.
        apply Rmult_le_pos; [left; apply Rpower_pos|].
        apply Rplus_le_le_0_compat; [apply Rplus_le_le_0_compat|].
        + apply Rmult_le_pos; [easy | apply pw_nonneg].
        + apply held_now_nonneg with 0%Z; try easy; [apply fresh_balanced | now left].
        + apply far_bound_nonneg with 0%Z; try easy; apply fresh_balanced.
      - (* One more call, after a new stage has been started if it must. *)
        subst a.
        cbn [pass_down].
        destruct (Z.eqb_spec low high) as [Leaf|_]; [easy|].
        fold middle.
        set (half := Tree.half_of cell middle).
        assert (Where : is_half half /\ (half = near <-> σ * cell < border)%Z /\
            (low_of low high half <= cell <= high_of low high half)%Z).
        { unfold half, Tree.half_of, low_of, high_of, σ, border, is_half.
          fold middle.
          clear - Hcell Hnear.
          destruct (Z.leb_spec cell middle), Hnear as [-> | ->]; cbn [Z.eqb]; lia. }
        destruct Where as (Hhalf & Side & InHalf).
        destruct (after_turning _ _ _ half Hhalf IH) as (NoRun & logs & Stage & Reached & Within).
        set (node := if has_run _ _ _ then next_stage _ _ _ else _) in *.
        set (child := if has_run _ _ _ then fun _ => Untouched else _) in *.
        assert (Passed : (root_mass <= mass (passed b node half call))%Z).
        { eapply stays_heavy, (call_pays Certified σ near border V); eauto. }
        pose proof (one_more _ _ _ _ _ _ _ (Reached half) InHalf Passed) as Child.
        cbv zeta in Child.
        set (a := pass_down b levels _ _ _ _ _) in *.
        cbn [fst snd opened].
        exists (@logs_after b node logs half cell (fst a) call).
        split; [|split].
        + eapply (stage_goes_on Certified σ near); eauto.
        + intros h.
          unfold logs_after.
          now destruct (Z.eqb_spec h half) as [->|].
        + intros y _.
          eapply Rle_trans; [|eapply (bound_grows Certified); eauto].
          apply Rplus_le_compat_l, Within.
          cbn [at_cell]; lia.
    Qed.

    Lemma node_within t log : reached (S levels) low high t log ->
      costs_within β σ (level_bound (S levels)) log.
    Proof.
      intros (logs & Stage & Explained & Within)%node_explains y.
      eapply Rle_trans; [now apply Within|].
      unfold level_bound.
      rewrite S_INR, Rmult_plus_distr_l, Rmult_1_r, Rplus_comm, Rpower_plus.
      now apply bound_within.
    Qed.
  End Inner.

  (** Each level of the tree costs a factor of 2^α. *)
  Theorem tree_within near levels : is_half near -> forall low high t log,
    fits levels low high -> reached levels low high t log ->
    costs_within β (1 - 2 * near) (level_bound levels) log.
  Proof.
    intros Hnear.
    assert (Hσ : is_sign (1 - 2 * near)) by (unfold is_sign, is_half in *; lia).
    induction levels as [|levels IH]; intros low high t log Fits;
      (destruct (Z.eq_dec low high) as [<-|Inner]; [now apply leaf_within|]).
    - unfold fits in Fits; lia.
    - apply node_within; try easy.
      intros half ? ?.
      now apply IH, halves_fit.
  Qed.

  Section Board.
    Variable n : Z.
    Hypothesis Hn : (1 <= n)%Z.
    Let levels := Z.to_nat (Z.log2_up n).
    Let player := weighted_player b.

    Definition log_of (entries : list (entry player)) : list answered :=
      map (fun e => Build_answered (cell_at e) first_call (sign_at e)) entries.

    Lemma asked_reached cells : within 1 n cells -> let entries := asked player n cells in
      reached levels 1 n (last_saved entries) (log_of entries) /\
      total (log_of entries) = (root_mass * size cells)%Z /\
      Forall (fun e => is_sign (sign_at e)) entries.
    Proof.
      induction cells as [|cell cells IH] using rev_ind; [repeat constructor|].
      intros [(Reached & Total & Signs)%IH Hcell%Forall_inv]%Forall_app.
      rewrite asked_snoc, size_app.
      split; [|split].
      - now apply one_more.
      - change (root_mass + total (log_of (asked player n cells)) = root_mass * (size cells + 1))%Z.
        lia.
      - constructor; [now apply pass_down_answers, board_fits | easy].
    Qed.

    Lemma root_worth σ entries : forall y,
      worth β σ y (log_of entries) = pw β (IZR root_mass) * IZR (alive σ y (pairs entries)).
    Proof.
      induction entries as [|e entries IH]; intros y; [cbn; ring|].
      cbn [log_of pairs map worth alive at_cell].
      rewrite plus_IZR, Rmult_plus_distr_l.
      f_equal; [|apply IH].
      unfold share, cost, real.
      cbn [the_sign the_call at_cell first_call bias mass].
      destruct (_ && _); cbn [Z.b2z]; [|ring].
      unfold Rdiv.
      now rewrite Rmult_0_l, Rmult_0_r, Rpower_zero.
    Qed.

    Lemma one_sign near cells :
      is_half near -> within 1 n cells -> let σ := (1 - 2 * near)%Z in
      IZR (how_many (fun x =>
        (board_of (asked player n cells) x =? σ) && (σ * x <? n + 1))%Z (range 1 n)) <=
      level_bound levels * pw β (IZR (size cells)).
    Proof.
      intros Hnear (Reached & Total & Signs)%asked_reached σ.
      eapply Rle_trans.
      { apply IZR_le, board_alive; [unfold σ, is_sign, is_half in *; lia | apply range_distinct]. }
      pose proof (tree_within near levels Hnear _ _ _ _ (board_fits n Hn) Reached (n + 1)%Z)
        as Within.
      rewrite root_worth, Total, mult_IZR, pw_mult in Within
        by (apply IZR_le; easy || apply size_nonneg).
      assert (0 < pw β (IZR root_mass)) by (rewrite pw_pos by (now apply IZR_lt); apply Rpower_pos).
      fold σ in Within.
      nra.
    Qed.

    (** At most 2·m^α·t^β signs survive, where m is n rounded up to a power of two. *)
    Theorem few_survive cells : within 1 n cells ->
      IZR (survivors n (board_of (asked player n cells))) <=
      2 * Rpower 2 (Needs.alpha c * IZR (Z.log2_up n)) * pw β (IZR (size cells)).
    Proof.
      intros Hcells.
      pose proof (one_sign 0 cells (or_introl eq_refl) Hcells) as Plus.
      pose proof (one_sign 1 cells (or_intror eq_refl) Hcells) as Minus.
      pose proof (Rplus_le_compat _ _ _ _ Plus Minus) as Both.
      unfold level_bound, levels in Both.
      rewrite <- plus_IZR, INR_IZR_INZ, Z2Nat.id in Both by apply Z.log2_up_nonneg.
      eapply Rle_trans; [|eapply Rle_trans; [exact Both | lra]].
      apply IZR_le, how_many_split.
      intros x Hx%in_range Occupied.
      assert (Signs : Forall (fun e => is_sign (sign_at e)) (asked player n cells))
        by now apply asked_reached.
      destruct (board_signs _ x Signs); lia.
    Qed.
  End Board.
End Tree.

(** A certified policy has C = 2 on boards of 2^i cells, and any C ≥ 2·2^α on the others. *)
Theorem weighted_is_sound α β constant b w : certified (Needs.Exponents_of α β) b w -> 0 <= α ->
  2 * Rpower 2 α <= constant -> leaves_very_few constant (weighted_player b) α β.
Proof.
  intros Certified Hα Hconstant.
  pose proof (few_survive Certified Hα) as Few.
  cbn [Needs.alpha Needs.beta] in Few.
  assert (Two : forall i, (0 <= i)%Z -> Rpower (IZR (2 ^ i)) α = Rpower 2 (α * IZR i)).
  { intros i Hi.
    rewrite <- (Z2Nat.id i), <- pow_IZR, <- INR_IZR_INZ, <- Rpower_pow, Rpower_mult
      by (easy || lra).
    now rewrite Rmult_comm. }
  split.
  - intros n Hn cells Hcells.
    eapply Rle_trans; [now apply Few|].
    apply Rmult_le_compat_r; [apply pw_nonneg|].
    assert (Double : (2 ^ Z.log2_up n <= 2 * n)%Z).
    { destruct (Z.eq_dec n 1) as [->|]; [easy|].
      pose proof (Z.log2_up_spec n).
      pose proof (Z.log2_up_pos n).
      rewrite <- (Z.succ_pred (Z.log2_up n)), Z.pow_succ_r; lia. }
    apply IZR_le in Double, Hn.
    rewrite mult_IZR in Double.
    rewrite <- Two by apply Z.log2_up_nonneg.
    apply Rle_trans with (2 * Rpower (2 * IZR n) α).
    + apply Rmult_le_compat_l, Rle_Rpower_l; try lra.
      split; [apply IZR_lt, Z.pow_pos_nonneg, Z.log2_up_nonneg|]; easy.
    + rewrite <- Rpower_mult_distr by lra.
      pose proof (Rpower_pos (IZR n) α); nra.
  - intros i Hi cells Hcells.
    eapply Rle_trans; [apply Few; [lia | easy]|].
    rewrite Z.log2_up_pow2, Two by easy; lra.
Qed.

(** The same, with the fact that every call reaches a leaf. *)
Theorem certified_bound : WeightedCertificate.certified_bound.
Proof.
  intros α β constant b w Certified Hα Hconstant.
  split; [now apply weighted_is_sound with w|apply weighted_answers].
Qed.
