(** Decides inequalities between closed real terms by one computation in the Interval library.
    Its [interval] tactic does the same, but takes a tenth of a second to set up each one. *)

From Coq Require Import ZArith Reals List Bool Lra.
From Interval Require Import Xreal Interval Tree Float_full Primitive_ops.
Import ListNotations.
Open Scope R_scope.

Module Floats := FloatIntervalFull PrimitiveFloat.
Module Bounds := Tree.Bnd Floats.

Definition value (e : expr) : R := Tree.eval e [].

Definition precision := PrimitiveFloat.PtoP 53.
Definition encloses (i : Floats.type) (e : expr) := contains (Floats.convert i) (Xreal (value e)).

(** ** A power that occurs many times is computed once *)

(** It says "yes" only of expressions that are equal. *)
Fixpoint is_same (a b : expr) : bool :=
  match a, b with
  | Econst (Int x), Econst (Int y) => (x =? y)%Z
  | Eunary Exp a, Eunary Exp b | Eunary Ln a, Eunary Ln b => is_same a b
  | Ebinary Mul a c, Ebinary Mul b d | Ebinary Div a c, Ebinary Div b d =>
    if is_same c d then is_same a b else false
  | _, _ => false
  end.

Lemma is_same_sound a : forall b, is_same a b = true -> a = b.
Proof.
  induction a as [|[]|o a IH|o a IHa c IHc]; intros b; try discriminate.
  - destruct b as [|[]| |]; try discriminate.
    now intros ->%Z.eqb_eq.
  - destruct o, b as [| |[] b|]; try discriminate; intros Same; now rewrite (IH b Same).
  - destruct o, b as [| | |[] b d]; try discriminate; cbn [is_same].
    1, 2: destruct (is_same c d) eqn:Right; [|discriminate].
    1, 2: intros Left; now rewrite (IHa b Left), (IHc d Right).
Qed.

Definition known := list (expr * Floats.type).
Definition is_right : known -> Prop := Forall (fun entry => encloses (snd entry) (fst entry)).

Fixpoint enclosure (e : expr) (table : known) : Floats.type * known :=
  match e with
  | Ebinary operation a b =>
    let '(first, table) := enclosure a table in
    let '(second, table) := enclosure b table in
    (Bounds.binary_bnd precision operation first second, table)
  | _ =>
    match find (fun entry => is_same (fst entry) e) table with
    | Some entry => (snd entry, table)
    | None => let i := Bounds.eval_bnd precision e in (i, (e, i) :: table)
    end
  end.

Lemma enclosure_sound e : forall table, is_right table ->
  encloses (fst (enclosure e table)) e /\ is_right (snd (enclosure e table)).
Proof.
  induction e as [| | |operation a IHa b IHb]; intros table Right; cbn [enclosure].
  4: { destruct (IHa table Right) as [First Next], (enclosure a table) as [first next].
       destruct (IHb next Next) as [Second Last], (enclosure b next) as [second last].
       split; [exact (Bounds.binary_bnd_correct _ _ _ _ _ _ First Second) | exact Last]. }
  all: destruct find as [entry|] eqn:Found; cbn [fst snd].
  2, 4, 6: split; [|constructor; [|exact Right]]; apply Bounds.eval_bnd_correct.
  all: apply find_some in Found as [Listed <-%is_same_sound].
  all: split; [exact (proj1 (Forall_forall _ _) Right entry Listed) | exact Right].
Qed.

(** ** Lists of inequalities *)

Fixpoint pass_with (table : known) (needs : list (expr * expr)) : bool :=
  match needs with
  | [] => true
  | (small, large) :: later =>
    if is_same small large then pass_with table later else
    let '(gap, table) := enclosure (Ebinary Sub large small) table in
    match Floats.sign_large gap with Xgt | Xeq => pass_with table later | _ => false end
  end.

Definition needs_pass := pass_with [].

Lemma pass_with_sound needs : forall table, is_right table -> pass_with table needs = true ->
  Forall (fun need => value (fst need) <= value (snd need)) needs.
Proof.
  induction needs as [|[small large] later IH]; intros table Right; [constructor|].
  cbn [pass_with].
  destruct (is_same small large) eqn:Same.
  { intros Later%(IH table Right).
    rewrite (is_same_sound _ _ Same).
    constructor; [apply Rle_refl | exact Later]. }
  destruct (enclosure_sound (Ebinary Sub large small) table Right) as [Encloses Next].
  destruct enclosure as [gap next].
  pose proof (Floats.sign_large_correct gap) as Sign.
  change (contains (Floats.convert gap) (Xreal (value large - value small))) in Encloses.
  destruct Floats.sign_large; try easy; intros Later%(IH next Next).
  all: constructor; [cbn [fst snd] | exact Later]; specialize (Sign _ Encloses).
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

Lemma all_below_sound later first : needs_pass (first :: later) = true -> all_below first later.
Proof.
  intros Each%pass_with_sound; [|constructor].
  revert first Each.
  induction later as [|next later IH]; intros first Each; inversion_clear Each; cbn; auto.
Qed.

(** The expression of a fraction. *)
Definition fraction (top bottom : Z) : expr := Ebinary Div (Econst (Int top)) (Econst (Int bottom)).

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
