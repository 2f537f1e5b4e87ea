"""Lists the lines of Coq that are too long. It counts characters, whatever the locale is."""

import sys
from pathlib import Path

LONGEST = 100

too_long = [
    f"{path}:{number} has more than {LONGEST} characters"
    for path in sorted(Path(sys.argv[1]).glob("*/*.v"))
    if path.parent.name != "generated"
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1)
    if len(line) > LONGEST
]
sys.exit("\n".join(too_long) or None)
