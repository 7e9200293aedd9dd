"""Real messages, both ways, through the driver that CMSENV_DRIVER runs. tools/test-ports starts
it."""

import hashlib
import os
import shlex
import subprocess

import pytest
from harness import CORPUS, UNSUPPORTED, corpus_rows, openssl


@pytest.fixture
def drive(file, tmp_path):
    def run(verb, kind, secret, data):
        result = subprocess.run([*shlex.split(os.environ["CMSENV_DRIVER"]), verb, kind, secret,
                                 file(data), tmp_path / "out"], capture_output=True, text=True)
        if result.returncode == UNSUPPORTED and " needs a build " in result.stderr:
            pytest.skip(result.stderr.strip())
        assert result.returncode == 0, result.stderr
        return (tmp_path / "out").read_bytes()

    return run


@pytest.mark.parametrize("row", corpus_rows(
    lambda row: row["expect"] == "open" and row["secret_kind"] in ("password", "key")))
def test_the_corpus(drive, row):
    secret = CORPUS / row["secret"] if row["secret_kind"] == "key" else row["secret"]
    plaintext = drive("open", row["secret_kind"], secret, (CORPUS / row["path"]).read_bytes())
    assert hashlib.sha256(plaintext).hexdigest() == row["sha256"]


@pytest.mark.parametrize("name", ["rsa", "p256"])
def test_with_openssl_and_content_that_is_spooled(drive, keys, name):
    content, pair = os.urandom(5_000_001), keys[name]
    theirs = openssl("cms", "-encrypt", "-binary", "-aes-256-gcm", pair.cert, stdin=content)
    assert drive("open", "key", pair.key, theirs) == content
    assert openssl("cms", "-decrypt", "-binary", "-inform", "der", "-inkey", pair.key,
                   stdin=drive("seal", "key", pair.cert, content)) == content


def test_openssl_opens_a_password_message(drive):
    assert openssl("cms", "-decrypt", "-binary", "-inform", "der", "-pwri_password", "secret",
                   stdin=drive("seal", "password", "secret", b"text")) == b"text"
