From Coq Require Import ZArith Reals Lra.
From Interval Require Import Tactic.
From Spr Require Import Lemma3 Enclosure WeightedChecker WeightedBound WeightedWitness.
From Spr Require WeightedPolicy WeightedFirst WeightedSecond.
Lemma sound :
  leaves_very_few 2.05 WeightedPolicy.labeler (value α) (value β) /\ always_answers WeightedPolicy.labeler.
Proof.
  split; [|apply weighted_answers].
  apply weighted_is_sound with table; [|cbn -[IZR]; lra | cbn -[IZR Rpower]; interval].
  apply checker_sound with part; [cbn -[IZR]; lra | now vm_compute | |].
  - exact WeightedFirst.rows_hold.
  - exact WeightedSecond.rows_hold.
Qed.
