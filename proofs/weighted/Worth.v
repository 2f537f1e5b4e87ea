(** The cost of the survivors of one sign in a list of answered calls. *)

From Coq Require Import ZArith Reals List Bool Lia Lra ZifyBool.
From Spr Require Import WeightedCertificate Rounding.
Import ListNotations Weighted.
Open Scope R_scope.

Record answered := { at_cell : Z; the_call : Call; the_sign : Z }.

Definition total (log : list answered) : Z := sum (fun e => mass (the_call e)) log.

Section Worth.
  Variables (β : R) (σ : Z).

  (** What the entry costs, if it has the sign σ and would survive a call at the cell σ·y. *)
  Definition share (y : Z) (e : answered) : R :=
    if ((the_sign e =? σ) && (σ * at_cell e <? y))%Z then cost β σ (the_call e) else 0.

  Fixpoint worth (y : Z) (log : list answered) : R :=
    match log with
    | [] => 0
    | e :: earlier => share y e + worth (Z.min y (σ * at_cell e)) earlier
    end.

  Lemma share_range y e : 0 <= share y e <= cost β σ (the_call e).
  Proof.
    pose proof (cost_nonneg β σ (the_call e)).
    unfold share.
    destruct (_ && _); lra.
  Qed.

  Lemma share_erased y e : (y <= σ * at_cell e)%Z -> share y e = 0.
  Proof.
    intros.
    unfold share.
    destruct (_ && _) eqn:Survives; [lia | easy].
  Qed.

  Lemma worth_nonneg log : forall y, 0 <= worth y log.
  Proof.
    induction log as [|e log IH]; intros y; cbn; [lra|].
    apply Rplus_le_le_0_compat; [apply share_range | apply IH].
  Qed.

  Lemma worth_mono log : forall x y, (x <= y)%Z -> worth x log <= worth y log.
  Proof.
    induction log as [|e log IH]; intros x y Hxy; cbn; [lra|].
    apply Rplus_le_compat; [|apply IH; lia].
    destruct (Z_le_dec x (σ * at_cell e)).
    - rewrite share_erased by easy.
      apply share_range.
    - unfold share.
      replace (σ * at_cell e <? x)%Z with (σ * at_cell e <? y)%Z by lia.
      lra.
  Qed.

  (** The statement of the induction: the survivors cost at most [V] times (the whole mass)^β. *)
  Definition costs_within (V : R) (log : list answered) : Prop :=
    forall y, worth y log <= V * pw β (IZR (total log)).
End Worth.
