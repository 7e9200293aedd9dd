"""inspect and lint."""

import json
import re

import pytest
from der import Envelope, Node, attribute, integer, octets, oid, sequence
from harness import (MALFORMED, PASS, QUICK, ROOT, encrypt, findings, has, inspect, run)
from relabelling import relabelled
from test_quirks import QUIRKS


def test_inspect_in_words(sealed):
    text = run("inspect", stdin=sealed).stdout.decode()
    for line in ("container: AuthEnvelopedData", "content type: data", "cipher: aes-256-gcm",
                 "content size: 43", "recipient 1:", "  type: password", "  iterations: 1000"):
        assert line + "\n" in text


def test_inspect_shows_each_kind(suite):
    expected = {
        "scrypt": {"type": "password", "kdf": "scrypt", "cost": 256, "block_size": 8},
        "kekri-aes-192": {"type": "kek", "kek_cipher": "aes-192-wrap", "key_id": b"kek 1".hex()},
        "oaep-label": {"type": "key-transport", "oaep_hash": "sha256", "oaep_label": b"label".hex(),
                       "issuer": "CN=cmsenv vectors rsa"},
        "rsa-kem-kdf2-sha1": {"algorithm": "rsa-kem", "kdf": "kdf2", "kdf_hash": "sha1"},
        "kemri-ukm": {"type": "kem", "ukm": b"ukm".hex(), "key_length": 32},
        "ecdh-cofactor-sha1": {"type": "key-agreement", "algorithm": "ecdh-cofactor-sha1"},
        "invalid-iv-size-kek-empty": {"usable": False},
    }
    for name, values in expected.items():
        assert values.items() <= inspect(suite.message(name))["recipients"][0].items()
    attributes = inspect(suite.message("gcm-auth-attrs"))["authenticated_attributes"]
    assert [each["type"] for each in attributes] == ["2.999.1", "contentType"]


@pytest.mark.parametrize("tag, value", [
    (0x0C, b'\x1b[2J"\\\n\x7f\xc2\x9b\xe2\x80\xae\xff\xed\xa0\x80\xc0\x8a'),
    (0x1E, b"\x00\x1b\xd8\x00\x20\x2e\x00"), (0x1C, b"\xff\xff\xff\xff\x00\x00\x00\x07"),
    (0x13, bytes(range(256))), (0x04, b"\x1b"),
])
def test_a_name_cannot_steer_a_terminal_or_break_json(keys, tag, value):
    envelope = Envelope(encrypt("--to", keys["rsa"].cert))
    envelope.recipients[0][1][0][0][0][1] = Node(tag, value)
    text = run("inspect", stdin=bytes(envelope)).stdout.decode()
    issuer = inspect(bytes(envelope))["recipients"][0]["issuer"]
    assert f"  issuer: {issuer}\n" in text and issuer.endswith(", O=Example")
    assert not re.search("[\0-\x1f\x7f-\x9f\u202e]", issuer)


def rules(message):
    return {finding["rule"] for finding in findings(message)}


def test_every_rule_is_documented_and_fires(suite, sealed):
    source = (ROOT / "src/core/schema/rules.txt").read_text()
    defined = dict(re.findall(r"^(\w\S*) +(\w+)", source, re.M))
    manual = (ROOT / "docs/lint.md").read_text()
    severities = {"Errors": "error", "Warnings": "warning", "Notes": "note", "Auditing": "warning"}
    documented = {name: severities[section.split()[0]] for section in manual.split("\n## ")[1:]
                  for name in re.findall(r"^\| `([\w-]+)`", section, re.M)}
    assert documented == {name: severity.lower() for name, severity in defined.items()}
    fired = {case.get("rule") for case in suite.cases.values()}
    # The tests in cli/archive fire those of --audit.
    fired |= set(re.findall(r"^\| `([\w-]+)`", manual.split("## Auditing")[1], re.M))
    fired |= {"wolfssl-gcm"}  # that in cli/corpus
    fired |= {"key-block", "key-padding"}  # those in cli/conformance, with a credential
    expectations = {
        "pbkdf2-sha1": {"few-iterations", "gpgsm-prf", "unauthenticated"},
        "pbkdf2-key-length-sha256": {"gpgsm-key-length"},
        "content-des-cbc-0-bytes": {"weak-cipher"},
        "invalid-des3-key-length-two-keys": {"weak-cipher", "weak-kek"},
        "rsa-pkcs1": {"rsa-pkcs1"},
        **({"ccm-tag-8": {"weak-tag"}} if has("Nettle") else {}),
        "enveloped-ber-chunks": {"not-der"},
        "pbkdf2-explicit-default": {"not-der"},
        "enveloped-unknown-recipient-too": {"unsupported"},
    }
    usual = rules(sealed)
    assert usual == {"few-iterations"}
    for name, expected in expectations.items():
        assert expected <= rules(suite.message(name)), name
        fired |= expected
    parameters = {"short-salt": (0, octets(b"salt")), "structure": None,
                  "cryptlib-iterations": (1, integer(100_001)), "costly": (1, integer(20_000_001))}
    for name, replacement in parameters.items():
        envelope = Envelope(sealed)
        if replacement:
            envelope.recipients[0][1][1][replacement[0]] = replacement[1]
        else:
            envelope.recipients[0].value.pop()
        assert name in rules(bytes(envelope))
        fired.add(name)
    fired |= set(QUIRKS) | rules(sealed + bytes(2)) | rules(relabelled(sealed, "aes-256-cbc"))
    needing = {"Nettle": {"parameter-value", "rc2-key-size", "weak-tag"},
               "libfips203": {"kem-ciphertext-size"}}
    assert set(defined) - fired == {name for library, names in needing.items() if not has(library)
                                    for name in names}


