(** Inequalities for x^β with 0 < β < 1. All follow from its tangents. *)

From Coq Require Import ZArith Reals Lra Lia Psatz.
From Spr Require Import Basics.
Open Scope R_scope.

Lemma Rpower_pos x y : 0 < Rpower x y.
Proof. apply exp_pos. Qed.

Lemma Rpower_of_one y : Rpower 1 y = 1.
Proof.
  unfold Rpower.
  now rewrite ln_1, Rmult_0_r, exp_0.
Qed.

Lemma Rpower_zero x : Rpower x 0 = 1.
Proof.
  unfold Rpower.
  now rewrite Rmult_0_l, exp_0.
Qed.

Lemma Rpower_at_least_1 x y : 1 <= x -> 0 <= y -> 1 <= Rpower x y.
Proof.
  intros.
  rewrite <- (Rpower_zero x).
  now apply Rle_Rpower.
Qed.

Lemma pw_0 β : pw β 0 = 0.
Proof.
  unfold pw.
  destruct Rle_dec; lra.
Qed.

Lemma pw_pos β x : 0 < x -> pw β x = Rpower x β.
Proof.
  unfold pw.
  destruct Rle_dec; lra.
Qed.

Lemma pw_nonneg β x : 0 <= pw β x.
Proof.
  unfold pw.
  pose proof (Rpower_pos x β).
  destruct Rle_dec; lra.
Qed.

Lemma pw_1 β : pw β 1 = 1.
Proof.
  rewrite pw_pos by lra.
  apply Rpower_of_one.
Qed.

Lemma pw_mult β x y : 0 <= x -> 0 <= y -> pw β (x * y) = pw β x * pw β y.
Proof.
  intros [|<-] [|<-]; rewrite ?Rmult_0_r, ?Rmult_0_l, ?pw_0; try ring.
  rewrite !pw_pos by nra.
  now rewrite Rpower_mult_distr.
Qed.

