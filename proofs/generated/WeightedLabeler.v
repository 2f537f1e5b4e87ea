From Coq Require Import ZArith Reals Lra.
From Spr Require Import Lemma3 WeightedStatements WeightedSound.
Open Scope R_scope.
Theorem weighted_bound : WeightedStatements.weighted_bound.
Proof.
  unfold WeightedStatements.weighted_bound.
  match type of sound with _ ?a ?b /\ _ =>
    replace 0.02485 with a by (cbn -[IZR]; lra); replace 0.86312 with b by (cbn -[IZR]; lra) end.
  exact sound.
Qed.
