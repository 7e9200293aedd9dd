"""Files that hold several certificates or keys."""

import base64
from types import SimpleNamespace

import pytest
from der import Envelope, oid, parse, sequence
from harness import (DENIED, MALFORMED, PLAINTEXT, UNSUPPORTED, decrypt, encrypt, inspect, openssl,
                     refusal, run)
from large_messages import repeated


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """Certificates and keys by name: a chain with three end entities, and some of their own."""
    folder = tmp_path_factory.mktemp("chain")
    pairs = {}
    for name, subject, issuer, is_ca, kind in [
        ("root", "Root", None, True, "ed25519"), ("ca", "CA", "root", True, "ec"),
        ("ada", "Ada", "ca", False, "ec"), ("bob", "Bob", "ca", False, "ec"),
        ("signer", "Signer", "ca", False, "ed25519"),
        ("twin1", "Twin", None, True, "ec"), ("twin2", "Twin", None, True, "ec"),
    ]:
        key, cert = folder / f"{name}.key", folder / f"{name}.crt"
        signing = ["-CA", folder / f"{issuer}.crt", "-CAkey", folder / f"{issuer}.key"]
        openssl("req", "-x509", "-nodes", "-newkey", kind,
                *["-pkeyopt", "ec_paramgen_curve:P-256"] * (kind == "ec"), "-subj",
                f"/CN={subject}",
                "-addext", f"basicConstraints=CA:{str(is_ca).upper()}", *signing * bool(issuer),
                "-keyout", key, "-out", cert)
        pairs[name] = SimpleNamespace(path=key, key=key.read_bytes(), cert=cert.read_bytes())
    return pairs


@pytest.mark.parametrize("names, chosen", [
    ("ada bob", "ada bob"), ("root ca ada", "ada"), ("ada ca root bob", "ada bob"),
    ("root ca", "ca"), ("twin1 twin2", "twin1 twin2"), ("twin1 ada", "ada"), ("ada ada", "ada"),
])
def test_which_certificates_are_recipients(made, file, names, chosen):
    result = run("encrypt", "--to", file(b"".join(made[name].cert for name in names.split())),
                 stdin=PLAINTEXT)
    assert len(inspect(result.stdout)["recipients"]) == len(chosen.split())
    assert result.error.count("encrypting to") == len(chosen.split())
    assert result.error.count("left out") == len(names.split()) - len(chosen.split())
    for name in chosen.split():
        assert decrypt(result.stdout, "--key", made[name].path) == PLAINTEXT


def test_the_note_names_them_and_options_reach_them_all(made, file):
    result = run("encrypt", "--to", file(made["ada"].cert + made["bob"].cert), "--wrap", "aes-192")
    assert "(CN=Ada)" in result.error and "(CN=Bob)" in result.error
    assert {each["kek_cipher"] for each in inspect(result.stdout)["recipients"]} == {"aes-192-wrap"}
    assert run("encrypt", "--to", file(made["ada"].cert)).error == ""


def test_bare_public_keys_count_too(made, file):
    public = [openssl("pkey", "-pubout", stdin=made[name].key) for name in ("ada", "bob", "twin1")]
    message = encrypt("--to", file(b"".join(public) + made["ada"].cert))
    assert len(inspect(message)["recipients"]) == 3


def test_a_recipient_that_cannot_be_used_is_not_dropped(made, file):
    team = made["ada"].cert + made["signer"].cert
    assert "CN=Signer" in run("encrypt", "--to", file(team), status=UNSUPPORTED).error
    damaged = made["ada"].cert + made["bob"].cert[:100] + made["bob"].cert[180:]
    assert "damaged" in run("encrypt", "--to", file(damaged), status=MALFORMED).error


def test_every_key_in_a_file_is_tried(made, keys, file):
    locked = openssl("pkcs8", "-topk8", "-passout", "pass:phrase", stdin=made["bob"].key)
    ring = file(made["signer"].key + keys["other"].key.read_bytes() + locked + made["ada"].key
                + keys["rsa"].key.read_bytes())
    for cert in (file(made["ada"].cert, "cert"), keys["rsa"].cert):
        for message in (encrypt("--to", cert),
                        openssl("cms", "-encrypt", "-binary", "-aes128", cert, stdin=PLAINTEXT)):
            result = run("decrypt", "--key", ring, stdin=message)
            assert result.stdout == decrypt(message, "--key", ring, "--cert", cert) == PLAINTEXT
            assert "key 1 in the file is not used" in result.error and "key 3 in" in result.error
    message = encrypt("--to", file(made["bob"].cert, "cert"))
    assert "--key-pass" in refusal(DENIED, message, "--key", ring)
    assert decrypt(message, "--key", ring, "--key-pass", "pass:phrase") == PLAINTEXT


def test_a_chain_may_name_the_key(made, file):
    message = encrypt("--to", file(made["ada"].cert))
    chain = file(made["root"].cert + made["ca"].cert + made["ada"].cert)
    assert decrypt(message, "--key", made["ada"].path, "--cert", chain) == PLAINTEXT


def test_certificates_in_the_key_file_are_matched_first(keys, file):
    """An unnamed recipient that opens would give a wrong CEK, so success shows it was not tried."""
    envelope = Envelope(encrypt("--to", keys["rsa"].cert))
    decoy = Envelope(encrypt("--to", keys["other"].cert)).recipients[0]
    decoy[1][1].value = b"\x01"
    envelope.recipients.value.insert(0, repeated(decoy, 19_999))
    parts = [keys["other"].key, keys["other"].cert, keys["rsa"].key, keys["rsa"].cert]
    ring = file(b"".join(path.read_bytes() for path in parts))
    assert decrypt(bytes(envelope), "--key", ring) == PLAINTEXT
    refusal(DENIED, bytes(envelope), "--key", keys["other"].key)


@pytest.mark.parametrize("name", ["rsa", "p256"])
def test_a_padded_serial_number_matches(keys, name):
    envelope = Envelope(encrypt("--to", keys[name].cert))
    rid = envelope.recipients[0][1] if name == "rsa" else envelope.recipients[0][3][0][0]
    pair = ["--key", keys[name].key, "--cert", keys[name].cert]
    rid[1].value = b"\0\0" + rid[1].value
    assert decrypt(bytes(envelope), *pair) == PLAINTEXT
    rid[1].value = b"\1" + rid[1].value
    refusal(DENIED, bytes(envelope), *pair)


@pytest.mark.parametrize("padding, words", [("pkcs1", "PKCS #1 v1.5"), ("oaep", "OAEP")])
def test_another_scheme_for_a_kem_only_certificate_gets_a_note(keys, file, padding, words):
    certificate = parse(openssl("x509", "-outform", "der", "-in", keys["rsa"].cert))
    certificate[0][6][0] = sequence(oid("1.2.840.113549.1.9.16.3.14"))
    pem = (b"-----BEGIN CERTIFICATE-----\n" + base64.encodebytes(bytes(certificate))
           + b"-----END CERTIFICATE-----\n")
    message = openssl("cms", "-encrypt", "-binary", "-aes128", "-recip", keys["rsa"].cert,
                      "-keyopt", f"rsa_padding_mode:{padding}", stdin=PLAINTEXT)
    for credential in (["--key", keys["rsa"].key, "--cert", file(pem)],
                       ["--key", file(keys["rsa"].key.read_bytes() + pem, "both")]):
        result = run("decrypt", *credential, stdin=message)
        assert result.stdout == PLAINTEXT and "RSA-KEM only" in result.error
        assert words in result.error
    assert run("decrypt", "--key", keys["rsa"].key, stdin=message).error == ""
