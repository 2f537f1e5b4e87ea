(** What both calibrators do on every input. These need no real numbers. *)

From Coq Require Import ZArith List Lia.
From Spr Require Import CalibratorLemmas Sites Records Levels ZhangLimits DaiFishelsonLimits.

Lemma calibrator_analysed τ M L : calibrator τ M L -> analysed τ M L.
Proof. intros []; [now apply zhang_analysed | now apply two_phase_analysed]. Qed.

(** Some cell has room, or the input is rounded. *)
Theorem never_stuck : CalibratorLemmas.never_stuck.
Proof.
  intros τ M L zs [[stride Hlawful] Hrounds _ _ _]%calibrator_analysed.
  apply (forecasts_in_range Hlawful Hrounds).
Qed.

(** Lemma 2. A finer cell is used only below one that has filled. *)
Theorem few_forecasts : CalibratorLemmas.few_forecasts.
Proof.
  split; [|exact forecasts_in_closed_form].
  intros τ M L zs A%calibrator_analysed.
  apply A.
Qed.

(** Each record is the total of the errors of one forecast. *)
Theorem ledger_balances : CalibratorLemmas.ledger_balances.
Proof.
  intros τ M L zs [[stride Hlawful] Hrounds _ _ _]%calibrator_analysed H Hsize Hsign.
  now apply (ledger Hlawful Hrounds).
Qed.

(** Each entry is paid for by rounds that refill its cell's parent. *)
Theorem transcripts_short : CalibratorLemmas.transcripts_short.
Proof.
  intros τ M L zs A%calibrator_analysed H Hsize Hsign i j m Hscale _.
  now apply (short _ _ _ A).
Qed.
