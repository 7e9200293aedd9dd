"""mbedTLS 4 with no optional library. tools/test-ports starts this."""

import hashlib

import pytest
from harness import CORPUS, OK, UNSUPPORTED, corpus_rows, openssl, refusal, run


@pytest.mark.parametrize("row", corpus_rows(
    lambda row: row["expect"] == "open" and row["secret_kind"] in ("password", "key")))
def test_a_message_opens_or_names_a_package(row):
    secret = (["--key", CORPUS / row["secret"]] if row["secret_kind"] == "key" else
              ["--pass", "pass:" + row["secret"]])
    result = run("decrypt", CORPUS / row["path"], *secret, status=None)
    if result.returncode == OK:
        assert hashlib.sha256(result.stdout).hexdigest() == row["sha256"]
    else:
        assert result.returncode == UNSUPPORTED and "(Debian: " in result.error, result.error


def test_what_version_4_dropped_names_nettle(keys):
    des = openssl("cms", "-encrypt", "-des3", "-pwri_password", "x", stdin=b"text")
    rsa = openssl("cms", "-encrypt", "-aes256", keys["rsa"].cert, stdin=b"text")
    assert "nettle-dev" in refusal(UNSUPPORTED, des, "--pass", "pass:x")
    assert "nettle-dev" in refusal(UNSUPPORTED, rsa, "--key", keys["rsa"].key)
