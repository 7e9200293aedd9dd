"""tools/check_skips.py lets CI pass only with the skips of its list."""

import subprocess
import sys

import pytest
from harness import ROOT

NO_NETTLE = "SKIPPED [9] support/harness.py:92: Nettle is not there"


@pytest.mark.parametrize("step, line, is_allowed", [
    ("mbedtls", NO_NETTLE, True),
    ("default", NO_NETTLE, False),
    ("default", "SKIPPED [1] support/peers.py:146: this OpenSSL does not read scrypt", True),
    ("default", "SKIPPED [1] support/peers.py:146: this OpenSSL does not read a des KEK", False),
    ("default", "SKIPPED [1] interop/test_gpgsm.py:26: this gpgsm does not read passwords", False),
    ("release 1.0.0", "SKIPPED: this copy has no history to build release 1.0.0 from", False),
])
def test_a_skip(file, step, line, is_allowed):
    output = file(f"== {step}\n{line}\n".encode())
    result = subprocess.run([sys.executable, ROOT / "tools/check_skips.py", ROOT / ".ci/skips.txt",
                             output], capture_output=True, text=True)
    assert (result.returncode == 0) == is_allowed and (line in result.stderr) != is_allowed
