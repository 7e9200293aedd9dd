"""Puts the page into one file. Usage: assemble.py WASM OUTPUT LICENCE..."""

import base64
import hashlib
import html
import re
import sys
from pathlib import Path

FOLDER = Path(__file__).parent
LARGEST = 3 << 19


def joined(*names: str) -> str:
    """Makes one script of modules, each of which comes after those that it imports."""
    text = "\n".join((FOLDER / f"{name}.js").read_text() for name in names)
    return re.sub(r"^import .*\n|^export ", "", text, flags=re.M)


def source_of(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def assemble(wasm: Path, output: Path, *licences: Path) -> None:
    style, main = (FOLDER / "style.css").read_text(), joined("dom", "tasks", "summary", "hex",
                                                             "tree", "main")
    parts = {
        "POLICY": f"default-src 'none'; script-src {source_of(main)} 'wasm-unsafe-eval'; "
        f"style-src {source_of(style)}; worker-src blob:; base-uri 'none'; form-action 'none'",
        "STYLE": style,
        "MAIN": main,
        "WORKER": joined("library", "worker"),
        "WASM": base64.b64encode(wasm.read_bytes()).decode(),
        "LICENCES": html.escape("\n\n".join(path.read_text() for path in licences)),
    }
    page = re.sub(r"@([A-Z]+)@", lambda found: parts[found[1]],
                  (FOLDER / "index.html").read_text()).encode()
    if len(page) > LARGEST:
        sys.exit(f"The page has {len(page)} bytes, which is more than 1.5 MiB.")
    output.write_bytes(page)


if __name__ == "__main__":
    assemble(*map(Path, sys.argv[1:]))
