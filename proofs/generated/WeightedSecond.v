From Coq Require Import ZArith List.
From Spr Require Import WeightedCertificate WeightedChecker WeightedPolicy WeightedWitness.
Lemma rows_hold : rows_pass α β (knobs rules) table (skipn part (rows_of rules)) = true.
Proof. vm_cast_no_check (eq_refl true). Qed.
