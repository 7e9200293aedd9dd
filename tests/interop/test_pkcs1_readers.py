"""NSS and gpgsm, which in Debian 12 read no OAEP, open what --rsa pkcs1 writes."""

import subprocess
import tempfile

import pytest
from harness import PLAINTEXT, openssl, run, tool


@pytest.fixture
def message(keys, plain, file):
    result = run("encrypt", plain, "--to", keys["rsa"].cert, "--rsa", "pkcs1", "--profile",
                 "compat")
    assert "padding oracles" in result.error
    return file(result.stdout, "message")


def test_nss(keys, file, message, tmp_path):
    database = f"sql:{tmp_path}"
    p12 = openssl("pkcs12", "-export", "-in", keys["rsa"].cert, "-inkey", keys["rsa"].key,
                  "-passout", "pass:x")
    tool("certutil", "-N", "-d", database, "--empty-password")
    tool("pk12util", "-i", file(p12), "-d", database, "-W", "x")
    assert tool("cmsutil", "-D", "-d", database, "-i", message) == PLAINTEXT


def test_gpgsm(keys, file, message):
    p12 = openssl("pkcs12", "-export", "-legacy", "-in", keys["rsa"].cert, "-inkey",
                  keys["rsa"].key,
                  "-passout", "pass:x")
    # The agent's socket lives in the home folder, whose path must be short.
    with tempfile.TemporaryDirectory() as home:
        gpgsm = ["gpgsm", "--homedir", home, "--batch", "--disable-dirmngr", "--pinentry-mode",
                 "loopback",
                 "--passphrase-fd", "0"]
        try:
            tool(*gpgsm, "--import", file(p12), stdin=b"x\n")
            assert tool(*gpgsm, "--decrypt", message, stdin=b"x\n") == PLAINTEXT
        finally:
            subprocess.run(["gpgconf", "--homedir", home, "--kill", "all"])
