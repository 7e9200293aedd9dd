"""Usage: runtime.py FOLDER

Copies the files of asn1c's runtime that cmsenv compiles, with their licence, into a new folder.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
INCLUDE = re.compile(r'^#\s*include\s*[<"]([^>"]+)[>"]', re.M)


def installed_prefix() -> Path:
    program = shutil.which("asn1c")
    banner = subprocess.run([program, "-version"], capture_output=True) if program else None
    if not program or not banner or not re.search(rb"v0\.9\.28\b", banner.stdout + banner.stderr):
        sys.exit("asn1c 0.9.28 is needed, for the runtime that a source archive carries.")
    return Path(program).parents[1]


def copy_runtime(target: Path) -> None:
    """An unpacked source archive has them already."""
    if (ROOT / "asn1/runtime").is_dir():
        shutil.copytree(ROOT / "asn1/runtime", target)
        return
    prefix = installed_prefix()
    ours = [*ROOT.glob("generated/*/*.[ch]"), *ROOT.glob("src/core/**/*.[ch]")]
    wanted = {*(ROOT / "asn1/runtime.txt").read_text().split(),
              *(name for path in ours for name in INCLUDE.findall(path.read_text()))}
    target.mkdir(parents=True)
    while wanted:
        source = prefix / "share/asn1c" / wanted.pop()
        if source.is_file() and not (target / source.name).exists():
            shutil.copyfile(source, target / source.name)
            wanted.update(INCLUDE.findall(source.read_text(errors="replace")))
    shutil.copyfile(prefix / "share/doc/asn1c/copyright", target / "LICENCE")


if __name__ == "__main__":
    copy_runtime(Path(sys.argv[1]))
