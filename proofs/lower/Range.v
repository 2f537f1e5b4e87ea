(** The upper and the lower bound are about the same forecasters and the same error. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz.
From Spr Require Import LowerBound WeightedStatements Sums RealSums Rounds Expected Residuals.
From Spr Require Import DampedExponent.
From Spr Require Minimax Potential Forcing DampedError.
Import ListNotations.
Open Scope R_scope.

Section Wrapped.
  Variables (one : Z) (μ : mixes) (f : list Z -> Z -> Z).

  Lemma wrapped_is_forecaster K : draws_within K μ -> is_forecaster (wrapped one μ f).
  Proof.
    intros Draws past.
    destruct (Draws past) as [Each Total].
    split; [|easy].
    revert Each.
    apply Forall_impl.
    now intros [k w].
  Qed.

  Hypothesis Hone : 1 <= IZR one.

  Lemma same_error_at past p : error_at (seen (wrapped one μ f) past) (IZR p / IZR one) =
    - IZR (total_at (rounds fst f past) (fun '(_, y) p => p - y * one)%Z p) / IZR one.
  Proof.
    induction past as [|[k y] past IH]; [cbn; lra|].
    cbn [seen rounds fst wrapped forecast].
    rewrite error_cons, total_cons, plus_IZR, IH.
    destruct (Z.eqb_spec (f (map fst past) k) p) as [->|Other], Req_EM_T as [Same|Differ]; try easy.
    - rewrite minus_IZR, mult_IZR.
      field.
      lra.
    - destruct Other.
      apply eq_IZR, (Rmult_eq_reg_r (/ IZR one)); [easy|].
      apply Rinv_neq_0_compat.
      lra.
    - lra.
  Qed.

  Lemma same_error past : total_error (seen (wrapped one μ f) past) = calibration_error one f past.
  Proof.
    unfold calibration_error, spread.
    change total_error with (tally (fun _ e => Rabs e)).
    induction past as [|[k y] past IH]; [cbn; lra|].
    cbn [seen rounds fst wrapped forecast].
    rewrite tally_cons, IH, same_error_at, (over_forecasts (fun _ => Z.abs))
      by (apply Rabs_R0 || easy).
    set (p := f _ k).
    set (before := total_at _ _ p).
    assert (Size : forall x, Rabs (- IZR x / IZR one) = IZR (Z.abs x) / IZR one).
    { intros x.
      unfold Rdiv.
      rewrite Rabs_mult, Rabs_Ropp, abs_IZR, (Rabs_pos_eq (/ _)); [easy|].
      left.
      apply Rinv_0_lt_compat.
      lra. }
    replace (IZR y - _ + _) with (- IZR (p - y * one + before) / IZR one)
      by (rewrite plus_IZR, minus_IZR, mult_IZR; field; lra).
    rewrite !Size, plus_IZR, minus_IZR.
    lra.
  Qed.
End Wrapped.

(** Both layers draw by a law, and the two definitions of the error agree round by round. *)
Theorem one_notion : LowerBound.one_notion.
Proof.
  split; [|split].
  - intros one K f tie_break HK.
    now apply (wrapped_is_forecaster _ _ _ K), (Potential.on_the_grid K f), Minimax.minimax_bound.
  - intros one s reading i0 h f Hh.
    now eapply wrapped_is_forecaster, damped_draws.
  - intros one μ f past Hone%IZR_le.
    now apply same_error.
Qed.

Lemma defaults_in_order τ ε : let i0 := Damped.default_i0 τ ε
  in (1 <= i0 <= Damped.default_h τ i0)%Z.
Proof.
  intros i0.
  assert (First : (1 <= i0)%Z).
  { unfold i0, Damped.default_i0.
    destruct (1 <? _)%Z eqn:Larger; [apply Z.ltb_lt in Larger|]; lia. }
  clearbody i0.
  unfold Damped.default_h.
  destruct (τ <? _)%Z; [|destruct (Z.ltb_spec i0 (τ - 2 * i0 + 10))]; lia.
Qed.

(** The damped forecaster around the weighted labeler, and the oblivious adversary. *)
Theorem exponent_range : LowerBound.exponent_range.
Proof.
  destruct Forcing.calibration_lower_bound as (c & shortest & Positive & Lower).
  exists c, (Z.max 3 shortest).
  split; [easy|].
  intros T Long.
  split.
  - pose proof (DampedError.damped_error T ltac:(lia)) as Upper.
    pose proof (defaults_in_order (Z.log2_up T) WeightedPolicy.epsilon) as Order.
    cbv zeta in Upper, Order.
    set (i0 := Damped.default_i0 _ _) in *.
    set (h := Damped.default_h _ _) in *.
    set (K := Damped.grid_size h).
    exists (wrapped K (damped_mixes weighted Damped.rollback i0 h)
      (predict (damped weighted Damped.rollback K i0 h))).
    split; [now apply one_notion|].
    intros adversary Hadversary.
    eapply Rle_trans; [|apply (Upper adversary Hadversary)].
    rewrite <- Rplus_0_r, <- (Rmult_1_l (expected _ _ _ (calibration_error _ _))).
    apply (mean_le K); [now apply damped_draws|easy|lra|].
    intros past _.
    rewrite same_error; [fold K; lra|].
    apply IZR_le.
    pose proof (places i0 h Order) as Places.
    unfold K.
    lia.
  - destruct (Lower T ltac:(lia)) as [chance Forces].
    eexists.
    exact Forces.
Qed.
