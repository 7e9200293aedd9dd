"""Keys and certificates as people have them, and recipients that use them."""

import base64

import pytest
from der import Envelope, Node, oid, parse, sequence
from harness import (DENIED, LIMIT, MALFORMED, PLAINTEXT, UNSUPPORTED, USAGE, decrypt, encrypt,
                     inspect, openssl, refusal, run)

RSA_KEM = "1.2.840.113549.1.9.16.3.14"


def encrypt_refusal(status, *arguments):
    return run("encrypt", *arguments, status=status).error


@pytest.mark.parametrize("name", ["rsa", "p384"])
def test_forms_of_a_private_key(keys, file, name):
    key, cert = keys[name].key.read_bytes(), keys[name].cert.read_bytes()
    message = encrypt("--to", keys[name].cert)
    commands = [
        "pkey -traditional", "pkey -outform der", "pkcs8 -topk8 -nocrypt -outform der",
        "pkcs8 -topk8 -passout pass:phrase", "pkcs8 -topk8 -scrypt -passout pass:phrase",
        "pkcs8 -topk8 -outform der -v2 des3 -passout pass:phrase",
    ]
    forms = [openssl(*command.split(), stdin=key) for command in commands]
    chain = keys["other"].cert.read_bytes()
    forms += [b"Bag Attributes\n" + key + b"text\n" + cert, chain + cert + key,
              key.decode().replace("\n", "\r\n").encode("utf-16"), base64.encodebytes(forms[1])]
    for form in forms:
        assert decrypt(message, "--key", file(form), "--key-pass", "pass:phrase") == PLAINTEXT


@pytest.mark.parametrize("name", ["rsa", "p521"])
def test_forms_of_a_public_key(keys, file, name):
    key, cert = keys[name].key.read_bytes(), keys[name].cert.read_bytes()
    special = "rsa -RSAPublicKey_out" if name == "rsa" else "ec -pubout -conv_form compressed"
    commands = ["pkey -pubout", "pkey -pubout -outform der", special]
    forms = [openssl(*command.split(), stdin=key) for command in commands]
    for form in [*forms, openssl("x509", "-outform", "der", stdin=cert), key + cert]:
        message = encrypt("--to", file(form))
        assert decrypt(message, "--key", keys[name].key, "--cert", keys[name].cert) == PLAINTEXT


def test_an_encrypted_key_needs_its_passphrase(keys, file, sealed):
    key = file(openssl("pkcs8", "-topk8", "-passout", "pass:phrase", "-in", keys["p256"].key))
    assert "--key-pass" in refusal(DENIED, sealed, "--key", key)
    assert "passphrase" in refusal(DENIED, sealed, "--key", key, "--key-pass", "pass:wrong")
    assert "--max-iterations" in refusal(LIMIT, sealed, "--key", key, "--key-pass", "pass:phrase",
                                         "--max-iterations", "10")


@pytest.mark.parametrize("command, words", [
    ("genpkey -algorithm ed25519", "ed25519"),
    ("ecparam -genkey -name secp224k1", "secp224k1"),
    ("ecparam -genkey -name sect283k1", "sect283k1"),
    ("ecparam -genkey -name brainpoolP320t1", "brainpoolP320t1"),
    ("ecparam -genkey -name secp224k1 -param_enc explicit", "no named curve"),
])
def test_keys_that_are_refused_by_name(keys, file, sealed, command, words):
    key = file(openssl(*command.split(), stdin=keys["rsa"].key.read_bytes()))
    assert words in refusal(UNSUPPORTED, sealed, "--key", key)


def test_the_wrong_kind_of_file(keys, file, sealed):
    assert "a certificate" in refusal(USAGE, sealed, "--key", keys["rsa"].cert)
    assert "a private key" in encrypt_refusal(USAGE, "--to", keys["rsa"].key)
    assert "PEM or DER" in refusal(MALFORMED, sealed, "--key", file(b"nonsense"))
    numbers = parse(openssl("rsa", "-traditional", "-outform", "der", "-in", keys["rsa"].key))
    numbers[4] = numbers[5]
    assert "belong together" in refusal(MALFORMED, sealed, "--key", file(bytes(numbers)))


def test_a_certificate_picks_the_recipient(keys, file):
    message = encrypt("--to", keys["other"].cert, "--to", keys["rsa"].cert)
    key = ["--key", keys["rsa"].key]
    assert decrypt(message, *key) == decrypt(message, "--cert", keys["rsa"].cert, *key) == PLAINTEXT
    assert "does not belong" in refusal(DENIED, message, *key, "--cert", keys["other"].cert)
    renewed = file(openssl("req", "-x509", "-key", keys["rsa"].key, "-subj", "/CN=renewed"))
    assert "no recipient matches" in refusal(DENIED, message, *key, "--cert", renewed)


def test_names_match_across_string_types_and_case(keys):
    envelope = Envelope(encrypt("--to", keys["rsa"].cert))
    envelope.recipients[0][1][0][0][0][1] = Node(0x1E, "RSA".encode("utf-16-be"))
    pair = ["--key", keys["rsa"].key, "--cert", keys["rsa"].cert]
    assert decrypt(bytes(envelope), *pair) == PLAINTEXT


