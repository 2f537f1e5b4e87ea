(** One checker for the certificates of all weighted policies, and the proof that it is sound.
    Linear conditions are computed in whole numbers, and those with powers in intervals. *)

From Coq Require Import ZArith Reals List Bool Lia Lra ZifyBool.
From Interval Require Import Tree.
From Spr Require Import WeightedCertificate Enclosure.
Import ListNotations Weighted.
Open Scope Z_scope.

(** The value that is listed beside the first key equal to [key]. *)
Fixpoint looked_up {A} (default : A) (keys : list Z) (values : list A) (key : Z) : A :=
  match keys, values with
  | first :: keys, value :: values =>
    if first =? key then value else looked_up default keys values key
  | _, _ => default
  end.

(** From a table with, for each row, its edge and a witness for each piece. *)
Definition tabulated (b : book) (edges : list Needs.Edge)
  (table : list (nat * list Needs.Witness)) :=
  let line r := looked_up (O, []) (map lowest (first_row b :: later_rows b)) table (lowest r) in
  let starts x := map start (first_piece x :: later_pieces x) in
  let none := Needs.Witness_of 0 0 (Needs.Form_of 0 0 0) in
  {| half_polygon := edges;
     edge_index r := fst (line r);
     witness r p :=
       looked_up none (starts (early r) ++ starts (late r)) (snd (line r)) (start p) |}.

Ltac listed needs :=
  let needs := eval cbv -[Rplus Rminus Rmult Rdiv Rpower Rle IZR value] in needs in
  let listed := reified_needs needs in
  exact listed.

(** Splits each hypothesis that a conjunction of tests has passed. *)
Ltac passed_tests :=
  repeat match goal with H : _ && _ = true |- _ => apply andb_prop in H as [? ?] end.

Lemma all_pass {A} (test : A -> bool) l x : forallb test l = true -> In x l -> test x = true.
Proof.
  rewrite forallb_forall.
  auto.
Qed.

(** Most edges are far from a point, and its leading bits show that sooner. *)
Definition leading (a : Z) : Z := Z.shiftr a 90.
Definition shortened (x : Needs.Point) : Needs.Point :=
  Needs.Point_of (leading (Needs.account x) + 1) (leading (Needs.opposite x) + 1)
    (leading (Needs.mass x)).

Lemma leading_bits a : 2 ^ 90 * leading a <= a <= 2 ^ 90 * (leading a + 1).
Proof.
  replace (leading a) with (a / 2 ^ 90) by (symmetry; now apply Z.shiftr_div_pow2).
  split; [now apply Z.mul_div_le | now apply Z.lt_le_incl, Z.mul_succ_div_gt].
Qed.

Definition within_edge (short x : Needs.Point) (e : Needs.Edge) : bool :=
  if (0 <=? Needs.own e) && (0 <=? Needs.other e) && (0 <=? Needs.edge_spare e short) then true
  else 0 <=? Needs.edge_spare e x.

Lemma within_edge_sound x e : within_edge (shortened x) x e = true -> 0 <= Needs.edge_spare e x.
Proof.
  unfold within_edge.
  destruct (_ && _) eqn:Short; [intros _ | apply Z.leb_le].
  unfold Needs.edge_spare, shortened in *.
  cbn [Needs.account Needs.opposite Needs.mass] in Short.
  destruct (leading_bits (Needs.mass x)) as [Mass _].
  destruct (leading_bits (Needs.account x)) as [_ Own].
  destruct (leading_bits (Needs.opposite x)) as [_ Other].
  generalize dependent (leading (Needs.mass x)).
  generalize dependent (leading (Needs.account x)).
  generalize dependent (leading (Needs.opposite x)).
  intros opposite Other account Own mass Short Mass.
  apply (Z.mul_le_mono_nonneg_l _ _ (Needs.own e)) in Own; [|lia].
  apply (Z.mul_le_mono_nonneg_l _ _ (Needs.other e)) in Other; lia.
Qed.

