From Coq Require Import ZArith List.
From Spr Require Import StagedBudget Enclosure StagedChecker TunedPolicy TunedStages.
Definition sound := staged_is_sound _ _ _ _ _ (checker_sound (fraction (18127) 1000000) (fraction (46281) 50000) (fraction (5001) 5000) held plans
  eq_refl ltac:(vm_cast_no_check (eq_refl true)) ltac:(
  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_1));
  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_2));
  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_3));
  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_4));
  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_5));
  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_6));
  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_7));
  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_8));
  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_9));
  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_10));
  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_11));
  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_12));
  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_13));
  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_14));
  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_15));
  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_16));
  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_17));
  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_18));
  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_19));
  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_20));
  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_21));
  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_22));
  apply (Forall_cons _ (stage_sound _ _ _ _ _ _ _ stage_23));
  apply Forall_nil)).
