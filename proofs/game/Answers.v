(** A labeler that gives a sign in any state gives one in every play. *)

From Coq Require Import ZArith List Lia.
From Spr Require Import Game Counting Transcripts.
Import ListNotations.
Open Scope Z_scope.

Lemma board_signs {s} (entries : list (entry s)) c :
  Forall (fun e => is_sign (sign_at e)) entries -> board_of entries c <> 0 ->
  is_sign (board_of entries c).
Proof.
  intros Signs (e & Listed & AtCell & <-)%board_entry.
  clear AtCell.
  revert e Listed.
  now apply Forall_forall.
Qed.

Lemma answers_always (s : player) :
  (forall n (l : labeler s) cell, 1 <= n -> is_sign (fst (ask n l cell))) -> always_answers s.
Proof.
  intros Answers n reading cells Hn _ c _.
  set (signed (entries : list (entry s)) := Forall (fun e => is_sign (sign_at e)) entries).
  assert (Call : forall p c, signed (reduced p) ->
      signed (reduced (call n reading p c)) /\ is_sign (board (call n reading p c) c)).
  { clear c; intros p c Signed.
    destruct (kept_suffix (reduced p) c) as [dropped Split].
    rewrite Split in Signed.
    apply Forall_app in Signed as [_ Signed].
    destruct (call_cases n reading p c) as (sign & -> & Cases).
    rewrite sign_after_spec, Z.eqb_refl.
    destruct Cases; rewrite the_entries; subst sign.
    - split; [easy | now apply board_signs].
    - split; [constructor|]; cbn; auto. }
  rewrite play_snoc.
  apply Call.
  induction cells using rev_ind; [constructor|].
  rewrite play_snoc.
  now apply Call.
Qed.