@pytest.mark.parametrize("options", ["", "--rsa kem", "--rsa kemri"])
def test_default_output_for_keys_passes_strict(keys, options):
    others = ["--to", keys["p256"].cert, "--to", keys["p521"].cert, "--kek", "hex:" + "01" * 32]
    message = encrypt("--to", keys["rsa"].cert, *options.split(), *others)
    run("lint", "--strict", stdin=message)


def test_strict_fails_on_a_warning(sealed):
    text = run("lint", stdin=sealed).stdout.decode()
    assert text.startswith("warning: few-iterations: ") and "(RFC 8018 4.2)" in text
    run("lint", "--strict", stdin=sealed, status=MALFORMED)


def test_one_bad_field_does_not_hide_the_next(sealed):
    envelope = Envelope(sealed)
    recipient = envelope.recipients[0]
    envelope.body[0] = integer(7)
    recipient[0] = integer(1)
    recipient[1][1][1] = integer(0)
    recipient[1][1].value.insert(2, integer(5))
    recipient[2][1][1] = octets(b"iv")
    recipient[3] = octets(bytes(17))
    envelope.content_info[1][1][0] = octets(b"")
    envelope.body[3] = octets(b"tag")
    envelope.body.value.append(Node(0xA2, [attribute("2.999", octets(b"")), sequence(oid("2.9"))]))
    message = bytes(envelope)
    placed = Envelope(message)
    recipient = placed.recipients[0]
    kdf = "recipientInfos[1].keyDerivationAlgorithm.parameters"
    result = json.loads(run("lint", "--json", stdin=message, status=MALFORMED).stdout)
    errors = {(each["rule"], each["field"], each["offset"])
              for each in result["findings"] if each["severity"] == "error"}
    assert errors == {
        ("envelope-version", "version", placed.body[0].offset),
        ("recipient-version", "recipientInfos[1].version", recipient[0].offset),
        ("iteration-count", f"{kdf}.iterationCount", recipient[1][1][1].offset),
        ("key-length", f"{kdf}.keyLength", recipient[1][1][2].offset),
        ("iv-size", "recipientInfos[1].keyEncryptionAlgorithm.parameters.parameters",
         recipient[2][1][1].offset),
        ("wrapped-key-size", "recipientInfos[1].encryptedKey", recipient[3].offset),
        ("iv-size", "encryptedContentInfo.contentEncryptionAlgorithm.parameters.aes-nonce",
         placed.content_info[1][1][0].offset),
        ("tag-short", "mac", placed.body[3].offset),
        ("structure", "unauthAttrs[2].attrValues", len(message)),
    }
    assert result["errors"] == len(errors)


def test_offsets_hold_in_ber(suite):
    message = suite.message("auth-enveloped-ber-everything")
    [finding] = [each for each in findings(message) if each["rule"] == "few-iterations"]
    assert finding["offset"] == Envelope(message).recipients[0][1][1][1].offset


def test_a_bare_recipient_is_linted():
    cek = ["--cek", "hex:" + "00" * 16]
    run("lint", "--strict", stdin=run("wrap", *cek, *PASS).stdout)
    assert rules(run("wrap", *cek, *QUICK).stdout) == {"few-iterations"}


def test_a_padded_integer_is_not_der(sealed):
    envelope = Envelope(sealed)
    envelope.recipients[0][1][1][1].value = b"\0\0\x03\xe8"
    assert rules(bytes(envelope)) == {"few-iterations", "not-der"}


@pytest.mark.parametrize("name, holder", [("rsa", ""), ("p256", ".recipientEncryptedKeys[1]")])
def test_an_issuer_must_be_a_name(keys, name, holder):
    envelope = Envelope(encrypt("--to", keys[name].cert))
    rid = envelope.recipients[0][1] if name == "rsa" else envelope.recipients[0][3][0][0]
    rid[0][1] = octets(b"marker")
    message = bytes(envelope)
    [finding] = [each for each in findings(message) if each["severity"] == "error"]
    assert finding["field"] == f"recipientInfos[1]{holder}.rid.issuerAndSerialNumber.issuer[2]"
    assert finding["offset"] == message.index(b"\x04\x06marker")
    assert not inspect(message)["recipients"][0]["usable"]