Section Concave.
  Variable β : R.
  Hypothesis Hβ : 0 < β < 1.

  Lemma pw_mono x y : x <= y -> pw β x <= pw β y.
  Proof.
    intros.
    unfold pw at 1.
    destruct Rle_dec; [apply pw_nonneg|].
    rewrite pw_pos by lra.
    apply Rle_Rpower_l; lra.
  Qed.

  Lemma pw_at_least_1 x : 1 <= x -> 1 <= pw β x.
  Proof.
    intros.
    rewrite <- (pw_1 β) at 1.
    now apply pw_mono.
  Qed.

  Lemma tangent_at_1 x : 0 <= x -> pw β x <= 1 - β + β * x.
  Proof.
    intros [Hx|<-]; [|rewrite pw_0; lra].
    rewrite pw_pos by lra.
    unfold Rpower.
    pose proof (exp_ineq1_le (ln x - β * ln x)) as A.
    pose proof (exp_ineq1_le (0 - β * ln x)) as B.
    unfold Rminus in A, B.
    rewrite exp_plus, exp_Ropp in A, B.
    rewrite exp_ln in A by lra.
    rewrite exp_0 in B.
    pose proof (exp_pos (β * ln x)).
    apply Rmult_le_reg_r with (/ exp (β * ln x)); [now apply Rinv_0_lt_compat|].
    rewrite Rinv_r by lra.
    nra.
  Qed.

  (** x^β lies below its tangent at any m. *)
  Lemma tangent m x : 0 < m -> 0 <= x -> pw β x <= pw β m * (1 - β + β * (x / m)).
  Proof.
    intros.
    assert (0 <= x / m) by now apply Rle_mult_inv_pos.
    replace x with (m * (x / m)) at 1 by (field; lra).
    rewrite pw_mult by lra.
    apply Rmult_le_compat_l; [apply pw_nonneg | now apply tangent_at_1].
  Qed.

  Lemma concave θ x y : 0 <= θ <= 1 -> 0 <= x -> 0 <= y ->
    θ * pw β x + (1 - θ) * pw β y <= pw β (θ * x + (1 - θ) * y).
  Proof.
    intros Hθ Hx Hy.
    set (m := θ * x + (1 - θ) * y).
    destruct (Rlt_dec 0 m) as [Hm|Hm].
    - pose proof (tangent m x Hm Hx).
      pose proof (tangent m y Hm Hy).
      replace (pw β m)
        with (θ * (pw β m * (1 - β + β * (x / m))) + (1 - θ) * (pw β m * (1 - β + β * (y / m))))
        by (unfold m in *; field; lra).
      apply Rplus_le_compat; apply Rmult_le_compat_l; lra.
    - pose proof (pw_nonneg β m).
      unfold m in Hm.
      assert (θ = 0 \/ x = 0) as [->| ->] by nra; rewrite ?pw_0;
        [assert (y = 0) as -> by nra | assert (θ = 1 \/ y = 0) as [->| ->] by nra]; rewrite ?pw_0;
        lra.
  Qed.

  (** The increments of x^β fall. *)
  Lemma increments x y z : 0 <= x -> 0 <= y <= z ->
    pw β (x + z) - pw β (x + y) <= pw β z - pw β y.
  Proof.
    intros [Hx|<-] Hy; [|rewrite !Rplus_0_l; lra].
    set (θ := x / (x + z - y)).
    assert (E : θ * (x + z - y) = x) by (unfold θ; field; lra).
    assert (Hθ : 0 <= θ <= 1) by nra.
    pose proof (concave θ y (x + z) Hθ) as A.
    pose proof (concave θ (x + z) y Hθ) as B.
    replace (θ * y + (1 - θ) * (x + z)) with z in A by lra.
    replace (θ * (x + z) + (1 - θ) * y) with (x + y) in B by lra.
    lra.
  Qed.

  (** Rounding by one costs at most one. *)
  Lemma pw_rounding x y : 0 <= y -> x <= y + 1 -> pw β x <= pw β y + 1.
  Proof.
    intros Hy Hx.
    pose proof (increments y 0 1 Hy) as A.
    pose proof (pw_mono _ _ Hx).
    rewrite Rplus_0_r, pw_0, pw_1 in A.
    lra.
  Qed.

  (** Young's inequality: a·x^β is at most a linear function of x. *)
  Lemma young a k x t : 0 < a -> 0 < k -> 0 <= x -> 0 < t ->
    a * pw β x <=
    k * pw β t * ((1 - β) * (Rpower a (1 / (1 - β)) / Rpower k (1 / (1 - β))) + β * (x / t)).
  Proof.
    intros Ha Hk Hx Ht.
    set (θ := Rpower a _ / Rpower k _).
    assert (Eθ : θ = exp ((ln a - ln k) / (1 - β))).
    { unfold θ, Rpower, Rdiv at 1.
      rewrite <- exp_Ropp, <- exp_plus.
      f_equal.
      field.
      lra. }
    assert (Hθ : 0 < θ) by (rewrite Eθ; apply exp_pos).
    assert (E : a * pw β θ = k * θ).
    { rewrite pw_pos, Eθ by lra.
      unfold Rpower.
      rewrite ln_exp.
      rewrite <- (exp_ln a Ha), <- (exp_ln k Hk) at 1.
      rewrite !ln_exp, <- exp_plus.
      rewrite <- (exp_ln k Hk) at 2.
      rewrite <- exp_plus.
      f_equal.
      field.
      lra. }
    eapply Rle_trans; [apply Rmult_le_compat_l, (tangent (θ * t)); nra|].
    rewrite pw_mult, <- !Rmult_assoc, E by lra.
    right.
    field.
    lra.
  Qed.

  (** Hölder's inequality, for two terms. *)
  Lemma holder a b x y : 0 < a -> 0 < b -> 0 <= x -> 0 <= y ->
    a * pw β x + b * pw β y <= Needs.merged β a b * pw β (x + y).
  Proof.
    intros Ha Hb Hx Hy.
    destruct (Rlt_dec 0 (x + y)) as [Ht|].
    2: { replace x with 0 by lra.
         replace y with 0 by lra.
         rewrite Rplus_0_r, pw_0.
         lra. }
    set (k := Needs.merged β a b).
    assert (Hk : 0 < k) by apply Rpower_pos.
    pose proof (Rpower_pos a (1 / (1 - β))).
    pose proof (Rpower_pos b (1 / (1 - β))).
    assert (E : Rpower k (1 / (1 - β)) = Rpower a (1 / (1 - β)) + Rpower b (1 / (1 - β))).
    { unfold k, Needs.merged.
      rewrite Rpower_mult.
      replace ((1 - β) * (1 / (1 - β))) with 1 by (field; lra).
      apply Rpower_1.
      lra. }
    eapply Rle_trans; [apply Rplus_le_compat; apply (young _ k _ (x + y)); assumption|].
    rewrite E.
    right.
    field.
    lra.
  Qed.

  (** The same where y is at most r·x, and the sum is largest there. *)
  Lemma pairing a b r x y : 0 <= a -> 0 <= b -> 0 < r -> 0 <= y <= r * x ->
    a * r <= b * Rpower r β -> a * pw β x + b * pw β y <= Needs.paired β a b r * pw β (x + y).
  Proof.
    intros Ha Hb Hr Hy Hgrows.
    assert (Hx : 0 <= x) by nra.
    destruct Hx as [Hx|<-].
    2: { replace y with 0 by lra.
         rewrite Rplus_0_r, pw_0.
         lra. }
    set (m := (x + y) / (1 + r)).
    assert (Em : x + y = (1 + r) * m) by (unfold m; field; lra).
    assert (Hm : 0 < m) by nra.
    set (d := (x - m) / (r * m)).
    assert (Hd : 0 <= d) by (apply Rle_mult_inv_pos; nra).
    eapply Rle_trans.
    { apply Rplus_le_compat; apply Rmult_le_compat_l;
        [|apply (tangent m) | | apply (tangent (r * m))]; nra. }
    replace (x / m) with (1 + r * d) by (unfold d; field; lra).
    replace (y / (r * m)) with (1 - d)
      by (replace y with ((1 + r) * m - x) by lra; unfold d; field; lra).
    rewrite Em, !pw_mult, (pw_pos β r), (pw_pos β (1 + r)) by lra.
    unfold Needs.paired.
    pose proof (Rpower_pos (1 + r) β).
    pose proof (pw_nonneg β m).
    replace (_ / Rpower (1 + r) β * _) with ((a + b * Rpower r β) * pw β m) by (field; lra).
    assert (0 <= pw β m * (β * d) * (b * Rpower r β - a * r))
      by (apply Rmult_le_pos; [apply Rmult_le_pos|]; nra).
    lra.
  Qed.

  (** The same for x ≤ r·z and y ≤ s·z, among n·z calls at most, if the sum is largest at that
      corner. *)
  Lemma cornering rest a r b s n k z x y t :
    let account := rest + (a * Rpower r β + b * Rpower s β) in
    0 <= rest -> 0 <= a -> 0 <= b -> 0 < r -> 0 < s -> r + s < n -> 0 <= x <= r * z ->
    0 <= y <= s * z -> x + y + (n - r - s) * z <= t -> account * r / n <= a * Rpower r β ->
    account * s / n <= b * Rpower s β -> account / Rpower n β <= k ->
    rest * pw β z + a * pw β x + b * pw β y <= k * pw β t.
  Proof.
    intros account ? ? ? Hr Hs ? Hx Hy Ht GrowsX GrowsY Within.
    pose proof (Rpower_pos r β).
    pose proof (Rpower_pos s β).
    pose proof (Rpower_pos n β).
    assert (0 <= account / Rpower n β) by (apply Rle_mult_inv_pos; [unfold account; nra|easy]).
    assert (Hz : 0 <= z) by nra.
    destruct Hz as [Hz|<-].
    2: { replace x with 0 by lra.
         replace y with 0 by lra.
         rewrite pw_0.
         pose proof (pw_nonneg β t).
         nra. }
    set (m := (x + y + (n - r - s) * z) / n).
    assert (Em : n * m = x + y + (n - r - s) * z) by (unfold m; field; lra).
    assert (Hm : 0 < m) by nra.
    apply Rle_trans with (account / Rpower n β * pw β (n * m));
      [|apply Rmult_le_compat; [easy|apply pw_nonneg|easy|apply pw_mono; lra]].
    eapply Rle_trans.
    { apply Rplus_le_compat; [apply Rplus_le_compat|]; apply Rmult_le_compat_l;
        [|apply (tangent m)| |apply (tangent (r * m))| |apply (tangent (s * m))]; nra. }
    rewrite !pw_mult, (pw_pos β r), (pw_pos β s), (pw_pos β n) by lra.
    set (spare := (a * Rpower r β - account * r / n) * ((r * z - x) / r) +
        (b * Rpower s β - account * s / n) * ((s * z - y) / s)).
    assert (Spare : 0 <= pw β m * (β * (spare / m))).
    { apply Rmult_le_pos; [apply pw_nonneg|].
      apply Rmult_le_pos; [lra|].
      apply Rle_mult_inv_pos; [|easy].
      apply Rplus_le_le_0_compat; (apply Rmult_le_pos; [|apply Rle_mult_inv_pos]; lra). }
    apply Rminus_le.
    eapply Rle_trans;
      [right|apply Ropp_le_contravar in Spare; rewrite Ropp_0 in Spare; exact Spare].
    unfold spare, account.
    replace x with (n * m - y - (n - r - s) * z) by lra.
    field.
    lra.
  Qed.
End Concave.
