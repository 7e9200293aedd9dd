"""Check the layout that docs/architecture.md describes. Usage: check_layout.py [ROOT]"""

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# A file may include those of its own folder, and of the folders after it.
LAYERS = ["python", "api", "conformance", "report", "envelope", "recipient", "keys", "layer",
          "keywrap", "algorithm", "schema", "ber", "armor", "crypto", "base", "platform", "include"]
CRYPTOGRAPHY = re.compile(r"#include <(mbedtls/|nettle/|sodium|gcrypt|tomcrypt|fips203|gmp)")
SYSTEM = re.compile(
    r"#include <(unistd|fcntl|signal|pthread|dlfcn|windows|sys/\w+)\.h>"
    r"|\b(HAVE_\w+|_WIN\d+|__(linux|APPLE|FreeBSD|wasi|GLIBC|unix)(__)?)\b"
    r"|\b(memmem|strsep|strverscmp|gmtime_r|strerror_r)\(")
ASN1C_RUNTIME = re.compile(
    r"\b([bd]er_(de|en)code|ASN_STRUCT_FREE|asn_(set|sequence)_add)|->[bd]er_")


def includes(path: Path, root: Path) -> Iterator[Path]:
    for name in re.findall(r'^#include "(.+)"', path.read_text(), re.M):
        yield from (found for found in (root / "src" / name, path.parent / name) if found.exists())


def check_file(path: Path, root: Path) -> Iterator[str]:
    text, folder = path.read_text(), path.parent.name
    header = path.with_suffix(".h")
    if not text.startswith("/*") and not (header.exists() and header.read_text().startswith("/*")):
        yield "it does not open with a sentence on what it is for"
    if path.parent.parent.name != "src":
        return
    if folder not in LAYERS:
        yield "its folder is not in the list of layers"
        return
    for included in includes(path, root):
        if included.parent.name in LAYERS[:LAYERS.index(folder)]:
            yield f"it includes {included.relative_to(root)}, which is in a higher layer"
    if folder != "crypto" and CRYPTOGRAPHY.search(text):
        yield "only src/crypto may use a cryptographic library"
    if folder != "platform" and SYSTEM.search(text):
        yield "only src/platform may depend on the system"
    if folder != "schema" and ASN1C_RUNTIME.search(text):
        yield "only src/schema may call the asn1c runtime"


def check_circles(paths: list[Path], root: Path) -> Iterator[str]:
    """A source file and its header count as one."""
    needs: dict[str, set[str]] = {}
    for path in paths:
        own, *others = (str(each.relative_to(root).with_suffix(""))
                        for each in (path, *includes(path, root)))
        needs.setdefault(own, set()).update(set(others) - {own})
    try:
        graphlib.TopologicalSorter(needs).prepare()
    except graphlib.CycleError as circle:
        yield f"these files include each other in a circle: {', '.join(circle.args[1])}"


def check_generated_types(paths: list[Path], root: Path) -> Iterator[str]:
    """Each type must be reached from the source or from an object, directly or through others."""
    def mentioned(path: Path) -> set[str]:
        return set(re.findall(r"asn_DEF_(\w+)", path.read_text()))

    types = {path.stem.replace("-", "_"): path for path in root.glob("generated/19*/*.c")}
    pending = {name for path in [*paths, *root.glob("generated/objects/object_table.c")]
               for name in mentioned(path)}
    while pending:
        found = types.pop(pending.pop(), None)
        pending |= mentioned(found) if found else set()
    yield from (f"nothing uses {path.relative_to(root)}" for path in types.values())


def main(root: Path) -> None:
    paths = sorted([*root.glob("src/*/*.[ch]"), *root.glob("tools/cmsenv/*.[ch]")])
    problems = [f"{path.relative_to(root)}: {problem}"
                for path in paths for problem in check_file(path, root)]
    problems += [*check_circles(paths, root), *check_generated_types(paths, root)]
    if problems:
        sys.exit("\n".join(problems))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parent.parent)
