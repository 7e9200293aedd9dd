"""Writing every form of RFC 3211, its draft and RFC 5990; and algorithms that need a library."""

import base64
import os
import re
import subprocess

import pytest

from der import Envelope, Node, octets, oid, parse, sequence
from harness import (COMMAND, DENIED, MALFORMED, PASS, PLAINTEXT, QUICK, ROOT, UNSUPPORTED, USAGE,
                     corpus_rows, decrypt, encrypt, findings, has, inspect, needs, openssl,
                     refusal, run, unsanitized)

LEGACY = {"des-cbc": [], "rc2-cbc": ["Nettle"], "rc2-40-cbc": ["Nettle"],
          "rc2-128-64-cbc": ["Nettle"], "cast5-cbc": ["Nettle"], "blowfish-cbc": ["Nettle"],
          "idea-cbc": ["libgcrypt"], "rc5-cbc": ["LibTomCrypt"], "skipjack-cbc": ["LibTomCrypt"]}


def errors(message):
    return {each["rule"] for each in findings(message) if each["severity"] == "error"}


@pytest.mark.parametrize("option", ["--cipher", "--kek-cipher"])
@pytest.mark.parametrize("cipher", LEGACY)
def test_an_old_cipher_needs_the_option_and_its_library(cipher, option):
    assert "--allow-legacy" in run("encrypt", *QUICK, option, cipher, status=USAGE).error
    arguments = [*QUICK, option, cipher, "--allow-legacy"]
    for library in LEGACY[cipher]:
        if not has(library):
            assert library in run("encrypt", *arguments, status=UNSUPPORTED).error
            return
    message = encrypt(*arguments)
    report = inspect(message)
    stated = report["cipher"] if option == "--cipher" else report["recipients"][0]["kek_cipher"]
    assert stated == re.sub(r"-\d+", "", cipher)
    assert decrypt(message, *PASS) == PLAINTEXT and not errors(message)


@pytest.mark.parametrize("form, dotted, broken", [
    ("rfc3211", "1.2.840.113549.1.9.16.3.9", set()),
    ("draft", "2.16.840.1.101.3.4.1.42", {"pwri-kek-missing"}),
    ("aes-wrap", "2.16.840.1.101.3.4.1.45", set()),
])
def test_the_three_forms_of_a_password_recipient(form, dotted, broken):
    message = encrypt(*QUICK, "--pwri", form, "--allow-legacy")
    version, _, (identifier, *_), _ = Envelope(message).recipients[0]
    assert (int(version), identifier.value) == (0, oid(dotted).value)
    assert decrypt(message, *PASS) == PLAINTEXT and errors(message) == broken


def test_the_aes_wrap_is_as_strong_as_the_cek():
    message = encrypt(*QUICK, "--pwri", "aes-wrap", "--cipher", "aes-128-gcm")
    assert inspect(message)["recipients"][0]["kek_cipher"] == "aes-128-wrap"


def capability(kdf, wrap):
    return run("capability", "--kem-kdf", kdf, "--wrap", wrap).stdout


def test_a_capability_is_that_of_rfc_5990_b_4_and_is_read_back():
    assert run("capability").stdout == bytes.fromhex(
        "3047060b2a864886f70d010910030e30383029060728818c71020204301e3019060a2b8105108648092c0102"
        "300b0609608648016503040201020110300b0609608648016503040105")
    report = inspect(capability("kdf2-sha1", "camellia-192"))
    assert [report[key] for key in ("container", "kdf", "kdf_hash", "key_length", "kek_cipher")] \
        == ["SMIMECapability", "kdf2", "sha1", 24, "camellia-192-wrap"]


@pytest.mark.parametrize("where", ["extension", "key"])
def test_what_a_certificate_announces_is_the_default(keys, file, where):
    announced = capability("kdf2-sha384", "camellia-256")
    extension = "1.2.840.113549.1.9.15=DER:" + bytes(sequence(parse(announced))).hex()
    certificate = parse(openssl("req", "-x509", "-key", keys["rsa"].key, "-subj", "/CN=x",
                                "-outform",
                                "der", *(["-addext", extension] if where == "extension" else [])))
    if where == "key":
        certificate[0][6][0] = parse(announced)
    for options, wrap in ([], "camellia-256-wrap"), (["--wrap", "aes-256"], "aes-256-wrap"):
        message = encrypt("--to", file(bytes(certificate)), "--rsa", "kem", *options)
        [recipient] = inspect(message)["recipients"]
        assert [recipient[key] for key in ("kdf", "kdf_hash", "kek_cipher")] == ["kdf2", "sha384",
                                                                                 wrap]
        assert decrypt(message, "--key", keys["rsa"].key) == PLAINTEXT


