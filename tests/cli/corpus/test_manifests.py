"""The corpus's other manifests: newer algorithms, other protocols, and saved files."""

import hashlib
import re
import shlex

import pytest

from harness import (CORPUS, DENIED, MALFORMED, OK, UNSUPPORTED, corpus_rows, findings, inspect,
                     needs, row_credentials, run, skip_if_a_library_is_missing)


# These have content with no tag, in binary data of an unknown format.
IN_BINARY_DATA = ["trailer-bundle.bin", "tnef-in-mail.eml", "cmp-ip.der", "hdr.ldif", "wrapper.der"]


def check_opens(row, path, *arguments):
    if path.name in IN_BINARY_DATA:
        assert "--search yes" in run("decrypt", path, *arguments, status=UNSUPPORTED).error
        arguments = [*arguments, "--search", "yes"]
    result = run("decrypt", path, *arguments, status=None)
    skip_if_a_library_is_missing(result)
    assert result.returncode == OK, result.error
    assert hashlib.sha256(result.stdout).hexdigest() == row["sha256"]


@pytest.mark.parametrize("row", corpus_rows(folder="next"))
def test_newer_algorithms_open_and_rewrap(row, tmp_path):
    path, kek = row["folder"] / row["path"], "hex:" + "07" * 32
    check_opens(row, path, *row_credentials(row))
    assert any(recipient["usable"] for recipient in inspect(path.read_bytes())["recipients"])
    assert not {"encoding", "unsupported"} & {each["rule"] for each in findings(path.read_bytes())}
    run("rewrap", path, "-o", tmp_path / "new", *row_credentials(row), "--add-kek", kek)
    check_opens(row, tmp_path / "new", "--kek", kek)


@pytest.mark.parametrize("row", corpus_rows(folder="field"))
def test_files_from_the_field_open(row):
    check_opens(row, row["folder"] / row["path"], *row_credentials(row))


DEPARTURES = {"gcm-parameters-without-sequence.der": "wolfssl-gcm", "pwri-gcm-kek.der": "kek-mode",
              "pwri-count-200-one-byte.der": "iteration-sign"}


@pytest.mark.parametrize("row", corpus_rows(folder="producers"))
def test_other_producers(row, monkeypatch):
    monkeypatch.chdir(row["folder"])
    path, arguments = row["folder"] / row["path"], shlex.split(row["arguments"])
    if row["expect"] == "open":
        check_opens(row, path, *arguments)
    else:
        error = run("decrypt", path, *arguments, status=UNSUPPORTED).error
        assert row["expect"].removeprefix("named:") in error
    if path.name in DEPARTURES:
        assert DEPARTURES[path.name] in {each["rule"] for each in findings(path.read_bytes())}
    if arguments[-2] in ("--prf", "--iterations"):
        error = run("unwrap", path, "--trace", *arguments[:-2], status=DENIED).error
        assert re.search(f"{arguments[-2]} (hmac-)?{arguments[-1]} opens it", error)
        cek = run("unwrap", path, *arguments).stdout.decode().strip()
        check_opens(row, path, "--cek", "hex:" + cek)


@pytest.mark.parametrize("spell", [lambda data: b"value: " + data.hex().encode() + b"\ndn: a\n",
                                   lambda data: data.hex(" ").upper().encode(),
                                   lambda data: data.hex("\n", -30).encode() + b"\n"])
@pytest.mark.parametrize("row", corpus_rows(lambda row: "dpapi-trailing" in row["path"],
                                            "protocols"))
def test_a_laps_attribute_opens_in_hex(row, spell, file):
    value = bytes(range(16)) + (row["folder"] / row["path"]).read_bytes()
    check_opens(row, file(spell(value)), *row_credentials(row))


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_inconsistent_ml_kem_keys_are_refused(number, sealed):
    key = CORPUS / f"next/lamps-kyber-certificates/keys/inconsistent-ml-kem-512-{number}.key.pem"
    needs("libfips203")
    if not key.exists():
        pytest.skip("the corpus is not there")
    assert "ML-KEM key" in run("decrypt", "--key", key, stdin=sealed, status=MALFORMED).error


# Algorithms are tested above. These rows are about wrappings, and about keys that are refused by
# name.
@pytest.mark.parametrize("row", corpus_rows(folder="reported"))
def test_files_from_bug_reports(row):
    path, (expected, _, words) = row["folder"] / row["path"], row["expect"].partition(":")
    if expected == "named":
        result = run("decrypt", path, *row_credentials(row), status=None)
        assert result.returncode != OK and words in result.error
        return
    check_opens(row, path, *row_credentials(row))
    if expected == "peel":
        result = run("decrypt", path, *row_credentials(row), "--peel", status=None)
        skip_if_a_library_is_missing(result)
        assert result.returncode == OK, result.error
        assert not re.search(rb"(?im)^content-type:.*(pkcs7|multipart/signed)", result.stdout)
        assert "phpas2" in row["path"] or (
            row["folder"] / "made-here/payload.txt").read_bytes().strip() in result.stdout


@pytest.mark.parametrize("row", corpus_rows(folder="protocols") + corpus_rows(folder="bc-1.86"))
def test_files_from_other_protocols_and_bouncy_castle(row):
    path, (expected, _, words) = row["folder"] / row["path"], row["expect"].partition(":")
    if expected == "named":
        result = run("decrypt", path, *row_credentials(row), status=None)
        assert result.returncode != OK and words in result.error
    else:
        check_opens(row, path, *row_credentials(row), *["--peel"] * (expected == "peeled"))


@pytest.mark.parametrize("name, errors", [("gost-ktri.der", []), ("ecka.der", []),
                                          ("noparams.der", ["parameter-missing"])])
def test_lint_calls_wrong_only_what_is(name, errors):
    path = CORPUS / "protocols" / name
    if not path.exists():
        pytest.skip("the corpus is not there")
    found = findings(path.read_bytes())
    assert [each["rule"] for each in found if each["severity"] == "error"] == errors
