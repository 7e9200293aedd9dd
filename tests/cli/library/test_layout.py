"""tools/check_layout.py finds what it is for."""

import subprocess
import sys

import pytest
from harness import ROOT

PURPOSE = "/* A purpose. */\n"


@pytest.mark.parametrize("files, words", [
    ({"src/ber/a.c": PURPOSE + '#include "base/b.h"', "src/base/b.h": PURPOSE}, None),
    ({"src/base/a.c": PURPOSE + '#include "ber/b.h"', "src/ber/b.h": PURPOSE}, "higher layer"),
    ({"src/ber/a.h": PURPOSE, "src/ber/a.c": '#include "ber/b.h"', "src/ber/b.h": PURPOSE,
      "src/ber/b.c": '#include "ber/a.h"'}, "circle"),
    ({"tools/cmsenv/a.h": PURPOSE + '#include "b.h"', "tools/cmsenv/b.h": PURPOSE
      + '#include "a.h"'},
     "circle"),
    ({"src/ber/a.c": "int a;"}, "what it is for"),
    ({"src/keys/a.c": PURPOSE + "#include <mbedtls/rsa.h>"}, "cryptographic"),
    ({"src/keys/a.c": PURPOSE + "ber_decode()"}, "asn1c runtime"),
    ({"generated/1988/Unused.c": "asn_DEF_Unused"}, "nothing uses"),
])
def test_a_tree(tmp_path, files, words):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    result = subprocess.run([sys.executable, ROOT / "tools/check_layout.py", tmp_path],
                            capture_output=True, text=True)
    assert result.returncode == 1 and words in result.stderr if words else result.returncode == 0
