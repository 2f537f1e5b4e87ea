(** Against every labeler many calls of a task survive, in one mode or the other. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz.
From Interval Require Import Tactic.
From Spr Require Import Forecasters Sums RealSums Laws Lists Tasks Multinomial.
Import ListNotations Oblivious.
Open Scope R_scope.

(** The chance of the coins on the way to one call, in the mode σ. *)
Definition way (σ k r l : Z) : R :=
  exp (IZR k * ln (3 / 5) + IZR r * ln (if (σ =? 1)%Z then 3 / 5 else 2 / 5) +
    IZR l * ln (if (σ =? 1)%Z then 2 / 5 else 3 / 5)).

Lemma way_steps σ k r l :
  way σ k r l = 3 / 5 * way σ (k - 1) r l /\
  way σ k r l = (if (σ =? 1)%Z then 3 / 5 else 2 / 5) * way σ k (r - 1) l /\
  way σ k r l = (if (σ =? 1)%Z then 2 / 5 else 3 / 5) * way σ k r (l - 1).
Proof.
  assert (Step : forall a x y, 0 < a -> x = ln a + y -> exp x = a * exp y).
  { intros a x y Positive ->.
    now rewrite exp_plus, exp_ln. }
  unfold way.
  rewrite !minus_IZR.
  destruct (σ =? 1)%Z; repeat split; apply Step; lra.
Qed.

Lemma ln_above_quadratic u : -1 <= u <= 1 ->
  - ln ((2 - u) / 4) <= 0.69715 + 0.525 * u + 0.165 * u ^ 2.
Proof.
  intros Hu.
  apply Rminus_le.
  interval with (i_bisect u, i_autodiff u).
Qed.

Section Survivors.
  Variables (gain : Z) (labeler : list R -> bool).
  Hypothesis Hgain : (2 <= gain)%Z.
  Let g := IZR gain.

  Lemma gain_pos : (1 <= gain)%Z.
  Proof. lia. Qed.

  (** The calls that have the label σ, are safe for σ, and have the end point on the side σ. *)
  Definition counted (σ : Z) (before : list R) (result : list R * R) : R :=
    over_calls (fun before x later =>
      indicator ((side_of (labeler (x :: before)) =? σ)%Z && is_safe gain σ x later &&
        if Rle_dec 0 (IZR σ * (snd result - x)) then true else false)) before (fst result).

  Lemma counted_nonneg σ before result : 0 <= counted σ before result.
  Proof.
    apply over_calls_nonneg.
    intros past x later.
    apply indicator_within.
  Qed.

  Lemma counted_survive σ result : counted σ [] result <= surviving gain labeler (fst result).
  Proof.
    apply over_calls_le.
    intros before x later _.
    destruct (_ && _) eqn:Counts; [|apply indicator_within].
    apply andb_prop in Counts as [[->%Z.eqb_eq ->]%andb_prop _].
    apply Rle_refl.
  Qed.

  Definition X (d : nat) (before : list R) (t : Task) : R :=
    mean (drawn gain d t) (counted (mode t) before).

  (** What counts in the second part counts in the whole. So does what counts in the first, if the
      coin copied the mode: the second part then lies beyond the first one's end point. *)
  Lemma parts_count d before t coin : is_task t -> is_sign coin ->
    indicator (coin =? mode t)%Z * X d before (first_part t coin) +
    mean (drawn gain d (first_part t coin)) (fun first =>
      X d (rev (fst first) ++ before) (second_part t coin (snd first))) <=
    given_coin gain d t coin (counted (mode t) before).
  Proof.
    intros Task Coin.
    unfold X at 1.
    rewrite <- mean_times, <- mean_add.
    apply mean_mono; [apply drawn_law|].
    intros [first z] First%(drawn_spec gain gain_pos); [|now apply first_is_task].
    cbn [fst snd] in *.
    rewrite <- (mean_const (drawn gain d (second_part t coin z)) (_ * _)) by apply drawn_law.
    unfold X.
    rewrite <- mean_add.
    apply mean_mono; [apply drawn_law|].
    intros [second last] Second%(drawn_spec gain gain_pos);
      [|now apply (second_is_task gain t coin first)].
    pose proof (end_within _ _ _ _ Second) as End.
    pose proof (calls_within _ _ _ _ Second) as Calls.
    unfold counted.
    cbn [fst snd] in *.
    rewrite over_calls_app.
    apply Rplus_le_compat; [|apply Rle_refl].
    destruct (Z.eqb_spec coin (mode t)) as [<-|Other]; cbn [indicator].
    2: { rewrite Rmult_0_l.
         apply over_calls_nonneg.
         intros past x later.
         apply indicator_within. }
    rewrite Rmult_1_l.
    apply over_calls_le.
    intros past x later _.
    cbn [first_part mode].
    destruct (Rle_dec 0 (IZR coin * (z - x))) as [Behind|];
      [|rewrite andb_false_r; apply indicator_within].
    destruct (Rle_dec 0 (IZR coin * (last - x))) as [_|[]];
      [|destruct Coin as [-> | ->]; parts; lra].
    unfold is_safe.
    rewrite forallb_app, (all_true _ second), (andb_true_r (forallb _ _));
      [apply Rle_refl|].
    intros y Within%Calls.
    apply (spares_spec _ _ _ _ gain_pos).
    destruct Coin as [-> | ->]; parts; lra.
  Qed.

  Definition in_mode (σ : Z) (t : Task) : Task :=
    Task_of (centre t) (radius t) σ (firsts t) (rights t) (lefts t).
  Definition Y (d : nat) (before : list R) (t : Task) : R :=
    X d before (in_mode 1 t) / way 1 (firsts t) (rights t) (lefts t) +
    X d before (in_mode (-1) t) / way (-1) (firsts t) (rights t) (lefts t).

  (** The mean of Y over the second part, given the coin. Its law does not depend on the mode. *)
  Let second_Y d before t coin := mean (drawn gain d (first_part t coin)) (fun first =>
    Y d (rev (fst first) ++ before) (second_part t coin (snd first))).

  (** A call that counts in a part counts in the whole, so Y is at least the sum over the parts. *)
  Lemma Y_splits d before t : 0 < radius t ->
    Y d before (first_part t 1) + second_Y d before t 1 + second_Y d before t (-1) <=
    Y (S d) before t.
  Proof.
    intros Radius.
    set (k := firsts t).
    set (r := rights t).
    set (l := lefts t).
    set (second σ coin := mean (drawn gain d (first_part t coin)) (fun first =>
      X d (rev (fst first) ++ before) (second_part (in_mode σ t) coin (snd first)))).
    assert (Mode : forall σ, is_sign σ ->
        X d before (first_part t σ) / way σ (k - 1) r l + second σ 1%Z / way σ k (r - 1) l +
        second σ (-1)%Z / way σ k r (l - 1) <= X (S d) before (in_mode σ t) / way σ k r l).
    { (* In one mode, each part's chance is the ratio of its weight to the whole's. *)
      intros σ Sign.
      pose proof (parts_count d before (in_mode σ t) 1 (conj Radius Sign) (or_introl eq_refl))
        as Right.
      pose proof (parts_count d before (in_mode σ t) (-1) (conj Radius Sign) (or_intror eq_refl))
        as Left.
      change (first_part (in_mode σ t)) with (first_part t) in Right, Left.
      fold (second σ 1%Z) in Right.
      fold (second σ (-1)%Z) in Left.
      destruct (way_steps σ k r l) as (ToFirst & ToRight & ToLeft).
      assert (Positive : 0 < way σ k r l) by apply exp_pos.
      assert (Scaled : forall chance part x, way σ k r l = chance * part ->
          x / part = chance * x / way σ k r l).
      { intros chance part x Step.
        rewrite Step in *.
        field.
        split; nra. }
      rewrite (Scaled _ _ _ ToFirst), (Scaled _ _ _ ToRight), (Scaled _ _ _ ToLeft).
      rewrite <- !Rdiv_plus_distr.
      apply Rmult_le_compat_r; [left; now apply Rinv_0_lt_compat|].
      unfold X at 2.
      rewrite mean_drawn.
      unfold coin_chance.
      destruct Sign as [-> | ->]; cbn [in_mode mode Z.eqb Pos.eqb indicator] in *; lra. }
    assert (Second : forall coin, let r' := rights (second_part t coin 0) in
        let l' := lefts (second_part t coin 0) in
        second_Y d before t coin =
          second 1%Z coin / way 1 k r' l' + second (-1)%Z coin / way (-1) k r' l').
    { (* The second part's interval has the same law in both modes. *)
      intros coin r' l'.
      unfold second_Y, second, Rdiv.
      rewrite !(Rmult_comm _ (/ way _ _ _ _)), <- !mean_times, <- mean_add.
      apply mean_ext.
      intros first _.
      now rewrite !(Rmult_comm (/ way _ _ _ _)). }
    rewrite !Second.
    pose proof (Mode 1%Z (or_introl eq_refl)) as Plus.
    pose proof (Mode (-1)%Z (or_intror eq_refl)) as Minus.
    unfold Y.
    change (in_mode ?σ (first_part t 1)) with (first_part t σ).
    parts.
    fold k r l.
    rewrite Z.sub_diag, !Z.sub_0_r.
    lra.
  Qed.

  (** λ: the logarithm of the room that a call is left with, on average. *)
  Definition room (t : Task) : R :=
    ln (6 * g * radius t) - IZR (firsts t) * ln 2 - 0.877 * IZR (rights t + lefts t).

  Lemma gain_large : 2 <= g.
  Proof. exact (IZR_le _ _ Hgain). Qed.

  Lemma room_of_first t coin : 0 < radius t -> room (first_part t coin) = room t.
  Proof.
    intros Radius.
    pose proof gain_large as Large.
    unfold room.
    parts.
    replace (6 * g * radius t) with (6 * g * (radius t / 2) * 2) by field.
    rewrite (ln_mult _ 2), minus_IZR by nra.
    ring.
  Qed.

  (** The second part has no less room on average. That is the moment of the first part's end
      point. *)
  Lemma room_of_second d t coin : is_task t -> is_sign coin ->
    room t <= mean (drawn gain d (first_part t coin)) (fun first =>
      room (second_part t coin (snd first))).
  Proof.
    intros Task Coin.
    pose proof gain_large as Large.
    pose proof (first_is_task t coin Task Coin) as First.
    pose proof (mean_quadratic gain gain_pos d _ (fun first =>
      -1 * room (second_part t coin (snd first)))
      (0.69715 - 0.877 - room t) 0.525 0.165 First ltac:(lra)) as Moments.
    rewrite mean_times in Moments.
    lapply Moments; [lra|].
    intros first End%(drawn_spec gain gain_pos)%end_within; [|easy].
    unfold room.
    rewrite second_radius, <- Rmult_assoc by easy.
    destruct Task as [Radius _].
    set (u := lean _ _).
    assert (Within : -1 <= u <= 1).
    { assert (Cancel : u * (radius t / 2) = IZR coin * (snd first - centre t))
        by (unfold u, lean; parts; field; lra).
      destruct Coin as [-> | ->]; parts; split; nra. }
    pose proof (ln_above_quadratic u Within) as Quadratic.
    rewrite (ln_mult _ ((2 - u) / 4)) by nra.
    parts.
    rewrite !plus_IZR, !minus_IZR.
    lra.
  Qed.

  Lemma Y_nonneg d before t : 0 <= Y d before t.
  Proof.
    apply Rplus_le_le_0_compat; apply Rle_mult_inv_pos; try apply exp_pos.
    all: apply mean_nonneg; [apply drawn_law|].
    all: intros result _.
    all: apply counted_nonneg.
  Qed.

  (** A call that is made counts in just one mode, whatever its label. *)
  Lemma Y_of_a_call before t : is_called t gain = true -> 0 < radius t -> Y 0 before t = 1.
  Proof.
    intros Called Radius.
    unfold Y, X.
    cbn [drawn].
    change (is_called (in_mode _ t) gain) with (is_called t gain).
    rewrite Called, !mean_surely.
    apply is_called_spec in Called as [(-> & -> & ->) _].
    unfold way, counted, last_end.
    rewrite !Rmult_0_l, !Rplus_0_r, exp_0.
    cbn [over_calls fst snd in_mode centre radius mode].
    destruct (labeler _); do 2 destruct Rle_dec; cbn; lra.
  Qed.

  (** By induction on the depth, with Pascal's rule. The parts have as much room, on average. *)
  Theorem Y_large d : forall before t, is_task t -> radius t <= 1 / 6 ->
    (firsts t + rights t + lefts t = Z.of_nat d)%Z ->
    multinomial d (firsts t) (rights t) (lefts t) * room t <= ln g * Y d before t.
  Proof.
    pose proof gain_large as Large.
    assert (Log : 0 < ln g) by (rewrite <- ln_1; apply ln_increasing; lra).
    induction d as [|d IH]; intros before t Task Narrow Depth.
    all: pose proof Task as [Radius _].
    - (* One call, or none. *)
      pose proof (Y_nonneg 0 before t) as Nonneg.
      destruct (multinomial_at_zero _ _ _ Depth) as [[Spent ->]| ->]; [|nra].
      unfold room.
      pose proof Spent as (-> & -> & ->).
      change (0 + 0)%Z with 0%Z.
      destruct (Rle_dec 1 (6 * g * radius t)) as [Wide|Cramped].
      + rewrite Y_of_a_call by (easy || now apply is_called_spec).
        pose proof (Rcomplements.ln_le (6 * g * radius t) g ltac:(lra) ltac:(nra)) as Below.
        lra.
      + pose proof (ln_increasing (6 * g * radius t) 1 ltac:(nra) ltac:(lra)) as Negative.
        rewrite ln_1 in Negative.
        nra.
    - (* Two parts. *)
      assert (Second : forall coin, is_sign coin ->
          multinomial d (firsts t) (rights (second_part t coin 0)) (lefts (second_part t coin 0)) *
            room t <=
          ln g * second_Y d before t coin).
      { intros coin Coin.
        eapply Rle_trans.
        { apply Rmult_le_compat_l; [apply multinomial_nonneg|now apply (room_of_second d t coin)]. }
        unfold second_Y.
        rewrite <- !mean_times.
        apply mean_mono; [apply drawn_law|].
        intros first Drawn%(drawn_spec gain gain_pos); [|now apply first_is_task].
        apply (IH _ (second_part t coin (snd first)));
          [now apply (second_is_task gain t coin (fst first))|..].
        - apply end_within in Drawn.
          destruct Coin as [-> | ->]; parts; lra.
        - parts.
          lia. }
      pose proof (Second 1%Z (or_introl eq_refl)) as Right.
      pose proof (Second (-1)%Z (or_intror eq_refl)) as Left.
      pose proof (IH before _ (first_is_task t 1 Task (or_introl eq_refl))) as First.
      rewrite room_of_first in First by easy.
      pose proof (Rmult_le_compat_l (ln g) _ _ ltac:(lra) (Y_splits d before t Radius)) as Splits.
      rewrite multinomial_splits by easy.
      parts.
      specialize (First ltac:(lra) ltac:(lia)).
      rewrite Z.sub_diag, ?Z.sub_0_r in Right.
      rewrite !Z.sub_0_r in Left.
      lra.
  Qed.
End Survivors.
