"""What Windows, Bouncy Castle and other writers send, where that is not what an RFC has."""

import base64
import os

import probes
import pytest
from cryptography.hazmat.primitives import hashes, keywrap, serialization
from cryptography.hazmat.primitives.asymmetric import x25519
from cryptography.hazmat.primitives.ciphers import aead
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from der import Envelope, Node, integer, octets, oid, sequence
from harness import (DENIED, MALFORMED, PASS, PLAINTEXT, UNSUPPORTED, USAGE, decrypt, encrypt,
                     findings, inspect, openssl, refusal, run)
from reference_writer import AES, NULL, content_info, password_recipient
from wrappings import ldif, pdf, pem


def by_x25519(in_message, in_kdf, salt):
    key, sender = x25519.X25519PrivateKey.generate(), x25519.X25519PrivateKey.generate()
    info = sequence(sequence(oid(AES + ".45"), *in_kdf), Node(0xA0, [octets(b"ukm")]),
                    Node(0xA2, [octets((256).to_bytes(4, "big"))]))
    kek = HKDF(hashes.SHA256(), 32, salt, bytes(info)).derive(sender.exchange(key.public_key()))
    point = sender.public_key().public_bytes(serialization.Encoding.Raw,
                                             serialization.PublicFormat.Raw)
    originator = Node(0xA0, [Node(0xA1, [sequence(oid("1.3.101.110")), Node(0x03, b"\0" + point)])])
    return probes.by_key(key, lambda cek: Node(0xA1, [
        integer(3), originator, Node(0xA1, [octets(b"ukm")]),
        sequence(oid(probes.ALG + ".19"), sequence(oid(AES + ".45"), *in_message)),
        sequence(sequence(Node(0xA0, [octets(b"\1")]), octets(keywrap.aes_key_wrap(kek, cek))))]))


@pytest.mark.parametrize("salt", [b"ukm", None, b"other"])
@pytest.mark.parametrize("in_kdf", [[], [NULL]])
@pytest.mark.parametrize("in_message", [[], [NULL]])
def test_a_departure_in_key_agreement_opens_with_a_note(file, in_message, in_kdf, salt):
    made = by_x25519(in_message, in_kdf, salt)
    arguments = ["decrypt", file(bytes(made["message"])), "--key", file(made["private_key"], "key")]
    if salt == b"other":
        assert "note" not in run(*arguments, status=DENIED).error
        return
    result = run(*arguments)
    assert result.stdout == PLAINTEXT
    assert ("NULL" in result.error, "salt" in result.error) == (in_message != in_kdf, not salt)


@pytest.mark.parametrize("is_kemri", [False, True])
def test_standard_rsa_kem_gets_no_note(file, is_kemri):
    made = probes.rsa_kem(is_kemri)
    result = run("decrypt", "--key", file(made["private_key"]), stdin=bytes(made["message"]))
    assert (result.stdout, result.error) == (PLAINTEXT, "")


@pytest.mark.parametrize("curve, scheme", [("x25519", "sha256"), ("x448", "sha512")])
def test_hkdf_is_the_default_for_these_curves(file, curve, scheme):
    public = file(openssl("pkey", "-pubout", stdin=openssl("genpkey", "-algorithm", curve)))
    for options, name in (([], f"ecdh-hkdf-{scheme}"), (["--ecdh", scheme], f"ecdh-{scheme}")):
        assert inspect(encrypt("--to", public, *options))["recipients"][0]["algorithm"] == name


def as_windows(first_byte=None):
    """Returns an envelope with no content, and the ciphertext with its tag."""
    cek = os.urandom(32)
    while True:
        nonce = os.urandom(12)
        content = aead.AESGCM(cek).encrypt(nonce, PLAINTEXT * 5, None)
        if first_byte in (None, content[0]):
            break
    cipher = sequence(oid(AES + ".46"), sequence(octets(nonce), integer(16)))
    root = content_info(probes.ENVELOPED, 3, password_recipient(cek, "secret"), cipher, b"")
    root[1][0][2].value.pop()
    return bytes(root), content


