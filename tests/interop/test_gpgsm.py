"""gpgsm reads the compat profile."""

import subprocess
import tempfile

from harness import PASS, PLAINTEXT, run, tool


def test_gpgsm_opens_the_compat_profile(plain, tmp_path):
    message = tmp_path / "message"
    run("encrypt", plain, "-o", message, *PASS, "--profile", "compat")
    # The agent's socket lives in the home folder, whose path must be short.
    with tempfile.TemporaryDirectory() as home:
        try:
            content = tool("gpgsm", "--homedir", home, "--batch", "--disable-dirmngr",
                           "--pinentry-mode", "loopback", "--passphrase-fd", "0", "--decrypt",
                           message, stdin=b"secret\n")
        finally:
            subprocess.run(["gpgconf", "--homedir", home, "--kill", "all"])
    assert content == PLAINTEXT
