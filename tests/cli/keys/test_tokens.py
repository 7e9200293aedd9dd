"""Keys in a PKCS #11 token."""

import functools

import pytest
from harness import DENIED, PLAINTEXT, SYSTEM, UNSUPPORTED, USAGE, decrypt, encrypt, openssl, run
from tokens import KEK, PIN, Token, uri


def runner(token):
    return functools.partial(run, env=token.environment)


@pytest.fixture(scope="module")
def use(keys, tmp_path_factory):
    return runner(Token(tmp_path_factory.mktemp("token"), keys))


@pytest.mark.parametrize("name, options", [
    ("rsa", ""), ("rsa", "--oaep-hash sha512 --oaep-label 01"), ("rsa", "--rsa kem"),
    ("rsa", "--rsa kemri"), ("rsa", "--rsa pkcs1"), ("p256", ""), ("p521", "--ukm 01"),
])
def test_a_private_key(keys, use, name, options):
    message = encrypt("--to", keys[name].cert, *options.split())
    for path, cert in ((f"token=t;object={name}", ["--cert", keys[name].cert]), ("token=t", [])):
        assert use("decrypt", "--key", uri(path), *PIN, *cert, stdin=message).stdout == PLAINTEXT
    use("decrypt", "--key", uri("token=t;object=other"), *PIN, stdin=message, status=DENIED)


def test_a_kek_both_ways(use):
    inside, outside = ["--kek", uri("token=t;object=k"), *PIN], ["--kek", "hex:" + KEK.hex()]
    assert decrypt(use("encrypt", *inside, stdin=PLAINTEXT).stdout, *outside) == PLAINTEXT
    theirs = openssl("cms", "-encrypt", "-binary", "-aes256", "-secretkey", KEK.hex(),
                     "-secretkeyid", "01",
                     stdin=PLAINTEXT)
    for message in (encrypt(*outside), theirs):
        assert use("decrypt", *inside, stdin=message).stdout == PLAINTEXT


def test_a_token_without_raw_rsa(keys, tmp_path):
    use = runner(Token(tmp_path, keys, "CKM_RSA_PKCS_OAEP,CKM_RSA_PKCS"))
    key = ["--key", uri("token=t;object=rsa"), *PIN]
    for options in (["--oaep-hash", "sha1"], ["--rsa", "pkcs1"]):
        assert use("decrypt", *key,
                   stdin=encrypt("--to", keys["rsa"].cert, *options)).stdout == PLAINTEXT
    message = encrypt("--to", keys["rsa"].cert, "--rsa", "kem")
    assert "raw RSA" in use("decrypt", *key, stdin=message, status=UNSUPPORTED).error


def test_a_pin_is_not_tried_on_several_tokens(keys, tmp_path, sealed):
    token = Token(tmp_path, {})
    token.add_token("u")
    result = runner(token)("decrypt", "--kek", uri("object=k"), *PIN, stdin=sealed, status=USAGE)
    assert "2 tokens match" in result.error


@pytest.mark.parametrize("arguments, status, words", [
    ([uri("token=t")], DENIED, "--key-pass"),
    ([uri("token=t"), "--key-pass", "pass:9876"], DENIED, "PIN is wrong"),
    ([uri("token=t") + "&pin-value=9876"], DENIED, "PIN is wrong"),
    ([uri("token=t;pin-value=9876"), *PIN], USAGE, "twice"),
    ([uri("token=none"), *PIN], USAGE, "no token"),
    ([uri("token=t;object=none"), *PIN], USAGE, "no private key"),
    ([uri("token=t;objcet=rsa"), *PIN], USAGE, "attribute"),
    (["pkcs11:token=t?module-path=/dev/null", *PIN], SYSTEM, "module"),
])
def test_refusals_say_one_thing_and_keep_the_pin_secret(use, sealed, arguments, status, words):
    error = use("decrypt", "--key", *arguments, stdin=sealed, status=status).error
    assert words in error and "9876" not in error and error.count("\n") == 1


@pytest.mark.parametrize("name", ["rsa", "p256"])
def test_a_key_in_a_token_is_encrypted_to(keys, use, name):
    for path, pin in ((f"token=t;object={name}", []), (f"object={name};type=private", PIN)):
        message = use("encrypt", "--to", uri(path), *pin, stdin=PLAINTEXT).stdout
        assert openssl("cms", "-decrypt", "-binary", "-inform", "der", "-inkey", keys[name].key,
                       "-recip", keys[name].cert, stdin=message) == PLAINTEXT
    assert "matches" in use("encrypt", "--to", uri("object=none"), *PIN, status=USAGE).error
