From Coq Require Import ZArith Reals List.
From Spr Require Import Policies Certificate.
Definition knobs := (Policy.Knobs_of (94880928733)%Z (164237243)%Z (164237243)%Z (0)%Z (0)%Z).
Definition same := ((Policy.Row_of (0)%Z (1)%Z (4148723339)%Z), @nil Policy.Row).
Definition other := ((Policy.Row_of (0)%Z (1)%Z (4148723339)%Z), @nil Policy.Row).
Definition labeler := policy knobs same other.
Definition constants := (Needs.Certificate_of (83 / 10000)%R (47873 / 50000)%R (4861214539 / 2500000000)%R (881226659 / 1000000000)%R (184175829 / 200000000)%R (440622641 / 500000000)%R).
Lemma same_row_1 : Needs.row_ranges constants (Policy.Row_of (0)%Z (1)%Z (4148723339)%Z) /\
  forall u, (0 <= u <= Needs.delta (Needs.same_ending constants knobs))%R ->
  Needs.step_two constants (Needs.same_ending constants knobs) (Policy.Row_of (0)%Z (1)%Z (4148723339)%Z) u.
Proof. split; [constants | over_range]. Qed.
Lemma same_side : side_holds constants (Needs.same_ending constants knobs) same.
Proof. do 3 (split; [constants|]). exact (conj same_row_1 I). Qed.
Lemma other_row_1 : Needs.row_ranges constants (Policy.Row_of (0)%Z (1)%Z (4148723339)%Z) /\
  forall u, (0 <= u <= Needs.delta (Needs.other_ending constants knobs))%R ->
  Needs.step_two constants (Needs.other_ending constants knobs) (Policy.Row_of (0)%Z (1)%Z (4148723339)%Z) u.
Proof. split; [constants | over_range]. Qed.
Lemma other_side : side_holds constants (Needs.other_ending constants knobs) other.
Proof. do 3 (split; [constants|]). exact (conj other_row_1 I). Qed.
Lemma holds : certified constants knobs same other.
Proof. do 2 (split; [constants|]). exact (conj same_side other_side). Qed.
