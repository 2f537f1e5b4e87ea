(** A node's accounts stay in the certificate's polygon. This file needs whole numbers only. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From Spr Require Import WeightedCertificate Pieces.
Import ListNotations Weighted.
Open Scope Z_scope.

Definition is_half (half : Z) : Prop := half = 0 \/ half = 1.

Lemma opposite_half half : is_half half -> is_half (1 - half).
Proof.
  unfold is_half.
  lia.
Qed.

Lemma either_half half h : is_half half -> is_half h -> h = half \/ h = 1 - half.
Proof.
  unfold is_half.
  lia.
Qed.

Lemma opposite_twice half : 1 - (1 - half) = half.
Proof. lia. Qed.

Lemma scale_spec node half : is_half half ->
  scale_of node = account_of node half + account_of node (1 - half).
Proof. intros [-> | ->]; [reflexivity | apply Z.add_comm]. Qed.

Lemma counted_spec node half m : is_half half ->
  mass_of (counted node half m) half = mass_of node half + m /\
  mass_of (counted node half m) (1 - half) = mass_of node (1 - half).
Proof. intros [-> | ->]; cbn -[Z.mul]; lia. Qed.

Section Accounts.
  Context {c b w} (Certified : certified c b w).

  (** The counters of a node whose calls have had the mass [t] in all. *)
  Record balanced (node : Counters) (t : Z) : Prop := {
    accounts_nonneg : forall half, 0 <= account_of node half;
    masses_heavy : forall half, is_half half ->
      mass_of node half = 0 \/ root_mass <= mass_of node half;
    in_polygon : forall half e, is_half half -> In e (Needs.Edge_of 0 0 :: polygon w) ->
      Needs.own e * account_of node half + Needs.other e * account_of node (1 - half) +
      unit * (mass_of node half + mass_of node (1 - half)) <= unit * t;
    one_run : forall half, is_half half ->
      has_run (knobs b) node half = true -> has_run (knobs b) node (1 - half) = false }.

  Lemma fresh_balanced : balanced initialize 0.
  Proof.
    split; unfold has_run, passes, account_of, mass_of; cbn -[Z.mul Z.sub]; intros half.
    - now destruct (half =? 0).
    - destruct (half =? 0); auto.
    - destruct (half =? 0), (1 - half =? 0); lia.
    - destruct (half =? 0); lia.
  Qed.

  Definition piece_now (node : Counters) (half : Z) : Piece :=
    let m := mass_of node half in
    piece_at (curve_at (row_at b node half) m (scale_of node)) m (scale_of node).

  Definition grown_now (node : Counters) (half : Z) : Z :=
    grown (piece_now node half) (account_of node half) (mass_of node half) (scale_of node).

  Definition padded_now (node : Counters) (half : Z) : Z :=
    padded (knobs b) (account_of node half) (scale_of node).

  Section Half.
    Variables (node : Counters) (t half : Z).
    Hypotheses (Balanced : balanced node t) (Hhalf : is_half half).

    Let r := row_at b node half.
    Let p := piece_now node half.
    Let point :=
      Needs.Point_of (account_of node half) (account_of node (1 - half)) (mass_of node half).

    Lemma mass_nonneg h : is_half h -> 0 <= mass_of node h.
    Proof.
      intros Hh%(masses_heavy _ _ Balanced).
      unfold root_mass in Hh.
      lia.
    Qed.

    Lemma account_range : 0 <= account_of node half <= scale_of node.
    Proof.
      rewrite (scale_spec node half Hhalf).
      pose proof (accounts_nonneg _ _ Balanced half).
      pose proof (accounts_nonneg _ _ Balanced (1 - half)).
      lia.
    Qed.

    (** What holds at the corners of the present piece holds of the node. *)
    Lemma at_corners : exists tilt high till,
      piece_holds c (knobs b) w r high tilt p till /\
      in_piece (start p) till (mass_of node half) (scale_of node) /\
      forall f, is_linear f ->
        (forall x, In x (corners (lowest r) high (start p) till) -> 0 <= f x) -> 0 <= f point.
    Proof.
      destruct (row_chosen node half Certified account_range) as (high & Row & InRow).
      destruct (piece_chosen Row (mass_of node half) (scale_of node)) as (till & Holds & InPiece).
      eexists _, high, till.
      split; [exact Holds|].
      split; [exact InPiece|].
      intros f Linear.
      pose proof account_range.
      apply by_corners; rewrite <- ?scale_spec; auto using mass_nonneg; lia.
    Qed.

    Lemma least_within : Needs.least_mass (edge_of w r) point <= unit * t.
    Proof.
      pose proof (mass_nonneg _ (opposite_half _ Hhalf)).
      assert (Listed : In (edge_of w r) (Needs.Edge_of 0 0 :: polygon w)).
      { unfold edge_of.
        edestruct nth_in_or_default as [|Default]; [right | left]; eauto. }
      pose proof (in_polygon _ _ Balanced half _ Hhalf Listed).
      unfold Needs.least_mass, point, unit in *.
      cbn [Needs.account Needs.opposite Needs.mass].
      lia.
    Qed.

    Lemma height_nonneg : 0 <= height p (mass_of node half) (scale_of node).
    Proof.
      destruct at_corners as (tilt & high & till & Holds & InPiece & Corners).
      rewrite (scale_spec node half Hhalf).
      apply (Corners (fun x => height p (Needs.mass x) (Needs.account x + Needs.opposite x))).
      - linear.
      - apply Holds.
    Qed.

    Lemma grown_nonneg : 0 <= grown_now node half.
    Proof.
      destruct at_corners as (tilt & high & till & Holds & InPiece & Corners).
      destruct (weights_positive _ _ _ _ _ _ _ _ Holds 1 (or_introl eq_refl)) as (Debt & Weights).
      cbn in Weights.
      pose proof height_nonneg.
      pose proof account_range.
      unfold grown_now, grown.
      fold p.
      nia.
    Qed.

    Lemma padded_nonneg : 0 <= padded_now node half.
    Proof.
      destruct (knobs_range _ _ _ Certified).
      pose proof account_range.
      unfold padded_now, padded.
      nia.
    Qed.

    (** The fragile sign of this half, with the other half's kept sign, is within the budget. *)
    Lemma fragile_within :
      let f := Needs.fragile_form (witness w r p) in
      unit *
      (Needs.of_account f * padded_now node (1 - half) + Needs.of_scale f * unit * scale_of node) +
      Needs.of_child f * height p (mass_of node half) (scale_of node) <= unit ^ 3 * t.
    Proof.
      intros f.
      destruct at_corners as (tilt & high & till & Holds & InPiece & Corners).
      assert (Spare : 0 <= Needs.fragile_spare (knobs b) p (edge_of w r) f point).
      { apply Corners; [linear | apply Holds]. }
      pose proof least_within.
      unfold Needs.fragile_spare in Spare.
      change (Needs.account point + Needs.opposite point)
        with (account_of node half + account_of node (1 - half)) in Spare.
      rewrite <- scale_spec in Spare by easy.
      unfold padded_now, unit, point in *.
      cbn [Needs.opposite Needs.mass] in Spare.
      lia.
    Qed.

    (** The bonus pays for a half that has no run. *)
    Lemma opening_paid : has_run (knobs b) node half = false ->
      grown_now node half <= unit ^ 2 * padded_now node half.
    Proof.
      intros NoRun.
      destruct at_corners as (tilt & high & till & Holds & [Start _] & Corners).
      assert (Spare : 0 <= Needs.opening_spare (knobs b) p point).
      { apply Corners; [linear | apply Holds].
        destruct (knobs_range _ _ _ Certified).
        pose proof account_range.
        unfold has_run, passes, unit in *.
        nia. }
      unfold Needs.opening_spare, point in Spare.
      cbn [Needs.account Needs.opposite Needs.mass] in Spare.
      rewrite <- scale_spec in Spare by easy.
      unfold grown_now, padded_now, unit.
      fold p.
      lia.
    Qed.

    Let next := next_stage b node half.

    Lemma next_spec :
      account_of next half = grown_now node half / unit ^ 3 + 1 /\
      account_of next (1 - half) = padded_now node (1 - half) / unit + 1 /\
      forall h, mass_of next h = 0.
    Proof.
      split; [|split].
      - now destruct Hhalf as [-> | ->].
      - now destruct Hhalf as [-> | ->].
      - intros h.
        unfold mass_of.
        now destruct (h =? 0).
    Qed.

    Hypothesis Run : has_run (knobs b) node half = true.

    (** A run is heavy enough to pay for rounding both accounts up. *)
    Lemma next_within e : In e (Needs.Edge_of unit 0 :: polygon w) ->
      Needs.own e * account_of next half + Needs.other e * account_of next (1 - half) <= unit * t.
    Proof.
      intros Listed.
      destruct at_corners as (tilt & high & till & Holds & [_ End] & Corners).
      destruct (knobs_range _ _ _ Certified) as [Opening _].
      pose proof account_range as Range.
      set (reached := Needs.next_point (knobs b) p (edge_of w r)).
      assert (Spare : 0 <= Needs.edge_spare e (reached point)).
      { apply (Corners (fun x => Needs.edge_spare e (reached x))); [unfold reached; linear|].
        apply Holds; [|easy].
        intros last Last%End.
        unfold has_run, passes, unit in *.
        nia. }
      assert (Heavy : root_mass <= mass_of node half).
      { destruct (masses_heavy _ _ Balanced half Hhalf); [|easy].
        unfold has_run, passes in Run.
        nia. }
      assert (Own : root_mass * unit ^ 3 * account_of next half <= Needs.account (reached point) /\
          root_mass * unit ^ 3 * account_of next (1 - half) <= Needs.opposite (reached point)).
      { destruct next_spec as (-> & -> & Emptied).
        pose proof (Z.mul_div_le (grown_now node half) (unit ^ 3) eq_refl).
        pose proof (Z.mul_div_le (padded_now node (1 - half)) unit eq_refl).
        unfold reached, Needs.next_point, point.
        cbn [Needs.account Needs.opposite Needs.mass].
        rewrite <- scale_spec by easy.
        change (grown _ _ _ _) with (grown_now node half).
        change (padded _ _ _) with (padded_now node (1 - half)).
        unfold root_mass, unit in *.
        lia. }
      assert (Edge : 0 <= Needs.own e /\ 0 <= Needs.other e).
      { destruct Listed as [<-|]; [easy | now apply Certified]. }
      destruct Own as [Own Other].
      apply (Z.mul_le_mono_nonneg_l _ _ (Needs.own e)) in Own; [|easy].
      apply (Z.mul_le_mono_nonneg_l _ _ (Needs.other e)) in Other; [|easy].
      pose proof least_within.
      unfold Needs.edge_spare in Spare.
      change (Needs.mass (reached point))
        with (root_mass * unit ^ 3 * Needs.least_mass (edge_of w r) point) in Spare.
      unfold root_mass, unit in *.
      lia.
    Qed.
  End Half.

  Lemma mirrored_listed e : In e (polygon w) -> In (mirrored e) (polygon w).
  Proof.
    unfold polygon.
    rewrite !in_app_iff.
    intros [Listed | ([own other] & <- & Listed)%in_map_iff]; auto using in_map.
  Qed.

  (** A new stage starts inside the polygon, and with no run. *)
  Lemma next_balanced node t half : balanced node t -> is_half half ->
    has_run (knobs b) node half = true ->
    balanced (next_stage b node half) t /\
    forall h, has_run (knobs b) (next_stage b node half) h = false.
  Proof.
    intros Balanced Hhalf Run.
    destruct (next_spec node half Hhalf) as (Own & Other & Masses).
    pose proof (next_within node t half Balanced Hhalf Run) as Within.
    set (next := next_stage b node half) in *.
    assert (Accounts : 0 <= account_of next half /\ 0 <= account_of next (1 - half)).
    { rewrite Own, Other.
      split; apply Z.add_nonneg_nonneg; try apply Z.div_pos; try easy.
      - now apply grown_nonneg with t.
      - now apply padded_nonneg with t; [|apply opposite_half]. }
    clear Own Other.
    clearbody next.
    assert (NoRun : forall h, has_run (knobs b) next h = false).
    { intros h.
      destruct (knobs_range _ _ _ Certified).
      unfold has_run, passes.
      rewrite Masses, (scale_spec next half Hhalf).
      nia. }
    split; [split|easy]; auto.
    - intros h.
      unfold account_of.
      destruct Hhalf as [-> | ->], (h =? 0); apply Accounts.
    - intros h e Hh Listed.
      rewrite !Masses.
      destruct Listed as [<-|Listed].
      + specialize (Within _ (or_introl eq_refl)).
        cbn [Needs.own Needs.other] in *.
        unfold unit in *; lia.
      + destruct (either_half half h Hhalf Hh) as [-> | ->]; rewrite ?opposite_twice.
        * specialize (Within e (or_intror Listed)); lia.
        * specialize (Within _ (or_intror (mirrored_listed e Listed))).
          cbn [mirrored Needs.own Needs.other] in Within; lia.
  Qed.

  Lemma counted_balanced node t half m : balanced node t -> is_half half -> root_mass <= m ->
    has_run (knobs b) node (1 - half) = false -> balanced (counted node half m) (m + t).
  Proof.
    intros Balanced Hhalf Heavy NoRun.
    destruct (counted_spec node half m Hhalf) as [Own Other].
    split.
    - apply Balanced.
    - intros h Hh.
      pose proof (masses_heavy _ _ Balanced h Hh).
      destruct (either_half half h Hhalf Hh) as [-> | ->]; unfold root_mass in *; lia.
    - intros h e Hh Listed.
      pose proof (in_polygon _ _ Balanced h e Hh Listed).
      change (account_of (counted node half m)) with (account_of node).
      destruct (either_half half h Hhalf Hh) as [-> | ->]; rewrite ?opposite_twice in *;
        unfold unit in *; lia.
    - intros h Hh.
      unfold has_run in *.
      change (scale_of (counted node half m)) with (scale_of node).
      destruct (either_half half h Hhalf Hh) as [-> | ->]; rewrite Other; congruence.
  Qed.
End Accounts.
