"""PKCS #12 files, and old or unusual keys, as OpenSSL, NSS and Java write them."""

import pytest
from der import Node, parse
from harness import (DENIED, LIMIT, PLAINTEXT, UNSUPPORTED, decrypt, encrypt, inspect, needs,
                     openssl,
                     refusal, run, tool)

LEGACY = ["-provider", "legacy", "-provider", "default"]


@pytest.fixture
def p12(keys, file):
    def export(*options, password="phrase", name="rsa"):
        return file(openssl("pkcs12", "-export", *LEGACY, "-in", keys[name].cert, "-inkey",
                            keys[name].key,
                            "-passout", f"pass:{password}", *options), "key.p12")
    return export


@pytest.fixture(scope="module")
def message(keys):
    return encrypt("--to", keys["other"].cert, "--to", keys["rsa"].cert)


@pytest.mark.parametrize("options", [
    "", "-legacy", "-nomac", "-nomaciter -noiter", "-macalg sha512 -keypbe camellia-128-cbc",
    "-keypbe NONE -certpbe NONE", "-macalg md5 -keypbe PBE-MD5-DES -certpbe PBE-SHA1-RC2-64",
    *(f"-keypbe PBE-SHA1-{name} -certpbe PBE-SHA1-{name}"
      for name in ("RC4-128", "RC4-40", "3DES", "2DES", "RC2-128", "RC2-40")),
])
@pytest.mark.parametrize("password", ["", "Grüße \U0001f511" + " long" * 30])
def test_what_openssl_exports(p12, message, options, password):
    if "RC" in options or "legacy" in options:
        needs("Nettle")
    path = p12(*options.split(), password=password)
    given = ["--key-pass", f"pass:{password}"] if password else []
    result = run("decrypt", "--key", path, *given, "--cert", path, stdin=message)
    assert (result.stdout, result.error) == (PLAINTEXT, "")


def test_what_nss_and_java_export(p12, message, tmp_path):
    needs("Nettle")
    database, path = f"sql:{tmp_path}", p12("-name", "ada")
    tool("certutil", "-N", "-d", database, "--empty-password")
    tool("pk12util", "-i", path, "-d", database, "-W", "phrase")
    tool("pk12util", "-o", tmp_path / "nss.p12", "-n", "ada", "-d", database, "-W", "phrase")
    tool("keytool", "-importkeystore", "-srckeystore", path, "-srcstorepass", "phrase",
         "-destkeystore", tmp_path / "java.p12", "-deststorepass", "phrase")
    for name in ("nss.p12", "java.p12"):
        assert decrypt(message, "--key", tmp_path / name, "--key-pass", "pass:phrase") == PLAINTEXT


def test_a_chain_gives_its_owner(keys, p12):
    path = p12("-certfile", keys["other"].cert, name="p256")
    message = run("encrypt", "--to", path, "--key-pass", "pass:phrase", stdin=PLAINTEXT).stdout
    assert "CN=p256, O=Example" in str(inspect(message)["recipients"])
    assert "--key-pass" in run("encrypt", "--to", path, status=DENIED).error


@pytest.mark.parametrize("options", [[], ["-nomac"]])
def test_a_wrong_password_and_the_limit(p12, message, options):
    key = ["--key", p12(*options)]
    assert "wrong password" in refusal(DENIED, message, *key, "--key-pass", "pass:other")
    assert "--key-pass" in refusal(DENIED, message, *key)
    assert "--max-iterations" in refusal(LIMIT, message, *key, "--key-pass", "pass:phrase",
                                         "--max-iterations", "2047")


def test_a_change_breaks_the_mac(p12, message, file):
    data = bytearray(p12("-certpbe", "NONE").read_bytes())
    data[400] ^= 1
    assert "PKCS #12" in refusal(DENIED, message, "--key", file(data), "--key-pass", "pass:phrase")


