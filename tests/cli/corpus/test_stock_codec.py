"""Holds cmsenv against asn1c's generated codec, of which cmsenv replaces some parts."""

import json
import subprocess
from xml.etree import ElementTree

import pytest
from harness import BUILD, corpus_rows, run


def stock(message, *arguments):
    return subprocess.run([BUILD / "tests/stock_codec", *arguments], input=message,
                          capture_output=True).stdout


def compare(message):
    """Returns whether the stock codec reads the message."""
    xml = stock(message, "xml")
    if not xml:
        return False
    theirs = ElementTree.fromstring(xml)
    ours = json.loads(run("inspect", "--json", stdin=message).stdout)
    assert int(theirs.findtext("version")) == ours["version"]
    for their, our in zip(theirs.find("recipientInfos"), ours["recipients"], strict=True):
        if their.find("encryptedKey") is not None and "encrypted_key_size" in our:
            assert int(their.findtext("version")) == our["version"]
            assert len(bytes.fromhex(their.findtext("encryptedKey"))) == our["encrypted_key_size"]

    # Encoding again gives DER, in which the values must be the same but may be in another order.
    def values(report):
        return {key: sorted(json.dumps({**item, "number": 0}) for item in value)
                if isinstance(value, list) else value for key, value in report.items()
                if key in ("type", "version", "content_cipher", "content_size", "recipients")}

    again = json.loads(run("inspect", "--json", stdin=stock(message)).stdout)
    assert values(again) == values(ours)
    return True


def test_the_suite(suite):
    for name, case in suite.cases.items():
        message = suite.message(name)
        if case["valid"] and "ber-" not in name and not name.endswith("-ber"):
            assert compare(message) and stock(message) == message, name


@pytest.mark.parametrize("row", corpus_rows(
    lambda row: row["expect"] == "open" and row["path"].endswith((".der", ".ber", ".bin"))))
def test_the_corpus(row):
    if not compare((row["folder"] / row["path"]).read_bytes()):
        pytest.skip("the stock codec does not read this")
