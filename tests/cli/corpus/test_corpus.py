"""Every row of the corpus manifest gets its expected result."""

import hashlib
import json
import re

import pytest
from harness import (CORPUS, DENIED, MALFORMED, OK, UNSUPPORTED, corpus_rows, has, row_credentials,
                     run, skip_if_a_library_is_missing)


def digest(data):
    return hashlib.sha256(data).hexdigest()


def expecting(expectation):
    return corpus_rows(lambda row: row["expect"] == expectation)


@pytest.mark.parametrize("row", expecting("open"))
def test_opens_with_and_without_its_certificate(row):
    path = CORPUS / row["path"]
    if not has("Nettle") and re.search("rc2|cast|blowfish", run("inspect", path).stdout.decode()):
        result = run("decrypt", path, *row_credentials(row), status=None)
        if result.returncode != OK:
            assert result.returncode == UNSUPPORTED and "Nettle" in result.error
            return
    assert digest(run("decrypt", path, *row_credentials(row)).stdout) == row["sha256"]
    if row["cert"] not in ("", "-"):
        result = run("decrypt", path, *row_credentials(row), "--cert", CORPUS / row["cert"])
        assert digest(result.stdout) == row["sha256"]


@pytest.mark.parametrize("row", expecting("unwrap"))
def test_unwraps(row):
    cek = run("unwrap", CORPUS / row["path"], *row_credentials(row)).stdout
    assert digest(bytes.fromhex(cek.decode())) == row["sha256"]


@pytest.mark.parametrize("row", corpus_rows(lambda row: row["expect"] in ("open", "inspect")))
def test_is_described_and_linted(row):
    path = CORPUS / row["path"]
    recipients = json.loads(run("inspect", path, "--json").stdout)["recipients"]
    assert recipients and all(recipient["type"] != "unknown" for recipient in recipients)
    findings = json.loads(run("lint", path, "--json", status=None).stdout)["findings"]
    assert not [finding for finding in findings if finding["rule"] == "encoding"]


@pytest.mark.parametrize("row", expecting("either"))
def test_opens_rightly_or_is_refused(row):
    result = run("decrypt", CORPUS / row["path"], *row_credentials(row), status=None)
    if result.returncode == OK:
        assert digest(result.stdout) == row["sha256"]
    else:
        assert result.returncode in (DENIED, MALFORMED, UNSUPPORTED)


@pytest.mark.parametrize("row", expecting("other"))
def test_encrypted_data(row):
    path = CORPUS / row["path"]
    assert json.loads(run("inspect", path, "--json").stdout)["container"] == "EncryptedData"
    if row["secret_kind"] == "kek":
        result = run("decrypt", path, "--cek", "hex:" + row["secret"], status=None)
        skip_if_a_library_is_missing(result)
        assert digest(result.stdout) == row["sha256"]