@pytest.mark.parametrize("command", [
    *(f"pkey -traditional -{name}" for name in ("aes128", "aes256", "des3", "des", "camellia192")),
    *(f"pkcs8 -topk8 -v1 PBE-{name}" for name in ("MD5-DES", "SHA1-DES", "SHA1-3DES", "SHA1-2DES")),
])
def test_old_encryptions_of_a_key(keys, message, file, command):
    pem = openssl(*command.split(), *LEGACY, "-passout", "pass:phrase", "-in", keys["rsa"].key)
    for form in (pem, pem.replace(b"\n", b"\r\n"), pem.decode().encode("utf-16")):
        assert decrypt(message, "--key", file(form), "--key-pass", "pass:phrase") == PLAINTEXT
    assert "wrong password" in refusal(DENIED, message, "--key", file(pem), "--key-pass", "pass:no")


@pytest.mark.parametrize("curve", ["prime256v1", "secp521r1", "brainpoolP256r1", "brainpoolP384r1",
                                   "brainpoolP512r1"])
@pytest.mark.parametrize("form", ["named_curve uncompressed", "explicit compressed"])
def test_curves_both_ways(file, curve, form):
    encoding, points = form.split()
    key = file(openssl("ecparam", "-genkey", "-name", curve, "-param_enc", encoding, "-conv_form",
                       points), "key")
    cert = file(openssl("req", "-x509", "-key", key, "-subj", "/CN=x"), "cert")
    assert openssl("cms", "-decrypt", "-binary", "-inform", "der", "-inkey", key,
                   stdin=encrypt("--to", cert)) == PLAINTEXT
    theirs = openssl("cms", "-encrypt", "-binary", "-aes256", cert, stdin=PLAINTEXT)
    assert decrypt(theirs, "--key", key, "--cert", cert) == PLAINTEXT


def test_a_key_on_another_curve_of_the_same_size_is_just_wrong(keys, file):
    key = file(openssl("ecparam", "-genkey", "-name", "brainpoolP256r1"))
    assert "wrong" in refusal(DENIED, encrypt("--to", keys["p256"].cert), "--key", key)


def test_explicit_parameters_with_another_generator_are_refused(file, message):
    key = parse(openssl("ecparam", "-genkey", "-noout", "-name", "prime256v1", "-param_enc",
                        "explicit",
                        "-outform", "der"))
    key[2][0][3] = Node(4, key[3][0].value[1:])
    assert "no named curve" in refusal(UNSUPPORTED, message, "--key", file(bytes(key)))


@pytest.mark.parametrize("padding", [[], ["-keyopt", "rsa_padding_mode:oaep"]])
def test_rsa_with_three_primes(file, padding):
    key = file(openssl("genrsa", "-primes", "3", "2048"), "key")
    cert = file(openssl("req", "-x509", "-key", key, "-subj", "/CN=x"), "cert")
    theirs = openssl("cms", "-encrypt", "-binary", "-aes256", "-recip", cert, *padding,
                     stdin=PLAINTEXT)
    assert decrypt(theirs, "--key", key) == PLAINTEXT


@pytest.mark.parametrize(
    "digest", ["sha3-224", "sha3-256", "sha3-384", "sha3-512", "sha512-224", "sha512-256", "md5"])
def test_other_hashes_in_key_files(keys, file, digest):
    needs("Nettle")
    pair, secret = keys["p256"], ["-passout", "pass:pin"]
    files = [
        openssl("pkcs12", "-export", "-inkey", pair.key, "-in", pair.cert, "-macalg", digest,
                *secret)
    ]
    if not digest.startswith("sha3"):  # OpenSSL 3.0 has no such PRF
        files.append(
            openssl("pkcs8", "-topk8", "-in", pair.key, "-v2", "aes-128-cbc", "-v2prf",
                    "hmacWith" + digest.upper(), *secret))
    for each in files:
        assert decrypt(encrypt("--to", pair.cert), "--key", file(each), "--key-pass",
                       "pass:pin") == PLAINTEXT
