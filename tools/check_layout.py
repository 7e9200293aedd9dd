"""Check the layout that docs/architecture.md describes. Usage: check_layout.py [ROOT [BUILD]]"""

import graphlib
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

CORE = ["report", "envelope", "recipient", "keys", "keywrap", "algorithm", "schema", "ber", "armor",
        "crypto"]
# A file may include those of its own folder, and of the folders after it.
FOLDERS = ["api", "workbench", "find", *(f"core/{name}" for name in CORE), "base", "platform",
           "include"]
CRYPTOGRAPHY = re.compile(r"#include <(mbedtls/|nettle/|sodium|gcrypt|tomcrypt|fips203|gmp)")
SYSTEM = re.compile(
    r"#include <(unistd|fcntl|signal|pthread|dlfcn|windows|sys/\w+)\.h>"
    r"|\b(HAVE_\w+|_WIN\d+|__(linux|APPLE|FreeBSD|wasi|GLIBC|unix)(__)?)\b"
    r"|\b(memmem|strsep|strverscmp|gmtime_r|strerror_r)\(")
ASN1C_RUNTIME = re.compile(
    r"\b([bd]er_(de|en)code|ASN_STRUCT_FREE|asn_(set|sequence)_add)|->[bd]er_")


def includes(path: Path, root: Path) -> Iterator[Path]:
    for name in re.findall(r'^#include "(.+)"', path.read_text(), re.M):
        yield from (found.resolve() for found in (root / "src" / name, path.parent / name)
                    if found.exists())


def folder_of(path: Path, root: Path) -> str | None:
    name = path.relative_to(root).as_posix()
    return next((each for each in FOLDERS if name.startswith(f"src/{each}/")), None)


def may_include(folder: str, other: str | None) -> bool:
    """Only the API joins the workbench and the finder."""
    return other in FOLDERS[FOLDERS.index(folder):] and (folder, other) != ("workbench", "find")


def check_file(path: Path, root: Path) -> Iterator[str]:
    text, folder = path.read_text(), folder_of(path, root)
    header = path.with_suffix(".h")
    if not text.startswith("/*") and not (header.exists() and header.read_text().startswith("/*")):
        yield "it does not open with a sentence on what it is for"
    if path.parent in (root / "src/command", root / "src/js", root / "tools/afl"):
        yield from (f"it includes {each.relative_to(root)}, and may use only cmsenv.h"
                    for each in includes(path, root) if each.parent != path.parent)
        return
    if not folder:
        yield "its folder is not in the list of folders"
        return
    for included in includes(path, root):
        if not may_include(folder, folder_of(included, root)):
            yield f"it includes {included.relative_to(root)}, which is not in a lower folder"
        if path.parent.name == "layers" and included.name in ("reading.h", "state.h"):
            yield "a layer sees its part, and not the reading"
    # That header has mbedTLS's allocator, which a small build uses.
    if folder != "core/crypto" and CRYPTOGRAPHY.search(text.replace("mbedtls/platform.h", "")):
        yield "only src/core/crypto may use a cryptographic library"
    if folder != "platform" and SYSTEM.search(text):
        yield "only src/platform may depend on the system"
    if folder != "core/schema" and ASN1C_RUNTIME.search(text):
        yield "only src/core/schema may call the asn1c runtime"


def find_circle(needs: dict[str, set[str]], verb: str) -> Iterator[str]:
    try:
        graphlib.TopologicalSorter(needs).prepare()
    except graphlib.CycleError as circle:
        yield f"these files {verb} each other in a circle: {', '.join(circle.args[1])}"


def check_circles(paths: list[Path], root: Path) -> Iterator[str]:
    needs = {str(path.relative_to(root)): {str(each.relative_to(root))
                                           for each in includes(path, root)} for path in paths}
    yield from find_circle(needs, "include")


def check_calls(build: Path, root: Path) -> Iterator[str]:
    """The same for the names that the compiled files take from each other."""
    objects = [path for folder in ("cmsenv_objects", "cmsenv_command")
               for path in build.glob(f"CMakeFiles/{folder}.dir/**/*.o")]
    listing = subprocess.run(["nm", "-gAP", *objects], capture_output=True, text=True, check=True)
    rows = re.findall(r"^.*\.dir/(\S+)\.o: (\S+) (\S)", listing.stdout, re.M)
    rows = [row for row in rows if (root / row[0]).exists()]
    owners = {name: file for file, name, kind in rows if kind != "U"}
    needs: dict[str, set[str]] = {}
    for file, name, kind in rows:
        if kind == "U" and name in owners:
            needs.setdefault(file, set()).add(owners[name])
    yield from find_circle(needs, "call")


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


def main(root: Path = Path(__file__).resolve().parent.parent, build: Path | None = None) -> None:
    root = root.resolve()
    paths = sorted([*root.glob("src/**/*.[ch]"), *root.glob("tools/afl/*.c")])
    problems = [f"{path.relative_to(root)}: {problem}"
                for path in paths for problem in check_file(path, root)]
    problems += [*check_circles(paths, root), *check_generated_types(paths, root)]
    problems += check_calls(build, root) if build else []
    if problems:
        sys.exit("\n".join(problems))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
