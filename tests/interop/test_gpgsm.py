"""gpgsm reads the compat profile."""

import functools
import subprocess
import tempfile

import pytest
from harness import PASS, PLAINTEXT, run
from reference_writer import enveloped, password_recipient


def they_decrypt(message):
    # The agent's socket lives in the home folder, whose path must be short.
    with tempfile.TemporaryDirectory() as home:
        result = subprocess.run(
            ["gpgsm", "--homedir", home, "--batch", "--disable-dirmngr", "--pinentry-mode",
             "loopback", "--passphrase-fd", "0", "--decrypt", message],
            input=b"secret\n", capture_output=True)
        subprocess.run(["gpgconf", "--homedir", home, "--kill", "all"])
    return result.stderr if result.returncode else result.stdout


def test_gpgsm_opens_the_compat_profile(plain, file):
    probe = enveloped(PLAINTEXT, functools.partial(password_recipient, password="secret"))
    if they_decrypt(file(bytes(probe))) != PLAINTEXT:
        pytest.skip("this gpgsm does not read password recipients")
    assert they_decrypt(file(run("encrypt", plain, *PASS, "--profile",
                                 "compat").stdout)) == PLAINTEXT