def test_z_is_new_for_each_recipient(keys):
    message = encrypt("--rsa", "kem", *["--to", keys["rsa"].cert] * 2)
    assert len({recipient[3].value[:256] for recipient in Envelope(message).recipients}) == 2


def test_a_derived_cek_cannot_be_used_with_another_cipher():
    envelope = Envelope(encrypt(*QUICK, "--derive-cek"))
    assert inspect(bytes(envelope))["cek_derivation"] == "cek-hkdf-sha256"
    envelope.content_info[1] = envelope.content_info[1][1]
    assert "authentication tag" in refusal(DENIED, bytes(envelope), *PASS)


def test_chacha_releases_nothing_unverified():
    message = bytearray(encrypt(*QUICK, "--cipher", "chacha20-poly1305", plaintext=bytes(3 << 20)))
    assert decrypt(message, *PASS) == bytes(3 << 20)
    message[1000] ^= 1
    assert run("decrypt", *PASS, stdin=message, status=DENIED).stdout == b""


@pytest.mark.parametrize("name, size", [("x25519", 32), ("x448", 56)])
def test_a_point_of_small_order_is_refused(suite, name, size):
    envelope = Envelope(suite.message(f"{name}-sha256"))
    envelope.recipients[0][1][0][1] = Node(3, b"\0\1" + bytes(size - 1))
    assert "small order" in refusal(MALFORMED, bytes(envelope), "--key",
                                    suite.folder / f"{name}.pem")


def test_a_diffie_hellman_value_outside_the_group_is_refused(suite):
    name = next(name for name, case in suite.cases.items() if case.get("key") == "dh.pem")
    for value in (b"\1", b"\3"):
        envelope = Envelope(suite.message(name))
        envelope.recipients[0][1][0][1] = Node(3, b"\0" + bytes(Node(2, value)))
        assert "group" in refusal(MALFORMED, bytes(envelope), "--key", suite.folder / "dh.pem")


def test_ml_kem_needs_no_option_but_needs_its_library(file):
    if has("libfips203"):
        # An expanded key holds its public key, after 768 bytes and before two hashes.
        rows = corpus_rows(lambda row: "512-expanded" in row["secret"], "next")
        row = rows[0].values[0] or pytest.skip("the corpus is not there")
        key = row["folder"] / row["secret"]
        _, algorithm, private = parse(base64.b64decode(key.read_text().split("-----")[2]))
        public = sequence(algorithm, Node(3, b"\0" + parse(private.value).value[768:-64]))
        message = encrypt("--to", file(bytes(public)))
        assert inspect(message)["recipients"][0]["algorithm"] == "ml-kem-512"
        assert decrypt(message, "--key", key) == PLAINTEXT and not errors(message)
    else:
        key = sequence(Node(2, b"\0"), sequence(oid("2.16.840.1.101.3.4.4.2")), octets(bytes(64)))
        assert re.search("ml-kem-768 .* needs .*libfips203-0",
                         refusal(UNSUPPORTED, b"", "--key", file(bytes(key))))


@unsanitized
def test_a_library_is_loaded_only_when_it_is_needed(sealed):
    needs("LibTomCrypt")

    def loaded(message):
        return subprocess.run([COMMAND, "decrypt", *PASS], input=message, capture_output=True,
                              env={**os.environ, "LD_DEBUG": "files"}).stderr

    assert not re.search(b"tomcrypt|gcrypt|fips203|p11-kit|jansson", loaded(sealed))
    assert b"tomcrypt" in loaded(encrypt(*QUICK, "--cipher", "rc5", "--allow-legacy"))


def test_each_test_that_the_requirements_page_names_exists():
    named = re.findall(r"`([\w/]+\.(?:py|c))(?:::(\w+))?`",
                       (ROOT / "tests/REQUIREMENTS.md").read_text())
    assert len(named) > 25
    for path, name in named:
        text = (ROOT / "tests" / path).read_text()
        assert not name or re.search(rf"(def |Test\(\w+, ){name}[()]", text), name
