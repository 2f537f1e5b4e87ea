(** The lower bound: the task with (2N, 3N, 3N) and g = e^(6.65·N) fits in T = 4·e^(17.8·N)
    rounds. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz.
From Interval Require Import Tactic.
From Spr Require Import LowerBound Sums RealSums Laws Rounds Lists Playing Thinning Outcomes.
From Spr Require Import Tasks Multinomial Survivors.
Import ListNotations Oblivious.
Open Scope R_scope.

Section Sizes.
  Variable N : nat.
  Hypothesis HN : (100 <= N)%nat.
  Let n := INR N.
  Let gain := up (exp (6.65 * n)).
  Let g := IZR gain.
  Let task σ := root σ (2 * Z.of_nat N) (3 * Z.of_nat N) (3 * Z.of_nat N).
  Let sides := either (1 / 2) 1%Z (-1)%Z.
  Let lists := bind sides (fun σ => bind (drawn gain (8 * N) (task σ)) (fun r => surely (fst r))).

  Lemma n_large : 100 <= n.
  Proof.
    unfold n.
    rewrite INR_IZR_INZ.
    apply IZR_le.
    lia.
  Qed.

  Lemma ln_n_small : ln n <= n / 10000 + 9.
  Proof.
    pose proof n_large as Large.
    pose proof (ln_below_tangent 10000 n ltac:(lra) ltac:(lra)) as Tangent.
    assert (Log : ln 10000 <= 10) by interval.
    lra.
  Qed.

  Lemma gain_spec : (2 <= gain)%Z /\ exp (6.65 * n) <= g <= 2 * exp (6.65 * n) /\
    6.65 * n <= ln g <= 8 * n.
  Proof.
    pose proof n_large as Large.
    destruct (archimed (exp (6.65 * n))) as [Above Near].
    fold gain g in Above, Near.
    pose proof (exp_ineq1_le (6.65 * n)) as Linear.
    split; [apply le_IZR; fold g; lra|].
    split; [lra|].
    pose proof (Rcomplements.ln_le (exp (6.65 * n)) g ltac:(lra) ltac:(lra)) as Low.
    pose proof (Rcomplements.ln_le g (2 * exp (6.65 * n)) ltac:(lra) ltac:(lra)) as High.
    rewrite ln_mult in High by lra.
    rewrite ln_exp in Low, High.
    assert (Log : ln 2 <= 1) by interval.
    lra.
  Qed.

  Lemma gain_large : (2 <= gain)%Z.
  Proof. apply gain_spec. Qed.

  Lemma gain_between : exp (6.65 * n) <= g <= 2 * exp (6.65 * n).
  Proof. apply gain_spec. Qed.

  Lemma gain_logarithm : 6.65 * n <= ln g <= 8 * n.
  Proof. apply gain_spec. Qed.

  Lemma root_is_task σ : is_sign σ -> is_task (task σ).
  Proof. split; [cbn; lra|easy]. Qed.

  Lemma sides_law : is_law sides.
  Proof.
    apply either_law.
    lra.
  Qed.

  Lemma lists_law : is_law lists.
  Proof.
    apply bind_law; [apply sides_law|].
    intros σ _.
    apply bind_law; [apply drawn_law|].
    intros result _.
    apply surely_law.
  Qed.

  Lemma side_is_sign σ : can_be sides σ -> is_sign σ.
  Proof. intros [<-|[<-|[]]]; [now left|now right]. Qed.

  Lemma lists_spec calls : can_be lists calls -> are_calls calls /\
    INR (length calls) <= exp (4.5 * n).
  Proof.
    pose proof gain_large as Gain.
    intros (σ & Sign%side_is_sign & (result & Drawn & [<-|[]])%can_be_bind)%can_be_bind.
    apply drawn_spec in Drawn as Root; [|lia|now apply root_is_task].
    pose proof (calls_within _ _ _ _ Root) as Within.
    pose proof (calls_few _ _ _ _ Root) as Few.
    split.
    - apply Forall_forall.
      intros x Hx%Within.
      apply IZR_le in Gain.
      pose proof (Rinv_0_lt_compat (6 * IZR gain) ltac:(lra)) as Margin.
      cbn [task root centre radius] in Hx.
      lra.
    - eapply Rle_trans; [exact Few|].
      apply Raux.exp_le.
      cbn [task root firsts rights lefts].
      rewrite plus_IZR, !mult_IZR, <- INR_IZR_INZ.
      fold n.
      pose proof n_large as Large.
      assert (Rate : 2 * ln 4 + 6 * ln (4 / 3) <= 4.5) by interval.
      nra.
  Qed.

  (** W = e^(3.3542·N − 44) calls survive on average, against every labeler. *)
  Lemma many_survive labeler : exp (3.3542 * n - 44) <= mean lists (surviving gain labeler).
  Proof.
    pose proof gain_large as Gain.
    pose proof gain_logarithm as Log.
    pose proof n_large as Large.
    pose proof (Y_large gain labeler Gain (8 * N) [] (task 1%Z) (root_is_task 1 (or_introl eq_refl))
      ltac:(cbn; lra) ltac:(cbn [task root firsts rights lefts]; lia)) as Many.
    pose proof (multinomial_large N ltac:(lia)) as Multinomial.
    assert (Room : ln g / 5000 <= room gain (task 1%Z)).
    { (* The last intervals have room for their calls. *)
      unfold room.
      cbn [task root radius firsts rights lefts].
      rewrite plus_IZR, !mult_IZR, <- INR_IZR_INZ.
      fold n g.
      replace (6 * g * (1 / 6)) with g by field.
      assert (Two : ln 2 <= 0.69315) by interval.
      nra. }
    set (chance := exp (n * (5 * ln (3 / 5) + 3 * ln (2 / 5)))).
    assert (Way : forall σ, way σ (2 * Z.of_nat N) (3 * Z.of_nat N) (3 * Z.of_nat N) = chance).
    { intros σ.
      unfold way, chance.
      rewrite !mult_IZR, <- INR_IZR_INZ.
      fold n.
      f_equal.
      destruct (σ =? 1)%Z; ring. }
    assert (Positive : 0 < chance) by apply exp_pos.
    assert (Survive : chance * Y gain labeler (8 * N) [] (task 1%Z) / 2 <=
        mean lists (surviving gain labeler)).
    { (* A call that counts, survives. *)
      assert (Mode : forall σ, X gain labeler (8 * N) [] (in_mode σ (task 1%Z)) <=
          mean (bind (drawn gain (8 * N) (task σ)) (fun r =>
            surely (fst r))) (surviving gain labeler)).
      { intros σ.
        rewrite mean_bind.
        apply mean_mono; [apply drawn_law|].
        intros result _.
        rewrite mean_surely.
        apply counted_survive. }
      pose proof (Mode 1%Z) as Plus.
      pose proof (Mode (-1)%Z) as Minus.
      unfold lists, sides, Y.
      rewrite mean_bind, mean_either, !Way, <- Rdiv_plus_distr.
      replace (chance * _) with (X gain labeler (8 * N) [] (in_mode 1 (task 1%Z)) +
        X gain labeler (8 * N) [] (in_mode (-1) (task 1%Z))) by (field; lra).
      lra. }
    cbv zeta in Multinomial.
    fold n in Multinomial.
    set (least := exp (_ - 3 * ln n)) in Multinomial.
    assert (Least : least / 5000 <= Y gain labeler (8 * N) [] (task 1%Z)).
    { apply Rmult_le_reg_l with (ln g); [lra|].
      eapply Rle_trans; [|exact Many].
      replace (ln g * _) with (least * (ln g / 5000)) by field.
      apply Rmult_le_compat; [left; apply exp_pos|lra|easy..]. }
    apply Rle_trans with (chance * least * exp (- ln 10000)); [|rewrite exp_Ropp, exp_ln; nra].
    unfold chance, least.
    rewrite <- !exp_plus.
    apply Raux.exp_le.
    pose proof ln_n_small as Small.
    assert (Rate : 3.3545 <= 5 * ln (3 / 5) + 3 * ln (2 / 5) + (8 * ln 8 - 2 * ln 2 - 6 * ln 3))
      by interval.
    assert (Constant : ln 2 + 2 * ln 3 + ln 10000 <= 14) by interval.
    nra.
  Qed.

  (** Each list fits the horizon. With its closing rounds it gives exactly T chances. *)
  Lemma closed_spec is_played T side calls : 4 * exp (17.8 * n) <= INR T ->
    can_be sides side -> can_be lists calls ->
    are_chances (closed gain is_played T side calls) /\
      length (closed gain is_played T side calls) = T.
  Proof.
    intros Long Side%side_is_sign [Calls Few]%lists_spec.
    pose proof gain_between as Gain.
    split.
    - apply Forall_app.
      split; [now apply chances_within, Forall_rev|].
      apply repeated_chances.
      destruct Side as [-> | ->]; cbn; lra.
    - unfold closed.
      rewrite app_length, repeat_length.
      enough (length (chances_of gain is_played (rev calls)) <= T)%nat by lia.
      eapply Nat.le_trans; [apply chances_few|].
      apply INR_le.
      rewrite rev_length, mult_INR, (INR_IZR_INZ (Z.to_nat _)), Z2Nat.id by apply Z.square_nonneg.
      unfold rounds_a_call.
      rewrite mult_IZR.
      fold g.
      replace (17.8 * n) with (4.5 * n + (6.65 * n + 6.65 * n)) in Long by lra.
      rewrite !exp_plus in Long.
      pose proof (exp_pos (6.65 * n)) as Positive.
      apply Rle_trans with (exp (4.5 * n) * (4 * (exp (6.65 * n) * exp (6.65 * n)))); [|lra].
      apply Rmult_le_compat; [apply pos_INR|nra|easy|nra].
  Qed.

  (** The error that thinning forces, in closed form. *)
  Lemma error_large : INR (7 * N) * exp (10.004 * n - 62) <= g * (exp (3.3542 * n - 44) - 1) / 192.
  Proof.
    assert (Gain : exp (6.65 * n) <= g) by apply gain_between.
    pose proof n_large as Large.
    pose proof ln_n_small as Small.
    pose proof (exp_ineq1_le (3.3542 * n - 44)) as Many.
    pose proof (exp_pos (6.65 * n)) as Positive.
    apply Rle_trans with (exp (6.65 * n) * exp (3.3542 * n - 44) * exp (- ln 384));
      [|rewrite exp_Ropp, exp_ln; nra].
    rewrite mult_INR, (INR_IZR_INZ 7).
    fold n.
    change (Z.of_nat 7) with 7%Z.
    rewrite <- (exp_ln (7 * n)), <- !exp_plus, ln_mult by lra.
    apply Raux.exp_le.
    assert (Constant : ln 7 + ln 384 <= 9) by interval.
    lra.
  Qed.

  (** The law: draw a side and a list, thin the list, and toss the outcomes. *)
  Lemma forced T : 4 * exp (17.8 * n) <= IZR T ->
    exists outcomes : law (list Z), is_law outcomes /\
      (forall ys, can_be outcomes ys -> size ys = T /\ within 0 1 ys) /\
      forall F, is_forecaster F ->
      exp (10.004 * n - 62) <= mean outcomes (fun ys => expected_error F (reading_off ys) T).
  Proof.
    intros Long.
    pose proof gain_large as Gain.
    pose proof n_large as Large.
    assert (HT : (0 <= T)%Z) by (apply le_IZR; pose proof (exp_pos (17.8 * n)); lra).
    rewrite <- (Z2Nat.id T), <- INR_IZR_INZ in Long by easy.
    assert (Most : exp (4.5 * n) <= 2 ^ (7 * N)).
    { rewrite <- Rpower_pow, mult_INR by lra.
      apply Raux.exp_le.
      assert (Two : 0.69 <= ln 2) by interval.
      fold n.
      cbn [INR].
      nra. }
    destruct (thinning_forces gain lists _ (7 * N) _ ltac:(lia) lists_law lists_spec Most
      many_survive)
      as [is_played Forces].
    pose proof (fun side calls => closed_spec is_played _ side calls Long) as Closed.
    exists (bind sides (fun side => bind lists (fun calls =>
      sequences (closed gain is_played (Z.to_nat T) side calls)))).
    split; [|split].
    - (* It is a law. *)
      apply bind_law; [apply sides_law|].
      intros side Side.
      apply bind_law; [apply lists_law|].
      intros calls Calls.
      now apply sequences_law, Closed.
    - (* Its sequences have the length T. *)
      intros ys (side & Side & (calls & Calls & Drawn)%can_be_bind)%can_be_bind.
      apply sequences_spec in Drawn as [Length Within].
      split; [|easy].
      unfold size.
      destruct (Closed side calls Side Calls) as [_ Full].
      rewrite Length, Full.
      lia.
    - (* It forces the error. *)
      intros F HF.
      apply Rmult_le_reg_l with (INR (7 * N)); [apply lt_0_INR; lia|].
      eapply Rle_trans; [apply error_large|].
      eapply Rle_trans; [apply (Forces F (Z.to_nat T) HF)|right].
      f_equal.
      rewrite mean_bind.
      apply mean_ext.
      intros side Side.
      rewrite mean_bind.
      apply mean_ext.
      intros calls Calls.
      now rewrite error_against_sequences by now apply Closed.
  Qed.
End Sizes.

(** N is the largest for which the task fits, so T < 4·e^(17.8·(N + 1)), and 0.562·17.8 < 10.004. *)
Theorem oblivious_lower_bound : LowerBound.oblivious_lower_bound.
Proof.
  exists (exp (-74)), (up (exp 2000)).
  split; [apply exp_pos|].
  intros T Long%IZR_le.
  destruct (archimed (exp 2000)) as [Above _].
  pose proof (exp_pos 2000) as Positive.
  assert (Log : 2000 <= ln (IZR T)).
  { rewrite <- (ln_exp 2000) at 1.
    apply Rcomplements.ln_le; lra. }
  assert (Four : 1 <= ln 4 <= 2) by (split; interval).
  destruct (base_Int_part ((ln (IZR T) - ln 4) / 17.8)) as [Below Near].
  set (N := Int_part _) in *.
  assert (HN : (100 <= N)%Z) by (apply le_IZR; lra).
  assert (Whole : INR (Z.to_nat N) = IZR N) by (rewrite INR_IZR_INZ, Z2Nat.id; easy || lia).
  destruct (forced (Z.to_nat N) ltac:(lia) T) as (outcomes & Law & Sequences & Forces).
  { rewrite Whole, <- (exp_ln 4), <- (exp_ln (IZR T)), <- exp_plus by lra.
    apply Raux.exp_le.
    lra. }
  exists outcomes.
  split; [easy|].
  split.
  - apply Forall_forall.
    intros [ys w] Listed.
    exact (Sequences ys (in_map fst _ _ Listed)).
  - intros F HF.
    eapply Rle_trans; [|now apply Forces].
    unfold Rpower.
    rewrite Whole, <- exp_plus.
    apply Raux.exp_le.
    lra.
Qed.

(** The adversary gives the chance of a 1 under that law, given the earlier outcomes. *)
Theorem calibration_lower_bound : LowerBound.calibration_lower_bound.
Proof.
  destruct oblivious_lower_bound as (c & shortest & Positive & Bound).
  exists c, shortest.
  split; [easy|].
  intros T (outcomes & Law & Sequences & Forces)%Bound.
  assert (Bits : forall ys, can_be outcomes ys -> within 0 1 ys).
  { intros ys ([listed w] & <- & Listed)%in_map_iff.
    apply (Forall_in Sequences Listed). }
  exists (next_chance outcomes).
  split.
  - intros past.
    now apply next_chance_spec.
  - intros F HF.
    rewrite error_conditioned by easy.
    now apply Forces.
Qed.
