"""Who gets a message: every part of what --to names is used, or named."""

import base64
import os
import shutil
import subprocess
from types import SimpleNamespace

import pytest
from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from der import Node, attribute, parse, sequence
from harness import (COMMAND, CORPUS, DENIED, MALFORMED, PASS, PLAINTEXT, USAGE, decrypt, encrypt,
                     inspect, openssl, refusal, run)

REPORTED = CORPUS / "reported"


@pytest.fixture(scope="module")
def people(tmp_path_factory):
    """A CA, and what it issued: for Ada a certificate to sign with and one to encrypt to."""
    folder = tmp_path_factory.mktemp("people")
    made = SimpleNamespace()
    for name, subject, usage in (("ca", "CA", None), ("signing", "Ada", "digitalSignature"),
                                 ("receiving", "Ada", "keyEncipherment"),
                                 ("bob", "Bob", "digitalSignature,keyEncipherment")):
        pair = SimpleNamespace(key=folder / f"{name}.key", cert=folder / f"{name}.crt")
        issued = usage and ["-CA", made.ca.cert, "-CAkey", made.ca.key, "-addext",
                            f"keyUsage={usage}", "-addext", "basicConstraints=CA:FALSE"]
        openssl("req", "-x509", "-nodes", "-newkey", "rsa:2048", "-subj", f"/CN={subject}",
                "-keyout", pair.key, "-out", pair.cert, *(issued or []))
        pair.pem, pair.der = pair.cert.read_bytes(), openssl("x509", "-in", pair.cert, "-outform",
                                                             "der")
        setattr(made, name, pair)
    return made


def check_readers(path, *pairs):
    """The message opens for these, and has no other recipient. Returns the notes."""
    result = run("encrypt", "--to", path, stdin=PLAINTEXT)
    assert len(inspect(result.stdout)["recipients"]) == len(pairs)
    for pair in pairs:
        assert openssl("cms", "-decrypt", "-binary", "-inform", "der", "-inkey", pair.key, "-recip",
                       pair.cert, stdin=result.stdout) == PLAINTEXT
    return result.error


def bundle(form, *pairs):
    return openssl("crl2pkcs7", "-nocrl", "-outform", form,
                   *(word for pair in pairs for word in ("-certfile", pair.cert)))


def test_forms_can_be_mixed_in_any_order(people, file):
    ada, bob = people.receiving, people.bob

    def forms(pair):
        return [pair.pem, pair.der, bundle("pem", pair), bundle("der", pair),
                base64.encodebytes(pair.der), b"\xef\xbb\xbf" + pair.pem.rstrip(),
                bundle("pem", pair).replace(b"PKCS7", b"CERTIFICATE")]

    for first in forms(ada):
        for second in forms(bob):
            check_readers(file(first + second), ada, bob)


def test_a_damaged_certificate_is_never_dropped_in_silence(people, file):
    ada, bob = people.receiving, people.bob
    for damaged in (bob.pem[1:], bob.pem[:-200], bob.pem[:8], bob.pem[:20], bob.der[:-1],
                    bob.der[:40], bob.pem.replace(b"-----END", b"----END"),
                    bob.pem.partition(b"\n")[2], base64.encodebytes(bob.der)[:-100]):
        for first in (ada.pem, ada.der):
            assert "damaged" in run("encrypt", "--to", file(first + damaged),
                                    status=MALFORMED).error


def test_other_parts_are_named(people, file):
    request = openssl("req", "-new", "-key", people.bob.key, "-subj", "/CN=Bob")
    for part, words in ((request, "CERTIFICATE REQUEST"), (people.bob.key.read_bytes(), "private"),
                        (b"\1\2\3", "binary")):
        assert words in check_readers(file(people.receiving.pem + part), people.receiving)
    text = openssl("x509", "-in", people.bob.cert, "-text")
    assert check_readers(file(text), people.bob) == ""


@pytest.mark.parametrize("form", ["der", "pem"])
def test_a_bundle_gives_the_end_of_its_chain(people, file, form):
    assert "left out" in check_readers(file(bundle(form, people.ca, people.bob)), people.bob)


def sign(people, signer, file, *options):
    others = b"".join(pair.pem for pair in vars(people).values() if pair is not signer)
    return openssl(
        "cms", "-sign", "-signer", signer.cert, "-inkey", signer.key, "-certfile",
        file(others, "others"), *options, stdin=b"Content-Type: text/plain\n\nThis is not mine:\n" +
        people.signing.pem * (signer is people.bob) + people.bob.pem * (signer is not people.bob))


@pytest.mark.parametrize("options", ["-outform der", "-outform pem -keyid", "", "-nodetach",
                                     "-nodetach -stream -outform der", "-crlfeol"])
def test_a_signature_gives_its_signer_alone(people, file, options):
    for signer, reader in ((people.bob, people.bob), (people.signing, people.receiving)):
        notes = check_readers(file(sign(people, signer, file, *options.split())), reader)
        assert "not verified" in notes


