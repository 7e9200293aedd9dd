"""tools/check_layout.py finds what it is for."""

import subprocess
import sys

import pytest
from harness import ROOT

PURPOSE = "/* A purpose. */\n"


@pytest.mark.parametrize("files, words", [
    ({"src/core/ber/a.c": PURPOSE + '#include "base/b.h"', "src/base/b.h": PURPOSE}, None),
    ({"src/base/a.c": PURPOSE + '#include "core/ber/b.h"', "src/core/ber/b.h": PURPOSE},
     "lower folder"),
    ({"src/core/keys/a.c": PURPOSE + '#include "find/b.h"', "src/find/b.h": PURPOSE},
     "lower folder"),
    ({"src/workbench/a.c": PURPOSE + '#include "find/b.h"', "src/find/b.h": PURPOSE},
     "lower folder"),
    ({"src/find/layers/a.c": PURPOSE + '#include "find/reading.h"', "src/find/reading.h": PURPOSE},
     "sees its part"),
    ({"src/base/a.h": PURPOSE, "src/base/a.c": '#include "base/b.h"', "src/base/b.h": PURPOSE,
      "src/base/b.c": '#include "base/a.h"'}, "circle"),
    ({"tools/cmsenv/a.h": PURPOSE + '#include "b.h"', "tools/cmsenv/b.h": PURPOSE
      + '#include "a.h"'},
     "circle"),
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