@pytest.mark.parametrize("first_byte", [None, 0, 10, 0x30])
@pytest.mark.parametrize("wrap", [bytes, pem, ldif, base64.encodebytes, lambda m: bytes(16) + m])
def test_content_may_follow_its_envelope(wrap, first_byte):
    envelope, content = as_windows(first_byte)
    assert decrypt(wrap(envelope + content), *PASS) == PLAINTEXT * 5
    shown = inspect(wrap(envelope + content))
    assert (shown["detached"], shown["content_size"]) == (False, len(content))


def test_content_after_an_envelope_is_checked_and_never_dropped(file):
    envelope, content = as_windows()
    assert decrypt(envelope + content, *PASS, "--layers", "none") == PLAINTEXT * 5
    run("dump", stdin=envelope + content)
    refusal(DENIED, envelope + content[:-1], *PASS)
    refusal(MALFORMED, envelope + b"short", *PASS)
    refusal(USAGE, envelope + content, *PASS, "--content", file(content))
    run("rewrap", *PASS, "--add-kek", "hex:" + "07" * 32, stdin=envelope + content,
        status=UNSUPPORTED)
    for filler in (b"", b"\r\n", bytes(100)):
        assert "detached" in refusal(USAGE, envelope + filler, *PASS)
        assert decrypt(envelope + filler, *PASS, "--content", file(content)) == PLAINTEXT * 5


def test_a_pdf_s_envelope_is_not_the_document(sealed):
    for data in (pdf(sealed), b"%PDF-1.7\n<</Recipients[<" + sealed.hex().encode() + b">]>>\n"):
        assert "pyhanko" in run("decrypt", *PASS, stdin=data).error
    assert "pyhanko" not in run("decrypt", *PASS, stdin=b"%PDF-1.7\nstream\n" + sealed).error


def test_readers_of_pkcs7_get_their_label(keys):
    message = encrypt("--to", keys["rsa"].cert, "--profile", "pkcs7", "--format", "pem")
    assert openssl("smime", "-decrypt", "-inform", "pem", "-inkey", keys["rsa"].key,
                   stdin=message) == PLAINTEXT
    assert encrypt("--to", keys["rsa"].cert, "--format", "pem").startswith(b"-----BEGIN CMS-")


def test_gcm_in_encrypted_data_may_lack_its_tag():
    cek, nonce = os.urandom(32), os.urandom(12)
    content = aead.AESGCM(cek).encrypt(nonce, PLAINTEXT, None)[:-16]
    message = bytes(sequence(oid("1.2.840.113549.1.7.6"), Node(0xA0, [sequence(integer(0), sequence(
        oid("1.2.840.113549.1.7.1"),
        sequence(oid(AES + ".46"), sequence(octets(nonce), integer(16))),
        Node(0x80, content)))])))
    error = refusal(DENIED, message, "--cek", "hex:" + cek.hex())
    assert "tag is missing" in error and "wrong key" not in error
    assert inspect(message)["authenticated"] is False


@pytest.mark.parametrize("number", range(55, 67))
def test_composite_kems_are_named(file, number):
    made = probes.rsa_kem(is_kemri=True)
    envelope = Envelope(bytes(made["message"]))
    envelope.recipients[0][1][2] = sequence(oid(f"1.3.6.1.5.5.7.6.{number}"))
    error = refusal(UNSUPPORTED, bytes(envelope), "--key", file(made["private_key"]))
    assert "composite-ML-KEM-" + ("768" if number < 62 else "1024") in error
    assert "algorithm-role" not in {each["rule"] for each in findings(bytes(envelope))}


@pytest.mark.parametrize("key", [
    b"(21:protected-private-key(3:rsa(1:n3:\0\xc1\x07)))", b"(11:private-key(3:ecc))",
    b"Created: 20260105T100000\nKey: (private-key (rsa (n #00C107#)))\n"])
def test_a_key_of_gpg_agent_is_named(file, sealed, key):
    assert "gpgsm --export-secret-key-p12" in refusal(UNSUPPORTED, sealed, "--key", file(key))
