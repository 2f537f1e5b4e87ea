(** The row and the piece that the rules choose are those whose conditions the certificate has.
    A linear condition holds in a whole piece if it holds at the corners. *)

From Coq Require Import ZArith Reals List Bool Lia ZifyBool.
From Spr Require Import WeightedCertificate.
Import ListNotations Weighted.
Open Scope Z_scope.

Lemma last_reached_spec {A} (reaches : A -> bool) later : forall first,
  let chosen := last_reached reaches first later in
  exists next, In (chosen, next) (with_next first later) /\
    (chosen = first \/ reaches chosen = true) /\
    forall x, next = Some x -> reaches x = false.
Proof.
  induction later as [|x later IH]; intros first; cbn.
  - exists None.
    repeat split; auto; easy.
  - destruct (reaches x) eqn:Reached.
    + destruct (IH x) as (next & Listed & Chosen & Stops).
      exists next.
      repeat split; auto.
      right.
      now destruct Chosen as [->|].
    + exists (Some x).
      repeat split; auto.
      now intros ? [= <-].
Qed.

(** A mass [m] at the scale [s] lies in the piece from [from] to [till]. *)
Record in_piece (from : Z) (till : option Z) (m s : Z) : Prop := {
  past_start : from = 0 \/ from * s < unit * m;
  before_end : forall last, till = Some last -> unit * m <= last * s }.

Definition in_row (low high y s : Z) : Prop := low * s <= unit * y <= high * s.

Definition is_linear (f : Needs.Point -> Z) : Prop :=
  exists a b c, forall y o m, f (Needs.Point_of y o m) = a * y + b * o + c * m.

(** A linear function that is not negative at a piece's corners is not negative anywhere in it. *)
Lemma by_corners f low high from till y o m : is_linear f ->
  0 <= y + o -> 0 <= m -> in_row low high y (y + o) -> in_piece from till m (y + o) ->
  (forall x, In x (corners low high from till) -> 0 <= f x) -> 0 <= f (Needs.Point_of y o m).
Proof.
  intros (a & b & c & Linear) Hscale Hm Row [Start End] Corners.
  unfold in_row in Row.
  assert (Share : exists share,
      (share = low \/ share = high) /\ (a - b) * (share * (y + o)) <= (a - b) * (unit * y)).
  { destruct (Z_le_dec b a); [exists low | exists high]; split; auto; nia. }
  destruct Share as (share & Extreme & Share).
  assert (Mass : exists mass, In (Needs.corner share mass) (corners low high from till) /\
      c * (mass * (y + o)) <= c * (unit * m)).
  { destruct (Z_le_dec 0 c); [exists from | destruct till as [last|]; [exists last|]].
    - split; [destruct Extreme as [-> | ->]; cbn [In corners app]; auto|].
      apply Z.mul_le_mono_nonneg_l; unfold unit in *; lia.
    - split; [destruct Extreme as [-> | ->]; cbn [In corners app]; auto|].
      apply Z.mul_le_mono_nonpos_l; [lia | auto].
    - assert (Ray : 0 <= f Needs.ray) by (apply Corners; cbn [In corners app]; auto).
      unfold Needs.ray in Ray.
      rewrite Linear in Ray.
      lia. }
  destruct Mass as (mass & Corner%Corners & Mass).
  apply (Z.mul_nonneg_nonneg (y + o)) in Corner; [|easy].
  unfold Needs.corner, unit in *.
  rewrite Linear in *.
  lia.
Qed.

(** Proves [is_linear f] from the values of [f] on the three axes. *)
Ltac linear :=
  match goal with |- is_linear ?f =>
    exists (f (Needs.Point_of 1 0 0)), (f (Needs.Point_of 0 1 0)), (f (Needs.Point_of 0 0 1))
  end;
  intros;
  unfold Needs.edge_spare, Needs.next_point, Needs.opening_spare, Needs.fragile_spare,
    Needs.least_mass, grown, padded, height;
  cbn [Needs.account Needs.opposite Needs.mass];
  ring.

Section Row.
  Context {c k w r high} (Row : row_holds c k w r high).

  (** The piece that the rules choose meets its conditions, and holds the mass. *)
  Lemma piece_chosen m s :
    let x := curve_at r m s in
    let p := piece_at x m s in
    exists till, piece_holds c k w r high (tilt x) p till /\ in_piece (start p) till m s.
  Proof.
    intros x p.
    destruct (last_reached_spec (fun p => passes (start p) m s) (later_pieces x) (first_piece x))
      as (next & Listed & Chosen & Stops).
    change (last_reached _ _ _) with p in *.
    clearbody p.
    unfold curve_at in x.
    destruct (passes (start (first_piece (late r))) m s) eqn:Late; subst x; eexists.
    - split; [apply (late_holds _ _ _ _ _ Row), Listed|].
      unfold passes in *.
      split; unfold unit.
      + destruct Chosen as [->|]; lia.
      + destruct next as [q|]; intros last [= <-].
        specialize (Stops q eq_refl); lia.
    - split; [apply (early_holds _ _ _ _ _ Row), Listed|].
      unfold passes in *.
      split; unfold unit.
      + destruct Chosen as [->|]; [left; apply Row | lia].
      + destruct next as [q|]; intros last [= <-].
        * specialize (Stops q eq_refl); lia.
        * unfold switch; lia.
  Qed.
End Row.

Lemma row_chosen {c b w} node half : certified c b w ->
  0 <= account_of node half <= scale_of node ->
  let r := row_at b node half in
  exists high, row_holds c (knobs b) w r high /\
    in_row (lowest r) high (account_of node half) (scale_of node).
Proof.
  intros Certified Account r.
  destruct
    (last_reached_spec (fun r => has_share node half (lowest r)) (later_rows b) (first_row b))
    as (next & Listed & Chosen & Stops).
  change (last_reached _ _ _) with r in *.
  clearbody r.
  exists (highest next).
  split; [now apply Certified|].
  unfold has_share in *.
  split; unfold unit.
  - destruct Chosen as [->|]; [rewrite (first_share _ _ _ Certified)|]; lia.
  - destruct next as [x|]; cbn [highest]; [specialize (Stops x eq_refl) | unfold unit]; lia.
Qed.
