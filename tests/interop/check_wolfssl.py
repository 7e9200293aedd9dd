"""What the manual says that wolfSSL reads. tools/test-slow starts it."""

import subprocess
from pathlib import Path

import pytest
from harness import PASS, PLAINTEXT, openssl, run, tool


@pytest.fixture(scope="module")
def peer(tmp_path_factory):
    path = tmp_path_factory.mktemp("wolfssl") / "peer"
    tool("cc", Path(__file__).with_name("wolfssl_peer.c"), "-o", path, "-lwolfssl")
    return path


@pytest.mark.parametrize("name, options, opens", [
    ("rsa", "--profile pkcs7", True), ("rsa", "--profile compat", False), ("rsa", "", False),
    ("p256", "--profile compat --keyid", False), ("p256", "--profile compat", False),
    (None, "--profile compat --prf sha1 --iterations 127", True),
    (None, "--profile compat --prf sha1", False),
    (None, "--profile compat --iterations 127", False)])
def test_what_wolfssl_opens(peer, keys, plain, file, name, options, opens):
    recipient, credential = PASS, ["password", "secret"]
    if name:
        recipient = ["--to", keys[name].cert]
        credential = ["key", file(openssl("x509", "-in", keys[name].cert, "-outform", "der"), "c"),
                      file(openssl("pkey", "-in", keys[name].key, "-outform", "der"), "k")]
    message = run("encrypt", plain, *recipient, *options.split()).stdout
    result = subprocess.run([peer, *credential], input=message, capture_output=True)
    assert (result.stdout == PLAINTEXT) == opens