def test_ten_thousand_recipients(keys):
    folder = keys["rsa"].cert.parent
    message = run("encrypt", *["--to", "other.crt"] * 9999, "--to", "rsa.crt", stdin=PLAINTEXT,
                  cwd=folder).stdout
    assert len(inspect(message)["recipients"]) == 10_000
    assert decrypt(message, "--key", keys["rsa"].key, "--cert", keys["rsa"].cert) == PLAINTEXT


def test_rsa_kem_fails_in_one_way(keys):
    message = encrypt("--to", keys["rsa"].cert, "--rsa", "kem")
    good = Envelope(message).recipients[0][3].value
    errors = set()
    for bad in (b"", good[:100], good[:256], good[:-1], b"\xff" * 256 + good[256:],
                bytes(256) + good[256:], good[:-1] + bytes([good[-1] ^ 1])):
        envelope = Envelope(message)
        envelope.recipients[0][3].value = bad
        errors.add(refusal(DENIED, bytes(envelope), "--key", keys["rsa"].key))
    assert len(errors) == 1


@pytest.mark.parametrize("name, in_content", [("rsa-pkcs1", -17), ("rsa-pkcs1-gcm", -1)])
def test_bad_pkcs1_padding_looks_like_bad_content(suite, name, in_content):
    errors = set()
    for place in (200, in_content, None):
        message = bytearray(suite.message(name))
        if place:
            message[place] ^= 0x40
        else:
            envelope = Envelope(bytes(message))
            envelope.recipients[0][3].value = b"\xff" * 256
            message = bytes(envelope)
        result = run("decrypt", "--key", suite.folder / "rsa.pem", stdin=message, status=DENIED)
        errors.add((result.stdout, result.error))
    assert len(errors) == 1


def test_keys_labelled_id_rsa_kem(keys, file):
    certificate = parse(openssl("x509", "-outform", "der", "-in", keys["rsa"].cert))
    certificate[0][6][0] = sequence(oid(RSA_KEM))
    key = parse(openssl("pkcs8", "-topk8", "-nocrypt", "-outform", "der", "-in", keys["rsa"].key))
    key[1] = sequence(oid(RSA_KEM))
    cert_path, key_path = file(bytes(certificate), "cert"), file(bytes(key), "key")
    message = encrypt("--to", cert_path)
    assert inspect(message)["recipients"][0]["algorithm"] == "rsa-kem"
    assert decrypt(message, "--key", key_path, "--cert", cert_path) == PLAINTEXT
    assert "RSA-KEM only" in encrypt_refusal(USAGE, "--to", cert_path, "--rsa", "oaep")


def test_key_usage(keys, file):
    signing = ["req", "-x509", "-subj", "/CN=x", "-addext", "keyUsage=digitalSignature", "-key"]
    cert = file(openssl(*signing, keys["rsa"].key))
    assert "keyEncipherment" in encrypt_refusal(USAGE, "--to", cert, "--rsa", "kem")
    assert "keyEncipherment" in run("encrypt", "--to", cert).error
    assert "keyAgreement" in run("encrypt", "--to", file(openssl(*signing, keys["p256"].key))).error


def test_small_rsa_keys(file):
    def public(bits):
        return file(openssl("pkey", "-pubout", stdin=openssl("genrsa", bits)))

    assert "too weak" in encrypt_refusal(USAGE, "--to", public(768))
    assert "weak" in run("encrypt", "--to", public(1024)).error
    assert "too small" in encrypt_refusal(USAGE, "--to", public(1024), "--oaep-hash", "sha512")


def test_a_point_off_the_curve_is_refused(keys):
    envelope = Envelope(encrypt("--to", keys["p256"].cert))
    point = envelope.recipients[0][1][0][1]
    point.value = point.value[:-1] + bytes([point.value[-1] ^ 1])
    assert "on its curve" in refusal(MALFORMED, bytes(envelope), "--key", keys["p256"].key)


def test_one_agreement_with_several_keys(keys):
    envelope = Envelope(encrypt("--to", keys["p256"].cert))
    slots = envelope.recipients[0][3]
    slots.value[:0] = [sequence(slots[0][0], Node(4, bytes(size))) for size in (3, 40)]
    key = ["--key", keys["p256"].key]
    assert decrypt(bytes(envelope), *key) == PLAINTEXT
    result = run("rewrap", *key, "--replace", "--add-to", keys["rsa"].cert, stdin=bytes(envelope))
    assert [each.raw for each in Envelope(result.stdout).recipients[1][3].value] == [
        bytes(each) for each in slots.value[:2]]


@pytest.mark.parametrize("curve", ["secp224r1", "secp256k1"])
def test_curves_that_are_only_read(tmp_path, curve):
    key, cert = tmp_path / "key", tmp_path / "cert"
    openssl("req", "-x509", "-nodes", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:" + curve,
            "-subj", "/CN=a", "-keyout", key, "-out", cert)
    message = openssl("cms", "-encrypt", "-binary", "-aes128", cert, stdin=PLAINTEXT)
    assert decrypt(message, "--key", key) == PLAINTEXT
    assert "only read" in run("encrypt", "--to", cert, status=UNSUPPORTED).error
