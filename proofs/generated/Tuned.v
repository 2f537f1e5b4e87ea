From Coq Require Import ZArith Reals Lra.
From Spr Require Import Lemma3 TunedStatements TunedSound.
Open Scope R_scope.
Theorem tuned_bound : TunedStatements.tuned_bound.
Proof.
  unfold TunedStatements.tuned_bound.
  match type of sound with _ ?a ?b /\ _ =>
    replace 0.018127 with a by (cbn -[IZR]; lra); replace 0.92562 with b by (cbn -[IZR]; lra) end.
  exact sound.
Qed.
