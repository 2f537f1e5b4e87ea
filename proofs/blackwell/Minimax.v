(** The μ_t that our search finds meets the minimax bound.

    Along the grid there is a safe point, or a positive residual just left of a negative one.
    Either gives a candidate that pays little, and the search takes one that pays no more. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz ZifyBool.
From Spr Require Import Lemma5 Counting Potential.
Import ListNotations Blackwell.
Open Scope Z_scope.

(** [best] finds a member that stands in any transitive relation that [better] respects. *)
Lemma best_spec {A} (better : A -> A -> bool) (good : A -> Prop) (below : A -> A -> Prop) l :
  Forall good l ->
  (forall a, good a -> below a a) ->
  (forall a b c, good a -> good b -> good c -> below a b -> below b c -> below a c) ->
  (forall a b, if better a b then below a b else below b a) ->
  forall x, In x l -> exists m, best better l = [m] /\ In m l /\ below m x.
Proof.
  intros Good Reflexive Transitive Respects.
  destruct l as [|first later]; [easy|].
  cbn [best].
  revert first Good.
  induction later as [|next later IH]; intros first Good x Hx.
  - destruct Hx as [<-|[]].
    exists first.
    inversion_clear Good.
    auto with datatypes.
  - rewrite Forall_forall in Good.
    cbn [fold_left].
    set (chosen := if better next first then next else first).
    assert (Chosen : (chosen = first \/ chosen = next) /\ below chosen first /\ below chosen next).
    { specialize (Respects next first).
      unfold chosen.
      destruct (better next first); auto 6 with datatypes. }
    destruct Chosen as (Which & Below_first & Below_next).
    assert (Member : forall y, In y (chosen :: later) -> In y (first :: next :: later)).
    { cbn [In].
      intuition congruence. }
    specialize (IH chosen (proj2 (Forall_forall _ _) (fun y Hy => Good y (Member y Hy)))).
    assert (Through : exists y, In y (chosen :: later) /\ below y x).
    { destruct Hx as [<-|[<-|Hx]]; [exists chosen|exists chosen|exists x].
      all: split; auto 7 with datatypes. }
    destruct Through as (y & Hy & Below_x).
    destruct (IH y Hy) as (m & Found & Hm & Below_y).
    exists m.
    repeat split; auto.
    apply (Transitive m y x); auto.
Qed.

Lemma best_member {A} (better : A -> A -> bool) l x :
  In x l -> exists m, best better l = [m] /\ In m l.
Proof.
  intros Hx.
  destruct (best_spec better (fun _ => True) (fun _ _ => True) l) with (x := x) as (m & Best).
  - now apply Forall_forall.
  - easy.
  - easy.
  - intros a b.
    now destruct (better a b).
  - easy.
  - now exists m.
Qed.

Lemma best_within {A} (better : A -> A -> bool) l m : In m (best better l) -> In m l.
Proof.
  destruct l as [|first later]; [easy|].
  destruct (best_member better (first :: later) first) as (found & -> & Member); [now left|].
  now intros [<-|[]].
Qed.

Definition total (m : Mix) := low_weight m + high_weight m.

(** [m] pays no more than [other] for its worse outcome. *)
Definition no_worse (m other : Mix) := worst m * total other <= worst other * total m.

Lemma no_worse_transitive a b c :
  0 < total a -> 0 < total b -> 0 < total c -> no_worse a b -> no_worse b c -> no_worse a c.
Proof.
  unfold no_worse.
  intros Ha Hb Hc First Second.
  apply Z.mul_le_mono_pos_r with (total b); [easy|].
  apply (Z.mul_le_mono_pos_r _ _ _ Hc) in First.
  apply (Z.mul_le_mono_pos_r _ _ _ Ha) in Second.
  lia.
Qed.

Lemma is_better_spec a b : if is_better a b then no_worse a b else no_worse b a.
Proof. destruct (is_better a b) eqn:Better; unfold is_better, no_worse, total in *; lia. Qed.

Section OneRound.
  Variables (K : Z) (forecast residual_of : Z -> Z).
  Hypothesis HK : 1 <= K.
  Let r k := residual_of (forecast k).
  Notation on_grid k := (0 <= k <= K).

  Lemma in_grid k : In k (grid K) <-> on_grid k.
  Proof.
    unfold grid.
    rewrite in_range.
    lia.
  Qed.

  (** Of the points that share a forecast, one is furthest in the direction [way]. *)
  Lemma furthest way k : is_sign way -> on_grid k ->
    exists e, on_grid e /\ forecast e = forecast k /\
      forall j, on_grid j -> forecast j = forecast k -> way * j <= way * e.
  Proof.
    intros Hway Hk.
    set (sharing := filter (fun j => forecast j =? forecast k) (grid K)).
    assert (Sharing : forall j, In j sharing <-> on_grid j /\ forecast j = forecast k).
    { intros j.
      unfold sharing.
      now rewrite filter_In, in_grid, Z.eqb_eq. }
    assert (Best : forall j, In j sharing -> exists e,
        best (fun a b => way * b <? way * a) sharing = [e] /\ In e sharing /\ way * j <= way * e).
    { apply (best_spec _ (fun _ => True) (fun a b => way * b <= way * a)); try lia.
      - now apply Forall_forall.
      - intros a b.
        destruct (Z.ltb_spec (way * b) (way * a)); lia. }
    destruct (Best k) as (e & Found & [He Same]%Sharing & Beyond); [now apply Sharing|].
    exists e.
    repeat split; try easy.
    intros j Hj Same_j.
    destruct (Best j) as (e' & Found' & Shares & Further); [now apply Sharing|].
    congruence.
  Qed.

  Lemma highest_above k : on_grid k ->
    exists e, k <= e <= K /\ r e = r k /\ is_highest K forecast e = true.
  Proof.
    intros Hk.
    destruct (furthest 1 k) as (e & He & Same & Furthest); [now left|easy|].
    exists e.
    pose proof (Furthest k Hk eq_refl).
    repeat split; [lia|lia|unfold r; congruence|].
    apply forallb_forall.
    intros j Hj%in_grid.
    specialize (Furthest j Hj).
    lia.
  Qed.

  Lemma lowest_below k : on_grid k ->
    exists e, 0 <= e <= k /\ r e = r k /\ is_lowest K forecast e = true.
  Proof.
    intros Hk.
    destruct (furthest (-1) k) as (e & He & Same & Furthest); [now right|easy|].
    exists e.
    pose proof (Furthest k Hk eq_refl).
    repeat split; [lia|lia|unfold r; congruence|].
    apply forallb_forall.
    intros j Hj%in_grid.
    specialize (Furthest j Hj).
    lia.
  Qed.

  Lemma in_safe k : In k (safe_points K forecast r) <->
    on_grid k /\ (is_highest K forecast k || is_lowest K forecast k = true) /\
    r k * (0 * K - k) <= 0 /\ r k * (1 * K - k) <= 0.
  Proof.
    unfold safe_points, is_safe.
    now rewrite filter_In, in_grid, !andb_true_iff, !Z.leb_le, !payoff_spec.
  Qed.

  Lemma in_rising k : In k (rising_points K forecast r) <->
    on_grid k /\ is_highest K forecast k = true /\ 0 < r k.
  Proof.
    unfold rising_points, rises.
    now rewrite filter_In, in_grid, andb_true_iff, Z.ltb_lt.
  Qed.

  Lemma in_falling k : In k (falling_points K forecast r) <->
    on_grid k /\ is_lowest K forecast k = true /\ r k < 0.
  Proof.
    unfold falling_points, falls.
    now rewrite filter_In, in_grid, andb_true_iff, Z.ltb_lt.
  Qed.

  Lemma rising_on_grid k : In k (rising_points K forecast r) -> on_grid k.
  Proof. now intros Listed%in_rising. Qed.

  Lemma rising_residual k : In k (rising_points K forecast r) -> 0 < r k.
  Proof. now intros Listed%in_rising. Qed.

  Lemma falling_on_grid k : In k (falling_points K forecast r) -> on_grid k.
  Proof. now intros Listed%in_falling. Qed.

  Lemma falling_residual k : In k (falling_points K forecast r) -> r k < 0.
  Proof. now intros Listed%in_falling. Qed.

  (** Walking right from 0, the residuals stay positive until one of two things happens. *)
  Lemma walk k : 0 <= k -> k <= K ->
    r 0 <= 0 \/ 0 < r k \/ exists j, 0 <= j < k /\ 0 < r j /\ r (j + 1) <= 0.
  Proof.
    intros Hk.
    pattern k.
    apply natlike_ind; [lia| |easy].
    intros j Hj IH Hnext.
    destruct IH as [Start|[Positive|(i & Hi & Turns)]]; [lia|now left| |].
    - destruct (Z_lt_le_dec 0 (r (Z.succ j))); [auto|].
      right; right.
      exists j.
      now repeat split; try lia.
    - right; right.
      exists i.
      now split; [lia|].
  Qed.

  (** The search is offered a safe point, or a hedge whose falling line starts at most one step
      to the right of its rising one. *)
  Lemma safe_or_close :
    (exists k, In k (safe_points K forecast r)) \/
    exists up down, In up (rising_points K forecast r) /\ In down (falling_points K forecast r) /\
      down <= up + 1.
  Proof.
    destruct (walk K) as [Start|[Last|(j & Hj & Up & Down)]]; [lia|lia| | |].
    - left.
      destruct (lowest_below 0) as (e & He & Same & Lowest); [lia|].
      exists e.
      apply in_safe.
      rewrite Lowest, orb_true_r.
      repeat split; nia.
    - left.
      destruct (highest_above K) as (e & He & Same & Highest); [lia|].
      exists e.
      apply in_safe.
      rewrite Highest.
      repeat split; nia.
    - destruct (lowest_below (j + 1)) as (down & Hdown & Same_down & Lowest); [lia|].
      destruct (Z.eq_dec (r down) 0) as [Zero|Negative].
      + left.
        exists down.
        apply in_safe.
        rewrite Lowest, orb_true_r, Zero.
        repeat split; lia.
      + right.
        destruct (highest_above j) as (up & Hup & Same_up & Highest); [lia|].
        exists up, down.
        rewrite in_rising, in_falling.
        repeat split; easy || lia.
  Qed.

  Record proper (m : Mix) : Prop := {
    low_on_grid : on_grid (low m);
    high_on_grid : on_grid (high m);
    weights_positive : 0 <= low_weight m /\ 0 <= high_weight m /\ 0 < total m;
    worst_is_most : forall y, 0 <= y <= 1 ->
      low_weight m * payoff (r (low m)) (low m) y K +
      high_weight m * payoff (r (high m)) (high m) y K <= worst m }.

  Lemma mixed_proper a wa b wb : on_grid a -> on_grid b -> 0 <= wa -> 0 <= wb -> 0 < wa + wb ->
    proper (mixed a wa (r a) b wb (r b) K).
  Proof.
    intros.
    split; try easy.
    intros y Hy.
    cbn [mixed low high low_weight high_weight worst].
    assert (y = 0 \/ y = 1) as [-> | ->] by lia; destruct Z.ltb eqn:?; lia.
  Qed.

  Lemma alone_pays k : In k (safe_points K forecast r) ->
    proper (alone (r k) k K) /\ worst (alone (r k) k K) <= 0.
  Proof.
    intros Safe%in_safe.
    split; [now apply mixed_proper|].
    cbn [alone mixed worst].
    rewrite !payoff_spec.
    destruct Z.ltb; lia.
  Qed.

  (** A hedge pays the same for both outcomes, in proportion to the gap between its points. *)
  Lemma hedge_pays up down :
    In up (rising_points K forecast r) -> In down (falling_points K forecast r) ->
    let m := hedge (r up) up (r down) down K in
    proper m /\ total m = r up - r down /\ worst m = r up * - r down * (down - up).
  Proof.
    intros Up Down.
    pose proof (rising_on_grid _ Up) as Hup.
    pose proof (rising_residual _ Up) as Rises.
    pose proof (falling_on_grid _ Down) as Hdown.
    pose proof (falling_residual _ Down) as Falls.
    unfold hedge, hedge_weights, total.
    cbn [fst snd].
    destruct (up <? down); (split; [apply mixed_proper; lia|]).
    all: cbn [mixed worst low_weight high_weight].
    all: rewrite !payoff_spec.
    all: destruct Z.ltb; lia.
  Qed.

  Variable bound : R.
  Hypothesis bound_nonneg : (0 <= bound)%R.
  Hypothesis residuals_within : forall k, (IZR (r k) <= bound)%R.

  (** It pays at most 0, or at most some residual. *)
  Definition cheap (m : Mix) := worst m <= 0 \/ exists k, worst m <= r k * total m.

  Lemma cheap_pays m : proper m -> cheap m -> pays_within K r bound (probabilities m).
  Proof.
    intros [Low High (Low_weight%IZR_le & High_weight%IZR_le & Total%IZR_lt) Worst] Cheap.
    assert (Within : (IZR (worst m) <= bound * IZR (total m))%R).
    { destruct Cheap as [Free%IZR_le|(k & Small%IZR_le)]; [nra|].
      rewrite mult_IZR in Small.
      specialize (residuals_within k).
      nra. }
    unfold pays_within, probabilities.
    fold (total m).
    cbn [sum_real fold_right snd].
    split; [|split].
    - repeat apply Forall_cons; [| |constructor]; (split; [easy|now apply Rle_mult_inv_pos]).
    - unfold total in *.
      rewrite plus_IZR in *.
      field.
      lra.
    - intros y Pays%Worst%IZR_le.
      rewrite plus_IZR, !mult_IZR in Pays.
      apply Rmult_le_reg_r with (IZR (total m)); [easy|].
      field_simplify; lra.
  Qed.

  Lemma cheap_below m other :
    proper m -> proper other -> no_worse m other -> cheap other -> cheap m.
  Proof.
    intros Proper ProperOther Below.
    assert (Total : 0 < total m) by apply Proper.
    assert (Other : 0 < total other) by apply ProperOther.
    unfold no_worse in Below.
    intros [Free|(k & Small)].
    - left.
      nia.
    - right.
      exists k.
      apply Z.mul_le_mono_pos_r with (total other); [easy|].
      apply (Z.mul_le_mono_pos_r _ _ _ Total) in Small.
      lia.
  Qed.

  Lemma close_is_cheap up down :
    In up (rising_points K forecast r) -> In down (falling_points K forecast r) -> down <= up + 1 ->
    cheap (hedge (r up) up (r down) down K).
  Proof.
    intros Hup Hdown Close.
    destruct (hedge_pays up down Hup Hdown) as (Proper & Total & Worst).
    apply in_rising in Hup.
    apply in_falling in Hdown.
    right.
    exists up.
    rewrite Total, Worst.
    assert (0 <= r up * - r down) by nia.
    nia.
  Qed.

  Section Search.
    Variables tie_break rounds positives : Z.
    Notation offered := (candidates K forecast r tie_break rounds positives).

    Lemma candidates_proper : Forall proper offered.
    Proof.
      apply Forall_forall.
      intros m [Single|Hedge]%in_app_iff.
      - apply in_map_iff in Single as (k & <- & Safe%best_within).
        now apply alone_pays.
      - apply in_flat_map in Hedge as (up & Hup & (down & <- & Hdown)%in_map_iff).
        now apply hedge_pays.
    Qed.

    Lemma some_candidate_cheap : exists m, In m offered /\ cheap m.
    Proof.
      unfold candidates.
      destruct safe_or_close as [(k & Safe)|(up & down & Hup & Hdown & Close)].
      - eapply best_member in Safe as (chosen & Found & Safe).
        rewrite Found.
        exists (alone (r chosen) chosen K).
        split; [now left|].
        left.
        now apply alone_pays.
      - exists (hedge (r up) up (r down) down K).
        split; [|now apply close_is_cheap].
        apply in_or_app.
        right.
        apply in_flat_map.
        exists up.
        split; [easy|].
        now apply (in_map (fun down => hedge (r up) up (r down) down K)).
    Qed.

    Lemma solve_pays :
      pays_within K r bound
      (flat_map probabilities (solve K forecast r tie_break rounds positives)).
    Proof.
      destruct some_candidate_cheap as (rival & Offered & Cheap).
      pose proof candidates_proper as Proper.
      destruct (best_spec is_better proper no_worse offered Proper) with (x := rival)
        as (m & Found & Member & Below).
      - intros a _.
        apply Z.le_refl.
      - intros a b c Ha Hb Hc.
        apply no_worse_transitive; now apply weights_positive.
      - apply is_better_spec.
      - exact Offered.
      - rewrite Forall_forall in Proper.
        unfold solve.
        rewrite Found.
        apply cheap_pays; [auto|].
        apply (cheap_below m rival); auto.
    Qed.
  End Search.

  (** A line that does not improve a hedge passes on or above the crossing of its two lines. *)
  Lemma not_improved k up down : improves (r k) k (r up) up (r down) down = false ->
    0 < r up -> r down < 0 ->
    r up * r down * (up - down) <= r k * (r up * (up - k) - r down * (down - k)).
  Proof.
    unfold improves.
    intros Improves Rises Falls.
    destruct Z.ltb eqn:Above in Improves; lia.
  Qed.

  (** So a hedge that no line improves pays no more than any other. *)
  Lemma settled_pays up down :
    In up (rising_points K forecast r) -> In down (falling_points K forecast r) ->
    (forall k, In k (rising_points K forecast r ++ falling_points K forecast r) ->
      improves (r k) k (r up) up (r down) down = false) ->
    down <= up \/ safe_points K forecast r = [] ->
    pays_within K r bound (probabilities (hedge (r up) up (r down) down K)).
  Proof.
    intros Hup Hdown Settled Played.
    destruct (hedge_pays up down Hup Hdown) as (Proper & Total & Worst).
    apply cheap_pays; [easy|].
    destruct Played as [Crossed|Unsafe]; [apply close_is_cheap; easy || lia|].
    destruct safe_or_close as [(k & Safe)|(a & b & Ha & Hb & Close)]; [now rewrite Unsafe in Safe|].
    destruct (hedge_pays a b Ha Hb) as (Proper' & Total' & Worst').
    apply (cheap_below _ (hedge (r a) a (r b) b K)); [easy|easy| |now apply close_is_cheap].
    pose proof (Settled a (in_or_app _ _ _ (or_introl Ha))) as Line_a.
    pose proof (Settled b (in_or_app _ _ _ (or_intror Hb))) as Line_b.
    apply rising_residual in Hup as Rises, Ha as Rises'.
    apply falling_residual in Hdown as Falls, Hb as Falls'.
    apply not_improved in Line_a, Line_b; try easy.
    apply (Z.mul_le_mono_pos_r _ _ (- r b)) in Line_a; [|lia].
    apply (Z.mul_le_mono_pos_r _ _ (r a)) in Line_b; [|lia].
    unfold no_worse.
    rewrite Total, Worst, Total', Worst'.
    lia.
  Qed.
End OneRound.

(** No residual passes √Φ, so the search's μ_t pays at most that. *)
Theorem minimax_bound : Lemma5.minimax_bound.
Proof.
  intros K f tie_break HK past.
  apply (solve_pays K (f (map fst past)) (residual K f past) HK).
  - apply sqrt_pos.
  - intros k.
    apply residual_within.
Qed.

(** So does a hedge at which the compiled search stops. *)
Theorem settled_hedge_bound : Lemma5.settled_hedge_bound.
Proof.
  intros K f past up down HK.
  apply (settled_pays K (f (map fst past)) (residual K f past) HK).
  - apply sqrt_pos.
  - intros k.
    apply residual_within.
Qed.

(** In particular, some μ_t meets the bound. *)
Theorem mixes_exist : Lemma5.mixes_exist.
Proof.
  intros K f HK.
  exists (minimax_mixes K f 0).
  now apply minimax_bound.
Qed.
