(** Hölder's inequality for three terms, as a certificate uses it. *)

From Coq Require Import ZArith Reals Lra Psatz.
From Spr Require Import WeightedCertificate Power.
Open Scope R_scope.

Lemma portion_spec c cost weight u t : let β := Needs.beta c in
  0 < β < 1 -> 0 < cost -> 0 < weight -> 0 <= u -> 0 < t ->
  cost * pw β u <= pw β t * ((1 - β) * Needs.portion c cost weight + β * (weight * u / t)).
Proof.
  intros β Hβ Hcost Hweight Hu Ht.
  pose proof (Rpower_pos weight β).
  pose proof (young β Hβ (cost / Rpower weight β) 1 (weight * u) t) as Young.
  rewrite Rpower_of_one, pw_mult, (pw_pos β weight) in Young by lra.
  eapply Rle_trans; [|eapply Rle_trans; [apply Young|]]; try nra.
  - right; field; lra.
  - now apply Rdiv_lt_0_compat.
  - unfold Needs.portion; fold β; lra.
Qed.

(** Each term is below a tangent, and the three tangents add up to at most the whole. *)
Theorem covered_spec c debt cost x y z account scale child :
  let β := Needs.beta c in
  0 < β < 1 -> Needs.covered c debt cost x y z -> 0 < debt -> 0 < cost ->
  0 < x -> 0 < y -> 0 < z -> 0 <= account -> 0 <= scale -> 0 <= child ->
  pw β account + debt * pw β scale + cost * pw β child <=
  pw β (x * account + y * scale + z * child).
Proof.
  intros β Hβ Covered Hdebt Hcost Hx Hy Hz Haccount Hscale Hchild.
  set (t := x * account + y * scale + z * child).
  pose proof (pw_nonneg β t) as Whole.
  destruct (Rlt_dec 0 t) as [Ht|Zero].
  - pose proof (portion_spec c 1 x account t Hβ Rlt_0_1 Hx Haccount Ht) as First.
    pose proof (portion_spec c debt y scale t Hβ Hdebt Hy Hscale Ht) as Second.
    pose proof (portion_spec c cost z child t Hβ Hcost Hz Hchild Ht) as Third.
    fold β in First, Second, Third.
    replace (z * child / t) with (1 - x * account / t - y * scale / t) in Third
      by (unfold t in *; field; lra).
    apply (Rmult_le_compat_l (pw β t * (1 - β))) in Covered; [lra | nra].
  - assert (0 <= x * account /\ 0 <= y * scale /\ 0 <= z * child) by nra.
    clearbody β.
    assert (account = 0 /\ scale = 0 /\ child = 0) as (-> & -> & ->)
      by (unfold t in Zero; repeat split; nra).
    rewrite pw_0; lra.
Qed.
