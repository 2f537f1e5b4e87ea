(** Lemmas 1 and 4, repaired: the true bias, from the records, the transcripts and Lemma 3. *)

From Coq Require Import ZArith Reals List Bool Lia Lra Psatz ZifyBool.
From Spr Require Import CalibratorLemmas Power Counting Sums Transcripts Bound Sites Work Records.
From Spr Require Import Levels Calibrators.
Import ListNotations.
Open Scope R_scope.

Lemma signs_of_scale M st scale :
  (how_many (fun x => negb (sign_on M st x =? 0)) (sites scale) =
    survivors (2 ^ fst scale) (board (game M st (board_name (scale, 0)))) +
    survivors (2 ^ fst scale) (board (game M st (board_name (scale, 1)))))%Z.
Proof.
  change (survivors ?n ?b) with (how_many (fun c => negb (b c =? 0)%Z) (range 1 n)).
  rewrite <- !sum_count.
  unfold sites.
  rewrite sum_flat_map, !sum_cons, !sum_map, Z.add_0_r.
  f_equal; apply sum_ext; intros c _; unfold sign_on, board_name; cbn [fst snd];
    match goal with |- context [Cells.interval_at c ?parity] =>
      pose proof (cell_spec (Cells.interval_at c parity)) as E; rewrite interval_at_spec in E at 1;
      replace (Cells.cell_of (Cells.interval_at c parity)) with c by lia;
      now replace (Cells.parity_of (Cells.interval_at c parity)) with parity by lia end.
Qed.

Section Bias.
  Variables (τ : Z) (M : method) (L : limits) (c α β : R) (zs : list Z).
  Hypotheses (A : analysed τ M L) (Hrepaired : is_repaired c α β M) (H : within 0 (one M) zs)
    (Hsize : (size zs <= 2 ^ τ)%Z).

  Lemma board_within_val i j m : In (i, j) (scales M) ->
    IZR (survivors (2 ^ i) (board (game M (memory_after M zs) (board_name (i, j, m))))) <=
      val c α β (2 ^ i) (2 ^ entries L i j).
  Proof.
    intros Hscale.
    destruct Hrepaired as (Hc & Hβ & Few & Hsign & Hreading), (obeys _ _ _ A) as [stride Hlawful].
    pose proof (short _ _ _ A zs i j m H Hsize Hscale Hsign) as Short.
    unfold rlen in Short.
    destruct (always_played Hlawful zs H (board_name (i, j, m))) as (cells & Hcells & E).
    rewrite E in *.
    cbn [board_name fst] in *.
    pose proof (two_power_pos i (level_nonneg Hlawful _ Hscale)) as Hn.
    apply Rmin_glb.
    - apply IZR_le.
      destruct (Transcripts.survivors_in_reduced (labels M) (2 ^ i)%Z (reading M) cells) as [_ S];
        lia.
    - apply reduced_leaves_few; [easy|easy|apply Few, (level_nonneg Hlawful _ Hscale)|
          apply play_contained|now apply play_rewound| now apply play_on_board|now apply IZR_le].
  Qed.

  (** The bias is within the records. A scale holds a cap for each sign, and 2 for each used cell.
      *)
  Lemma bias_within_limit : IZR (true_bias M zs) / IZR (one M) <= bias_limit c α β M L (size zs).
  Proof.
    assert (Hsign : per_sign M = true) by apply Hrepaired.
    destruct (obeys _ _ _ A) as [stride Hlawful].
    pose proof (IZR_lt _ _ (one_pos _ _ Hlawful)) as One.
    pose proof (ledger Hlawful (rounds_ok _ _ _ A) Hsign zs H Hsize) as Ledger%IZR_le.
    rewrite plus_IZR, !(mult_IZR 2) in Ledger.
    unfold bias_limit.
    set (term := fun '(i, j) => _).
    assert (Records : IZR (recorded_bias M zs) <= IZR (one M) * sum_real term (scales M)).
    2: { apply Rmult_le_reg_r with (IZR (one M)); [easy|].
         field_simplify; lra. }
    unfold recorded_bias.
    rewrite sum_flat_map, IZR_sum.
    eapply Rle_trans; [apply sum_real_le with (h := fun scale => IZR (one M) * term scale + 0 * 0)|
        rewrite sum_real_linear; lra].
    intros [i j] Hscale.
    eapply Rle_trans; [apply IZR_le, (scale_records Hlawful Hsign zs _ H Hscale)|].
    pose proof (IZR_le _ _ (few_used _ _ _ A zs i j H Hsize Hscale)) as Used.
    unfold cap, term.
    rewrite capacity_spec, plus_IZR, !mult_IZR.
    cbn [fst snd].
    set (signs := how_many (fun x => _ && _) _).
    assert (Signs : IZR signs <=
        Rmin (IZR (2 ^ cells L i)) (2 * val c α β (2 ^ i) (2 ^ entries L i j))).
    { apply Rmin_glb.
      - (* A sign stands in a used cell. *)
        eapply Rle_trans; [|exact Used].
        apply IZR_le, how_many_mono.
        now intros x _ []%andb_prop.
      - (* And each of the two boards has at most Val signs. *)
        eapply Rle_trans;
          [apply IZR_le, (how_many_mono _ (fun x => negb (sign_on M (memory_after M zs) x =? 0)%Z));
            now intros x _ []%andb_prop|].
        rewrite signs_of_scale, plus_IZR.
        cbn [fst].
        pose proof (board_within_val i j 0 Hscale).
        pose proof (board_within_val i j 1 Hscale).
        lra. }
    assert (0 <= IZR (2 ^ (j - i))) by now apply IZR_le, Z.pow_nonneg.
    apply (Rmult_le_compat_l (IZR (2 ^ (j - i)) * IZR (one M))) in Signs; nra.
  Qed.
End Bias.

(** With a record for each sign, the true bias is at most the sum over the scales. *)
Theorem bias_bound : CalibratorLemmas.bias_bound.
Proof.
  intros τ M L zs A%calibrator_analysed H Hsize c α β R.
  now apply (bias_within_limit τ).
Qed.
