(** The Blackwell layer around any deterministic calibrator: its potential and its residuals. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz.
From Spr Require Import Lemma5 Counting Sums Expected.
Import ListNotations.
Open Scope R_scope.

Lemma payoff_spec r k y K : Blackwell.payoff r k y K = (r * (y * K - k))%Z.
Proof.
  unfold Blackwell.payoff.
  ring.
Qed.

Lemma residual_spec k y K : Blackwell.residual_after 0 k y K = (y * K - k)%Z.
Proof.
  unfold Blackwell.residual_after.
  ring.
Qed.

Section Blackwell.
  Variables (K : Z) (f : list Z -> Z -> Z).
  Hypothesis HK : (1 <= K)%Z.
  Notation Φ past := (IZR (potential K f past)).

  Lemma potential_nonneg past : 0 <= Φ past.
  Proof.
    apply IZR_le, sum_nonneg.
    intros.
    apply Z.square_nonneg.
  Qed.

  Lemma potential_after k y past :
    let r := residual K f past (f (map fst past) k) in
    potential K f ((k, y) :: past) =
    (potential K f past + 2 * Blackwell.payoff r k y K + (y * K - k) * (y * K - k))%Z.
  Proof.
    unfold potential, residual.
    cbn [rounds fst].
    rewrite (over_forecasts (fun _ x => x * x)%Z) by easy.
    rewrite payoff_spec, residual_spec.
    ring.
  Qed.

  Lemma residual_within past p : IZR (residual K f past p) <= sqrt (Φ past).
  Proof.
    apply Rsqr_incr_0_var; [|apply sqrt_pos].
    rewrite Rsqr_sqrt by apply potential_nonneg.
    unfold Rsqr.
    rewrite <- mult_IZR.
    destruct (in_dec Z.eq_dec p (map snd (rounds fst f past))).
    - apply IZR_le, (sum_term (fun p => residual K f past p * residual K f past p)%Z);
        [intros; apply Z.square_nonneg|now apply in_forecasts].
    - unfold residual.
      rewrite total_unused by easy.
      apply potential_nonneg.
  Qed.

  Section Mean.
    Variables (μ : mixes) (adversary : history -> R).
    Hypotheses (Hμ : meets_bound K f μ) (Hadversary : is_adversary adversary).
    Notation E := (expected μ adversary).

    Lemma on_the_grid : draws_within K μ.
    Proof.
      intros past.
      split; apply Hμ.
    Qed.

    Notation possible := (possible K).
    Notation next := (next μ adversary).
    Notation drawn := (drawn K μ on_the_grid).
    Notation mean_le := (mean_le K μ adversary on_the_grid Hadversary).

    (** A round adds at most 2√Φ + K² to Φ on average, since μ_t meets the minimax bound for both
        outcomes. *)
    Lemma potential_grows past :
      next (fun past => Φ past) past <= Φ past + 2 * sqrt (Φ past) + IZR K ^ 2.
    Proof.
      destruct (Hμ past) as (OnGrid & Total & Pays).
      pose proof (Pays 0%Z ltac:(lia)) as Zero.
      pose proof (Pays 1%Z ltac:(lia)) as One.
      specialize (Hadversary past).
      set (q := adversary past) in *.
      match type of Zero with sum_real ?zero _ <= _ =>
        match type of One with sum_real ?one _ <= _ => apply Rle_trans with (sum_real (fun x =>
          2 * (q * one x + (1 - q) * zero x) + (Φ past + IZR K ^ 2) * snd x) (μ past)) end end.
      - apply sum_real_le.
        intros [k w] [Hk Hw]%(drawn).
        fold q.
        cbn [snd].
        rewrite !potential_after, !plus_IZR, !(mult_IZR 2).
        assert (Square : forall y, (0 <= y <= 1)%Z -> IZR ((y * K - k) * (y * K - k)) <= IZR K ^ 2).
        { intros y Hy.
          rewrite pow_IZR.
          apply IZR_le.
          assert (y = 0 \/ y = 1)%Z as [-> | ->] by lia; cbn [Z.of_nat Pos.of_succ_nat Pos.succ];
            nia. }
        pose proof (Rmult_le_compat_l (w * q) _ _ ltac:(nra) (Square 1%Z ltac:(lia))).
        pose proof (Rmult_le_compat_l (w * (1 - q)) _ _ ltac:(nra) (Square 0%Z ltac:(lia))).
        lra.
      - rewrite !sum_real_linear, Total.
        nra.
    Qed.

    Lemma root_below x m : 0 <= x -> 0 < m -> 2 * sqrt x <= x / m + m.
    Proof.
      intros Hx Hm.
      rewrite <- (sqrt_sqrt x Hx) at 2.
      apply Rmult_le_reg_r with m; [easy|].
      pose proof (Rle_0_sqr (sqrt x - m)).
      unfold Rsqr in *.
      field_simplify; lra.
    Qed.

    Lemma drift_pos T : (1 <= T)%Z -> 0 < drift K T.
    Proof.
      intros HT%IZR_le.
      pose proof (IZR_le _ _ HK).
      unfold drift.
      pose proof (sqrt_pos (IZR T)).
      pose proof (Rdiv_lt_0_compat (2 * IZR T) (IZR K)).
      lra.
    Qed.

    (** Lemma 5, in units of 1/K². *)
    Lemma mean_potential T :
      (1 <= T)%Z -> E (Z.to_nat T) (fun past => Φ past) <= (IZR K * drift K T) ^ 2.
    Proof.
      intros HT.
      pose proof (drift_pos T HT).
      pose proof (IZR_le _ _ HK).
      pose proof (IZR_le _ _ HT).
      set (m := IZR K * drift K T).
      assert (Hm : 0 < m) by (unfold m; nra).
      assert (Enough : IZR T * (2 * m + IZR K ^ 2) <= m ^ 2).
      { replace m with (2 * IZR T + IZR K * sqrt (IZR T)) by (unfold m, drift; field; lra).
        pose proof (sqrt_pos (IZR T)).
        rewrite <- (sqrt_sqrt (IZR T)) at 1 2 4 by lra.
        assert (0 <= IZR K * sqrt (IZR T) ^ 3) by (apply Rmult_le_pos; [lra|now apply pow_le]).
        lra. }
      assert (Gain : 0 <= 2 * m + IZR K ^ 2) by nra.
      enough (Each : forall t, (Z.of_nat t <= T)%Z ->
          E t (fun past => Φ past) <= IZR (Z.of_nat t) * (2 * m + IZR K ^ 2)).
      { specialize (Each (Z.to_nat T)).
        rewrite Z2Nat.id in Each by lia.
        specialize (Each (Z.le_refl T)).
        lra. }
      induction t as [|t IH]; intros Ht; [cbn; lra|].
      specialize (IH ltac:(lia)).
      rewrite Nat2Z.inj_succ, succ_IZR.
      assert (IZR (Z.of_nat t) <= IZR T) by (apply IZR_le; lia).
      pose proof (Rinv_0_lt_compat m Hm).
      eapply Rle_trans;
        [apply
          (mean_le t (next (fun past => Φ past)) (fun past => Φ past) (1 + / m) (m + IZR K ^ 2));
          [lra|]|].
      - intros past _.
        pose proof (potential_grows past).
        pose proof (root_below _ m (potential_nonneg past) Hm).
        lra.
      - assert (/ m * E t (fun past => Φ past) <= m); [|lra].
        apply Rmult_le_reg_l with m; [easy|].
        field_simplify; nra.
    Qed.

    (** If each run has a bias of at most [bias] and at most [count] forecasts. *)
    Lemma mean_error T (error : history -> R) bias count :
      (1 <= T)%Z -> (1 <= count)%Z -> (forall past, possible (Z.to_nat T) past ->
        let all := forecasts (rounds fst f past) in (size all <= count)%Z /\
        error past <= bias + IZR (sum (fun p => Z.abs (residual K f past p)) all) / IZR K) ->
      E (Z.to_nat T) error <= bias + sqrt (IZR count) * drift K T.
    Proof.
      intros HT Hcount%IZR_le H.
      pose proof (drift_pos T HT).
      pose proof (IZR_le _ _ HK).
      pose proof (mean_potential T HT) as Mean.
      pose proof (sqrt_lt_R0 (IZR count) ltac:(lra)) as Root.
      set (m := IZR K * drift K T / sqrt (IZR count)).
      assert (Hm : 0 < m) by (apply Rdiv_lt_0_compat; nra).
      assert (Ha : 0 < / (2 * m * IZR K)) by (apply Rinv_0_lt_compat; nra).
      eapply Rle_trans;
        [apply (mean_le _ _ (fun past =>
          Φ past) (/ (2 * m * IZR K)) (bias + m * IZR count / (2 * IZR K)));
          [lra|]|].
      - (* On each history, 2m·|R| is at most R² + m², for the m chosen above. *)
        intros past [Few%IZR_le Error]%H.
        eapply Rle_trans; [exact Error|].
        set (all := forecasts _) in *.
        assert (Sum : IZR (sum (fun p => Z.abs (residual K f past p)) all) <=
            / (2 * m) * Φ past + m / 2 * IZR (size all)).
        { unfold potential.
          fold all.
          rewrite !IZR_sum, <- (Rmult_1_l (IZR (size all))), <- sum_real_const, <- sum_real_linear.
          apply sum_real_le.
          intros p _.
          rewrite <- Z.abs_square, mult_IZR.
          set (x := IZR (Z.abs _)).
          apply Rmult_le_reg_r with (2 * m); [lra|].
          pose proof (Rle_0_sqr (x - m)).
          unfold Rsqr in *.
          field_simplify; lra. }
        apply Rmult_le_reg_r with (IZR K); [lra|].
        replace ((/ (2 * m * IZR K) * Φ past + (bias + m * IZR count / (2 * IZR K))) * IZR K)
          with (bias * IZR K + (/ (2 * m) * Φ past + m / 2 * IZR count)) by (field; lra).
        rewrite Rmult_plus_distr_r.
        apply Rplus_le_compat_l.
        unfold Rdiv at 1.
        rewrite Rmult_assoc, Rinv_l by lra.
        nra.
      - (* The mean of the potential is at most the square of the drift. *)
        eapply Rle_trans; [apply Rplus_le_compat_r, Rmult_le_compat_l; [lra|exact Mean]|].
        right.
        rewrite <- (sqrt_sqrt (IZR count)) at 1 by lra.
        unfold m.
        field.
        lra.
    Qed.
  End Mean.
End Blackwell.

(** Lemma 5. *)
Theorem potential_bound : Lemma5.potential_bound.
Proof.
  intros K f μ adversary T HK HT Hμ Hadversary.
  pose proof (IZR_le _ _ HK).
  assert (0 < / IZR K ^ 2) by (apply Rinv_0_lt_compat; nra).
  eapply Rle_trans;
    [apply (mean_le K μ adversary (on_the_grid K f μ Hμ) Hadversary _ _ (fun past =>
      IZR (potential K f past)) (/ IZR K ^ 2) 0);
      intros; lra|].
  eapply Rle_trans; [apply Rplus_le_compat_r, Rmult_le_compat_l; [lra|now apply mean_potential]|].
  right.
  field.
  lra.
Qed.
