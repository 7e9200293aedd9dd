"""Messages that releases and PKI.js wrote."""

import pytest
from harness import (DATA, DENIED, OK, PASS, decrypt, inspect, needs, refusal, run,
                     skip_if_a_library_is_missing)


def credential(path, suite):
    kind = path.name.split("-")[0]
    known = {"password": PASS, "kek": ["--kek", "hex:" + "07" * 32],
             "ml": ["--key", suite.folder / "ml-kem-768.pem"]}
    return known.get(kind, ["--key", suite.folder / f"{kind}.pem"])


def files(pattern):
    paths = sorted(DATA.glob(pattern))
    assert paths
    return pytest.mark.parametrize("path", paths, ids=[str(p.relative_to(DATA)) for p in paths])


@files("releases/*/*")
def test_what_a_release_wrote_opens(path, suite):
    if path.name.startswith("ml"):
        needs("libfips203")
    result = run("decrypt", path, *credential(path, suite), status=None)
    skip_if_a_library_is_missing(result)
    assert result.returncode == OK, result.error
    text = f"Written by cmsenv {path.parent.name}.\n"
    if path.stem.endswith("whole-mail"):
        text = f"Content-Type: text/plain\n\n{text}".replace("\n", "\r\n")
    assert result.stdout.decode() == text


@files("pkijs/*")
def test_what_pkijs_wrote_opens(path, suite):
    assert decrypt(path.read_bytes(), *credential(path, suite)) == b"Made in a browser.\n"


def test_the_tag_at_the_end_of_pkijs_content_is_verified():
    message = bytearray((DATA / "pkijs/password-aes-gcm-256.p7m").read_bytes())
    assert inspect(message)["container"] == "EnvelopedData"
    message[len(message.rstrip(b"\0")) - 1] ^= 1
    assert "authentication tag" in refusal(DENIED, message, *PASS)
