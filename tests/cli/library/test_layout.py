"""tools/check_layout.py finds what it is for."""

import subprocess
import sys

import pytest
from harness import ROOT, tool

PURPOSE = "/* A purpose. */\n"


@pytest.mark.parametrize("files, words", [
    ({"src/core/ber/a.c": PURPOSE + '#include "base/b.h"', "src/base/b.h": PURPOSE}, None),
    ({"src/base/a.c": PURPOSE + '#include "core/ber/b.h"', "src/core/ber/b.h": PURPOSE},
     "lower folder"),
    ({"src/core/keys/a.c": PURPOSE + '#include "find/b.h"', "src/find/b.h": PURPOSE},
     "lower folder"),
    ({"src/workbench/a.c": PURPOSE + '#include "find/b.h"', "src/find/b.h": PURPOSE},
     "lower folder"),
    ({"src/find/layers/a.c": PURPOSE + '#include "find/state.h"', "src/find/state.h": PURPOSE},
     "sees its part"),
    ({"src/command/a.h": PURPOSE + '#include "b.h"', "src/command/b.h": PURPOSE
      + '#include "a.h"'},
     "circle"),
    ({"src/command/a.c": PURPOSE + '#include "base/b.h"', "src/base/b.h": PURPOSE}, "cmsenv.h"),
    ({"tools/afl/a.c": PURPOSE + '#include "../../src/base/b.h"', "src/base/b.h": PURPOSE},
     "cmsenv.h"),
    ({"src/core/ber/a.c": "int a;"}, "what it is for"),
    ({"src/core/keys/a.c": PURPOSE + "#include <mbedtls/rsa.h>"}, "cryptographic"),
    ({"src/core/keys/a.c": PURPOSE + "ber_decode()"}, "asn1c runtime"),
    ({"generated/1988/Unused.c": "asn_DEF_Unused"}, "nothing uses"),
])
def test_a_tree(tmp_path, files, words):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    result = subprocess.run([sys.executable, ROOT / "tools/check_layout.py", tmp_path],
                            capture_output=True, text=True)
    assert result.returncode == 1 and words in result.stderr if words else result.returncode == 0


def test_files_that_call_each_other(tmp_path):
    objects = tmp_path / "build/CMakeFiles/cmsenv_objects.dir/src/base"
    for folder in (objects, tmp_path / "src/base"):
        folder.mkdir(parents=True)
    for own, other in ("ab", "ba"):
        source = tmp_path / f"src/base/{own}.c"
        source.write_text(f"{PURPOSE}void {other}(void); void {own}(void) {{ {other}(); }}")
        tool("cc", "-c", source, "-o", objects / f"{own}.c.o")
    result = subprocess.run([sys.executable, ROOT / "tools/check_layout.py", tmp_path,
                             tmp_path / "build"], capture_output=True, text=True)
    assert result.returncode == 1 and "call each other" in result.stderr