@pytest.mark.parametrize("kind, tag", [("1.2.840.113549.1.9.16.2.11", 0xA0),
                                       ("1.3.6.1.4.1.311.16.4", 0x30)])
def test_a_signer_may_prefer_another_certificate(people, file, kind, tag):
    signature = parse(sign(people, people.bob, file, "-outform", "der"))
    _, serial, _, issuer, *_ = parse(people.receiving.der)[0]
    signature[1][0][-1][0][3].value.append(
        attribute(kind, Node(tag,
                             sequence(issuer, serial).value)))
    check_readers(file(bytes(signature)), people.receiving)


def test_a_signature_without_its_certificate_is_refused(people, file):
    signature = sign(people, people.bob, file, "-outform", "der", "-nocerts")
    assert "signer" in run("encrypt", "--to", file(signature), status=USAGE).error


def test_a_certificate_for_signing_gives_way(people, file):
    notes = check_readers(file(people.signing.pem + people.receiving.pem), people.receiving)
    assert "keyUsage" in notes
    assert "keyUsage" in check_readers(people.signing.cert, people.signing)
    check_readers(file(people.signing.pem + people.bob.pem), people.signing, people.bob)


def test_a_folder_leaves_out_the_issuer_of_the_others(people, keys, tmp_path):
    for pair in (*vars(people).values(), keys["rsa"]):
        shutil.copy(pair.cert, tmp_path)
    notes = check_readers(tmp_path, people.receiving, people.bob, keys["rsa"])
    assert "ca.crt: it issued another" in notes


@pytest.mark.parametrize("name, reader", [
    ("ada.p7b", "ada"), ("ada-pem.p7b", "ada"), ("smime.p7s", "ada"), ("signed-by-ada.eml", "ada"),
    ("ada.ldif", "ada"), ("sign-and-encrypt.pem", "enconly")])
def test_the_corpus_s_recipients(name, reader):
    if not REPORTED.exists():
        pytest.skip("the corpus is not there")
    message = encrypt("--to", REPORTED / "recipients" / name)
    assert decrypt(message, "--key", REPORTED / f"made-here/keys/{reader}.key") == PLAINTEXT
    refusal(DENIED, message, "--key", REPORTED / "made-here/keys/signonly.key")


def test_many_public_keys_with_one_twice(file):
    keys = [X25519PrivateKey.generate().public_key().public_bytes(
        Encoding.DER, PublicFormat.SubjectPublicKeyInfo) for _ in range(3000)]
    result = run("encrypt", "--to", file(b"".join(keys + keys[7:8])))
    assert "left out public key 3001 of 3001" in result.error
    assert len(inspect(result.stdout)["recipients"]) == 3000


def test_a_second_certificate_after_to_is_not_taken_for_the_input(people, file):
    words = ["encrypt", "--to", people.bob.cert]
    for second in (people.receiving.pem, people.receiving.der, bundle("der", people.receiving)):
        assert "put --to before it" in run(*words, file(second), stdin=b"data", status=USAGE).error
    assert subprocess.run([COMMAND, *words, people.receiving.cert], capture_output=True,
                          stdin=subprocess.DEVNULL).returncode == USAGE
    assert "--to of its own" in run(*words, people.ca.cert, people.ca.cert, status=USAGE).error
    for content in (people.bob.pem + people.bob.key.read_bytes(), b"Dear Bob,\n" + people.ca.pem,
                    b"name\0\0" + people.ca.pem, os.urandom(100)):
        assert run(*words, file(content)).error == ""
    assert run("encrypt", people.ca.cert, "--to", people.bob.cert).error == ""


@pytest.mark.parametrize("from_pipe", [False, True])
def test_openssl_smime_opens_the_profile_pkcs7(people, plain, from_pipe):
    message = run("encrypt", *([] if from_pipe else [plain]), "--profile", "pkcs7", "--to",
                  people.bob.cert, stdin=PLAINTEXT).stdout
    assert openssl("smime", "-decrypt", "-binary", "-inform", "der", "-inkey", people.bob.key,
                   "-recip", people.bob.cert, stdin=message) == PLAINTEXT
    assert inspect(message)["cipher"] == "aes-256-cbc"


def test_the_profile_pkcs7_refuses_what_its_readers_lack(people, keys):
    for options in (PASS, ["--to", keys["p256"].cert], ["--keyid"], ["--rsa", "oaep"],
                    ["--cipher", "aes-128-gcm"], ["--derive-cek"]):
        error = run("encrypt", "--profile", "pkcs7", "--to", people.bob.cert, *options,
                    status=USAGE).error
        assert "pkcs7" in error


def test_rewrap_keeps_to_pkcs7(people):
    change = ["rewrap", "--key", people.bob.key, "--add-to", people.receiving.cert]
    old = encrypt("--profile", "pkcs7", "--to", people.bob.cert)
    kept = run(*change, "--profile", "pkcs7", stdin=old)
    assert openssl("smime", "-decrypt", "-binary", "-inform", "der", "-inkey", people.receiving.key,
                   stdin=kept.stdout) == PLAINTEXT
