"""Fail on a skip that a list does not allow. Usage: check_skips.py LIST OUTPUT"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path


def unlisted_skips(listing: str, output: str) -> Iterator[str]:
    rows = [line.split(" :: ") for line in listing.splitlines() if line and line[0] != "#"]
    step = ""
    for line in output.splitlines():
        if line.startswith("== "):
            step = line.removeprefix("== ")
        is_allowed = any(re.fullmatch(steps, step) and re.search(f": ({skip})$", line)
                         for steps, skip, _reason in rows)
        if line.startswith("SKIPPED") and not is_allowed:
            yield f"{step}: {line}"


if __name__ == "__main__":
    listing, output = (Path(name).read_text(errors="replace") for name in sys.argv[1:])
    problems = list(unlisted_skips(listing, output))
    if problems:
        sys.exit("\n".join([f"These skips are not in {sys.argv[1]}:", *problems]))
