"""Usage: flatten.py BUILD RUNTIME FOLDER VERSION

Copies the sources of a configured build into one folder. Each name gets the prefix cmsenv_, so
that none hides a header of the system's or of the host's, and the preprocessor makes the choices
that CMake would.
"""

import json
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
INCLUDE = re.compile(r'^#\s*include\s*[<"]([^>"]+)[>"]', re.M)
FULL_ONLY = {ROOT / name for name in (ROOT / "generated/objects/full_only.txt").read_text().split()}

# The files of which a build takes one, each with the condition for it.
ALTERNATIVES = {
    "*_classic.c": "MBEDTLS_VERSION_MAJOR < 4",
    "*_psa.c": "MBEDTLS_VERSION_MAJOR >= 4",
    "scratch_file_posix.c": "!defined(_WIN32) && !defined(CMSENV_SMALL)",
    "scratch_file_windows.c": "defined(_WIN32) && !defined(CMSENV_SMALL)",
    "scratch_file_memory.c": "defined(CMSENV_SMALL)",
    "threads_posix.c": "!defined(CMSENV_SMALL)",
    "threads_none.c": "defined(CMSENV_SMALL)",
    "random_sodium.c": "defined(CMSENV_SODIUM)",
    "loader_none.c": "",
    "output_file_none.c": "",
    "strings.c": "",
}


class Flattening:
    def __init__(self, build: Path, runtime: Path, target: Path) -> None:
        self.build, self.runtime, self.target = build, runtime, target
        self.folders = [ROOT / "src", ROOT / "src/include", *ROOT.glob("generated/*/"), runtime,
                        ROOT / "generated", ROOT / "tools/package/flat"]

    def flat_name(self, path: Path) -> str:
        if path.name == "cmsenv.h":
            return path.name
        if path.is_relative_to(ROOT / "src"):
            return "_".join(("cmsenv", *path.relative_to(ROOT / "src").parts))
        return f"cmsenv_{'asn1c' if path.parent == self.runtime else path.parent.name}_{path.name}"

    def include(self, line: re.Match[str], beside: Path) -> str:
        is_system_s = line[0].endswith(">") and beside != self.runtime
        for folder in [] if is_system_s else [beside, *self.folders]:
            if (folder / line[1]).is_file():
                return f'#include "{self.copy(folder / line[1])}"'
        return line[0]

    def copy(self, path: Path, before: str = "", after: str = "") -> str:
        """Copies what it includes too, and returns its new name."""
        copied = self.target / self.flat_name(path)
        if not copied.exists():
            copied.touch()
            text = before + path.read_text("latin-1") + after
            if path in FULL_ONLY:
                text = f"#ifndef CMSENV_SMALL\n{text}#endif\n"
            copied.write_text(INCLUDE.sub(lambda line: self.include(line, path.parent), text),
                              "latin-1")
        return copied.name

    def copy_sources(self) -> None:
        commands = json.loads((self.build / "compile_commands.json").read_text())
        for command in commands:
            path = Path(command["file"])
            is_chosen_here = path.parent.name == "platform" or any(map(path.match, ALTERNATIVES))
            if "cmsenv_codecs" in command["command"]:
                is_generated = path.is_relative_to(ROOT / "generated")
                self.copy(path if is_generated else self.runtime / path.name,
                          '#include "before_asn1c.h"\n')
            elif "cmsenv_objects" in command["command"] and not is_chosen_here:
                self.copy(path, '#include "before.h"\n')
        for pattern, condition in ALTERNATIVES.items():
            version = "#include <mbedtls/version.h>\n" if "MBEDTLS" in condition else ""
            for path in [*ROOT.glob(f"src/core/crypto/{pattern}"),
                         *ROOT.glob(f"src/platform/{pattern}")]:
                self.copy(path, f'#include "before.h"\n#include "built_with.h"\n{version}'
                                f"#if {condition or 1}\n", "#endif\n")


def main(build: str, runtime: str, target: str, version: str) -> None:
    Flattening(Path(build), Path(runtime), Path(target)).copy_sources()
    before = Path(target, "cmsenv_flat_before.h")
    before.write_text(before.read_text().replace("@VERSION@", version))


if __name__ == "__main__":
    main(*sys.argv[1:])
