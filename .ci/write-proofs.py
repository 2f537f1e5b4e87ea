"""Writes the generated files of proofs/, so that it builds with Coq alone."""

from pathlib import Path

from sprcheck.checkers.coq.export import project_files
from sprcheck.checkers.coq.sources import GENERATED
from sprcheck.spec.claims.theorems import THEOREMS

folder = Path(__file__).parent.parent / "proofs"
(folder / GENERATED).mkdir(exist_ok=True)
for old in (folder / GENERATED).glob("*.v"):
    old.unlink()
for name, text in project_files(list(THEOREMS.values())).items():
    if "/" not in name or name.startswith(GENERATED):
        (folder / name).write_text(text, encoding="utf-8")
