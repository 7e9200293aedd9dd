"""Puts the page into one file. Usage: assemble.py BUILD WASM LICENCE...

BUILD has the bundled main.js and worker.js, and gets cmsenv.html.
"""

import base64
import gzip
import hashlib
import html
import re
import sys
from pathlib import Path

FOLDER = Path(__file__).parent
LARGEST = 3 << 19


def source_of(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def script(path: Path) -> str:
    """In HTML, either of these marks could end the script's element early or late."""
    return re.sub(r"<(?=!--|/?script)", r"\\x3c", path.read_text(), flags=re.I)


def assemble(build: Path, wasm: Path, *licences: Path) -> None:
    style, main = (FOLDER / "style.css").read_text(), script(build / "main.js")
    parts = {
        "POLICY": f"default-src 'none'; script-src {source_of(main)} 'wasm-unsafe-eval'; "
        f"style-src {source_of(style)}; worker-src blob:; base-uri 'none'; form-action 'none'",
        "STYLE": style,
        "MAIN": main,
        "WORKER": script(build / "worker.js"),
        "WASM": base64.b64encode(gzip.compress(wasm.read_bytes(), mtime=0)).decode(),
        "LICENCES": html.escape("\n\n".join(path.read_text() for path in licences)),
    }
    page = re.sub(r"@([A-Z]+)@", lambda found: parts[found[1]],
                  (FOLDER / "index.html").read_text()).encode()
    if len(page) > LARGEST:
        sys.exit(f"The page has {len(page)} bytes, which is more than 1.5 MiB.")
    (build / "cmsenv.html").write_bytes(page)


if __name__ == "__main__":
    assemble(*map(Path, sys.argv[1:]))
