(** Decides inequalities between closed real terms by one computation in the Interval library.
    Its [interval] tactic does the same, but takes a tenth of a second to set up each one. *)

From Coq Require Import ZArith Reals List Bool Lra.
From Interval Require Import Xreal Interval Tree Float_full Primitive_ops.
Import ListNotations.
Open Scope R_scope.

Module Floats := FloatIntervalFull PrimitiveFloat.
Module Bounds := Tree.Bnd Floats.

Definition value (e : expr) : R := Tree.eval e [].

Definition is_below (need : expr * expr) : bool :=
  match Floats.sign_large
    (Bounds.eval_bnd (PrimitiveFloat.PtoP 53) (Ebinary Sub (snd need) (fst need))) with
  | Xgt | Xeq => true
  | _ => false
  end.

Lemma is_below_sound small large : is_below (small, large) = true -> value small <= value large.
Proof.
  unfold is_below.
  cbn [fst snd].
  set (gap := Ebinary _ _ _).
  pose proof (Bounds.eval_bnd_correct (PrimitiveFloat.PtoP 53) gap) as Encloses.
  pose proof (Floats.sign_large_correct (Bounds.eval_bnd (PrimitiveFloat.PtoP 53) gap)) as Sign.
  change (Tree.eval gap []) with (value large - value small) in Encloses.
  destruct Floats.sign_large; try easy; intros _; specialize (Sign _ Encloses).
  - injection Sign.
    lra.
  - destruct Sign as [_ Sign].
    cbn [proj_val] in Sign.
    lra.
Qed.

Fixpoint all_below (first : expr * expr) (later : list (expr * expr)) : Prop :=
  match later with
  | [] => value (fst first) <= value (snd first)
  | next :: later => value (fst first) <= value (snd first) /\ all_below next later
  end.

Lemma all_below_sound later :
  forall first, forallb is_below (first :: later) = true -> all_below first later.
Proof.
  induction later as [|next later IH]; intros [small large] [First%is_below_sound Later]%andb_prop;
    [easy|].
  split; [easy|now apply IH].
Qed.

(** The expression whose [value] is this term. *)
Ltac reified term :=
  let both operation a b := let a := reified a in let b := reified b in
    constr:(Ebinary operation a b) in
  lazymatch term with
  | value ?e => e
  | IZR ?z => constr:(Econst (Int z))
  | ?a + ?b => both Add a b
  | ?a - ?b => both Sub a b
  | ?a * ?b => both Mul a b
  | ?a / ?b => both Div a b
  | Rpower ?a ?b =>
    let a := reified a in let b := reified b in constr:(Eunary Exp (Ebinary Mul b (Eunary Ln a)))
  end.

(** The same for a conjunction of inequalities. *)
Ltac reified_needs needs :=
  lazymatch needs with
  | ?first /\ ?later => let first := reified_needs first in let later := reified_needs later in
    eval cbv [app] in (first ++ later)
  | ?a <= ?b => let a := reified a in let b := reified b in constr:([(a, b)])
  end.