Section Checker.
  Variables α β : expr.
  Let c := Needs.Exponents_of (value α) (value β).

  Definition covered_needs (direction debt level lean slope x y z : Z) := ltac:(listed (
    Needs.covered c (IZR debt / IZR Needs.debt_unit)
      (factor_of c direction (Tilt_of level lean) (real slope)) (real x) (real y) (real z))).

  Definition carried_needs (direction debt level lean slope top debt' level' lean' slope' : Z) :=
    ltac:(listed (Needs.carried c
      (IZR debt / IZR Needs.debt_unit) (factor_of c direction (Tilt_of level lean) (real slope))
      (IZR top / 1000000000000000000000000)
      (IZR debt' / IZR Needs.debt_unit)
        (factor_of c direction (Tilt_of level' lean') (real slope')))).

  Variables (k : Knobs) (w : certificate).

  Section Row.
    Variables (r : row) (high : Z).

    Definition weights_pass (p : Piece) (direction : Z) : bool :=
      let f := form_of direction p (witness w r p) in
      (0 <? whole_debt direction (witness w r p)) &&
      (0 <? Needs.of_account f) && (0 <? Needs.of_scale f) && (0 <? Needs.of_child f).

    Definition cover_passes (t : Tilt) (p : Piece) (direction : Z) : bool :=
      let f := form_of direction p (witness w r p) in
      needs_pass (covered_needs direction (whole_debt direction (witness w r p))
        (level t) (lean t) (slope p) (Needs.of_account f) (Needs.of_scale f) (Needs.of_child f)).

    Definition in_polygon (reached : Needs.Point) : bool :=
      forallb (within_edge (shortened reached) reached) (Needs.Edge_of unit 0 :: polygon w).

    Definition corner_passes (p : Piece) (till : option Z) (x : Needs.Point) : bool :=
      let may_run := match till with Some last => opening k <? last | None => true end in
      (0 <=? height p (Needs.mass x) (Needs.account x + Needs.opposite x)) &&
      (0 <=? Needs.fragile_spare k p (edge_of w r) (Needs.fragile_form (witness w r p)) x) &&
      (if start p <? opening k then 0 <=? Needs.opening_spare k p x else true) &&
      (if may_run then in_polygon (Needs.next_point k p (edge_of w r) x) else true).

    Definition piece_passes (t : Tilt) (p : Piece) (till : option Z) : bool :=
      (0 <=? start p) && (unit <=? slope p) && (slope p <=? steepest * unit) &&
      (Z.abs (lean t) =? 1) &&
      forallb (weights_pass p) directions && forallb (cover_passes t p) directions &&
      forallb (corner_passes p till) (corners (lowest r) high (start p) till).

    (** A piece that passes the computed test meets the conditions of the statement. *)
    Lemma piece_sound t p till : piece_passes t p till = true -> piece_holds c k w r high t p till.
    Proof.
      intros [[[Ranges Weights]%andb_prop Covers]%andb_prop Corners]%andb_prop.
      pose proof (fun x => all_pass _ _ x Corners) as Corner.
      unfold corner_passes in Corner.
      split.
      1-3: clear - Ranges; lia.
      - intros direction Passes%(all_pass _ _ _ Weights).
        clear - Passes.
        unfold weights_pass in Passes.
        cbv zeta in *; lia.
      - intros direction Passes%(all_pass _ _ _ Covers).
        exact (all_below_sound _ _ Passes).
      - intros x Passes%Corner.
        passed_tests.
        now apply Z.leb_le.
      - intros x Passes%Corner.
        passed_tests.
        now apply Z.leb_le.
      - intros Opening%Z.ltb_lt x Passes%Corner.
        rewrite Opening in Passes.
        passed_tests.
        now apply Z.leb_le.
      - intros MayRun e Listed x [_ Passes]%Corner%andb_prop.
        apply within_edge_sound.
        revert e Listed.
        apply forallb_forall.
        destruct till as [last|]; [|exact Passes].
        pose proof (MayRun last eq_refl) as Late%Z.ltb_lt.
        now rewrite Late in Passes.
    Qed.

    Definition handing_passes (t : Tilt) (p : Piece) (till : Z) (u : Tilt) (q : Piece) : bool :=
      (0 <? height p till unit) && (slope p <=? slope q) &&
      forallb (fun direction => needs_pass (carried_needs direction
        (whole_debt direction (witness w r p)) (level t) (lean t) (slope p) (height p till unit)
        (whole_debt direction (witness w r q)) (level u) (lean u) (slope q))) directions.

    Lemma handing_sound t p till u q :
      handing_passes t p till u q = true -> hands_on c w r t p till u q.
    Proof.
      intros [[Top%Z.ltb_lt Steeper%Z.leb_le]%andb_prop Carried]%andb_prop.
      split; [easy.. |].
      intros direction Passes%(all_pass _ _ _ Carried).
      exact (all_below_sound _ _ Passes).
    Qed.

    Definition curve_passes (x : curve) (last : option Z) : bool :=
      forallb (fun '(p, next) =>
        piece_passes (tilt x) p (end_of next last) &&
        match next with
        | Some q => (start p <=? start q) && (height p (start q) unit =? height q (start q) unit) &&
            handing_passes (tilt x) p (start q) (tilt x) q
        | None => true
        end) (with_next (first_piece x) (later_pieces x)).

    Lemma curve_sound x last : curve_passes x last = true -> curve_holds c k w r high x last.
    Proof.
      intros Passes p next [Piece%piece_sound Next]%(all_pass _ _ _ Passes)%andb_prop.
      split; [easy|].
      intros q ->.
      apply andb_prop in Next as [[Later%Z.leb_le Joined%Z.eqb_eq]%andb_prop Hands%handing_sound].
      auto.
    Qed.

    Definition row_passes : bool :=
      curve_passes (early r) (Some (start (switch r))) && curve_passes (late r) None &&
      (start (first_piece (early r)) =? 0) &&
      forallb (fun '(p, next) =>
        (offset (switch r) <=? offset p) &&
        handing_passes (tilt (early r)) p (early_end r next) (tilt (late r)) (switch r))
        (with_next (first_piece (early r)) (later_pieces (early r))).

    Lemma row_sound : row_passes = true -> row_holds c k w r high.
    Proof.
      intros [[[Early Late]%andb_prop Zero%Z.eqb_eq]%andb_prop Switch]%andb_prop.
      split; [now apply curve_sound | now apply curve_sound | easy |].
      intros p next [Offset%Z.leb_le Hands%handing_sound]%(all_pass _ _ _ Switch)%andb_prop.
      auto.
    Qed.
  End Row.

  Definition rows_pass : list (row * option row) -> bool :=
    forallb (fun '(r, next) => row_passes r (highest next)).
End Checker.

Definition rows_of (b : book) := with_next (first_row b) (later_rows b).

Definition ranges_pass (b : book) (w : certificate) : bool :=
  (0 <? opening (knobs b)) && (0 <=? bonus (knobs b)) && (lowest (first_row b) =? 0) &&
  forallb (fun e => (0 <=? Needs.own e) && (0 <=? Needs.other e)) (polygon w).

(** The rows are checked in two parts, which can compile side by side. *)
Theorem checker_sound α β b w part : (1 / 2 < value β < 1)%R -> ranges_pass b w = true ->
  rows_pass α β (knobs b) w (firstn part (rows_of b)) = true ->
  rows_pass α β (knobs b) w (skipn part (rows_of b)) = true ->
  certified (Needs.Exponents_of (value α) (value β)) b w.
Proof.
  intros Hβ [Ranges Edges]%andb_prop First Second.
  split; [easy | clear - Ranges; lia | | clear - Ranges; lia |].
  - intros e Passes%(all_pass _ _ _ Edges).
    clear - Passes; lia.
  - intros r next Listed.
    fold (rows_of b) in Listed.
    rewrite <- (firstn_skipn part (rows_of b)) in Listed.
    apply row_sound.
    now apply in_app_or in Listed as [?%(all_pass _ _ _ First)|?%(all_pass _ _ _ Second)].
Qed.
