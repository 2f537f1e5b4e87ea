(** With one record a cell: the record stays within its cap, and is large only under its sign. *)

From Coq Require Import ZArith List Bool Lia ZifyBool.
From Spr Require Import CalibratorLemmas Counting Sums Transcripts Sites Work Records.
Import ListNotations.
Open Scope Z_scope.

Definition bias (M : method) (zs : list Z) (x : site) : Z := record M (memory_after M zs) x 0.
Definition sign_after (M : method) (zs : list Z) (x : site) : Z := sign_on M (memory_after M zs) x.

Section SharedCaps.
  Context {M stride} (Hlawful : lawful M stride) (Hshared : per_sign M = false).
  Notation inputs_ok := (within 0 (one M)).
  Notation bias := (bias M).

  Lemma active_bias zs x : active M (memory_after M zs) x = bias zs x.
  Proof.
    unfold active.
    now rewrite Hshared.
  Qed.

  Lemma booked_bias zs z x σ gain : booked (M := M) zs z x σ gain ->
    forall y, bias (z :: zs) y = bias zs y + if same y x then σ * gain else 0.
  Proof.
    intros Booked y.
    destruct Booked.
    unfold SharedCaps.bias.
    rewrite new_records, Hshared.
    now rewrite andb_true_r.
  Qed.

  Lemma large_is_charged zs x σ : is_sign σ -> one M < σ * bias zs x ->
    charge M (memory_after M zs) x = σ.
  Proof.
    intros Hσ Large.
    pose proof (one_pos _ _ Hlawful) as One.
    pose proof (charge_spec (bias zs x) _ One) as Charge.
    unfold charge.
    rewrite active_bias.
    cbv zeta in Charge.
    destruct Hσ; subst σ; lia.
  Qed.

  (** A large record keeps its cell's sign, since a call that would erase it must drain it first. *)
  Lemma large_has_sign zs : inputs_ok zs ->
    forall y s, valid M y -> is_sign s -> one M < s * bias zs y -> sign_after M zs y = s.
  Proof.
    pose proof (one_pos _ _ Hlawful) as One.
    induction 1 as [|z zs Hz Hzs IH]; intros y s Hy Hs; [cbn; lia|].
    specialize (IH y s Hy Hs).
    unfold sign_after, sign_on in *.
    destruct (round_cases Hlawful zs z (Forall_cons _ Hz Hzs)) as [x σ gain | x σ gain |].
    - (* A removal only brings a record nearer to 0. *)
      rewrite (booked_bias _ _ _ _ _ is_booked), same_games.
      rewrite active_bias in was_large.
      destruct is_booked.
      intros Large.
      apply IH.
      clear - Large was_large shrinks Hs σ_is_sign.
      destruct (same_spec y x) as [->|], Hs, σ_is_sign; subst; lia.
    - (* A placement threatens no large record, and adds to its own under its own sign. *)
      rewrite (booked_bias _ _ _ _ _ is_booked), new_games.
      destruct (Z_lt_dec (one M) (s * bias zs y)) as [Large|Small].
      + intros _.
        specialize (IH Large).
        fold (sign_on M (signed M (memory_after M zs) x) y).
        fold (sign_on M (memory_after M zs) y) in IH.
        rewrite (unthreatened _ z); rewrite ?IH; [easy | easy | destruct Hs; lia |].
        intros Removable%(removal_first _ _ Hlawful); [|easy..].
        rewrite <- (large_is_charged zs y s) in Removable by easy.
        now rewrite none_removable in Removable.
      + destruct (same_spec y x) as [->|]; [|lia].
        fold (sign_on M (signed M (memory_after M zs) x) x).
        rewrite <- own_sign.
        destruct is_booked.
        clear - Small grows Hs σ_is_sign.
        destruct Hs, σ_is_sign; subst; lia.
    - (* The input is rounded. *)
      unfold SharedCaps.bias in *.
      now rewrite same_memory.
  Qed.

  Lemma bias_capped zs y : inputs_ok zs -> valid M y -> Z.abs (bias zs y) <= cap M (fst y) + one M.
  Proof.
    intros Hzs Hy.
    pose proof (one_pos _ _ Hlawful) as One.
    pose proof (cap_large Hlawful y Hy) as Cap.
    induction Hzs as [|z zs Hz Hzs IH]; [cbn; lia|].
    destruct (round_cases Hlawful zs z (Forall_cons _ Hz Hzs)) as [x σ gain | x σ gain |].
    - rewrite (booked_bias _ _ _ _ _ is_booked).
      rewrite active_bias in was_large.
      destruct is_booked.
      clear - IH was_large shrinks σ_is_sign.
      destruct (same_spec y x) as [->|], σ_is_sign; subst; lia.
    - rewrite (booked_bias _ _ _ _ _ is_booked).
      unfold full in has_room.
      rewrite active_bias in has_room.
      destruct is_booked.
      pose proof (stride_pos Hlawful x site_valid) as Stride.
      clear - IH has_room grows Stride σ_is_sign.
      destruct (same_spec y x) as [->|], σ_is_sign; subst; lia.
    - unfold SharedCaps.bias in *.
      now rewrite same_memory.
  Qed.
End SharedCaps.
