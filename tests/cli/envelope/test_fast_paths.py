"""Large content, threads and private keys take other code than small cases do."""
import os

import pytest
from der import integer, parse
from reference_writer import auth_enveloped, password_recipient, with_long_lengths

from harness import DENIED, PASS, PLAINTEXT, QUICK, decrypt, encrypt, inspect, openssl, run

LARGE = os.urandom((5 << 20) + 7)


@pytest.mark.parametrize("form", [{}, {"has_attributes": True}, {"nonce_size": 16},
                                  {"tag_size": 12}], ids=str)
@pytest.mark.parametrize("threads", [1, 2])
def test_large_gcm_content_is_verified_before_it_reaches_a_pipe(form, threads):
    message = with_long_lengths(
        auth_enveloped(LARGE, lambda cek: password_recipient(cek, "secret"), **form))
    assert decrypt(message, *PASS, "--threads", threads) == LARGE
    for at in (1000, len(message) - 100, len(message) - 1):
        changed = message[:at] + bytes([message[at] ^ 1]) + message[at + 1:]
        result = run("decrypt", *PASS, "--threads", threads, stdin=changed, status=DENIED)
        assert result.stdout == b""


@pytest.mark.parametrize("cipher", ["aes-128-gcm", "aes-192-gcm", "chacha20-poly1305"])
@pytest.mark.parametrize("size", [(256 << 10) - 1, 256 << 10, len(LARGE)])
def test_the_engines_read_each_other(cipher, size):
    for writer, reader in (("auto", "mbedtls"), ("mbedtls", "auto")):
        message = encrypt(*QUICK, "--cipher", cipher, "--engine", writer, plaintext=LARGE[:size])
        assert decrypt(message, *PASS, "--engine", reader) == LARGE[:size]


@pytest.mark.parametrize("prf", ["sha1", "sha224", "sha384", "sha512"])
def test_openssl_derives_the_same_key_from_many_iterations(prf):
    message = encrypt(*PASS, "--iterations", 50000, "--prf", prf, "--threads", 2)
    assert openssl("cms", "-decrypt", "-binary", "-inform", "der", "-pwri_password", "secret",
                   stdin=message) == PLAINTEXT


@pytest.mark.parametrize("threads", [2, 3, 16])
def test_recipients_made_on_threads_are_all_there(keys, threads):
    message = encrypt(*(f"--to={pair.cert}" for pair in keys.values()), "--threads", threads)
    assert len(inspect(message)["recipients"]) == len(keys)
    for pair in keys.values():
        assert openssl("cms", "-decrypt", "-binary", "-inform", "der", "-inkey", pair.key,
                       "-recip", pair.cert, stdin=message) == PLAINTEXT


def test_an_rsa_key_whose_derived_numbers_are_wrong_still_works(keys, file):
    key = parse(openssl("rsa", "-in", keys["rsa"].key, "-traditional", "-outform", "der"))
    key.value[6:] = [integer(1), integer(0), integer(5)]
    assert decrypt(encrypt("--to", keys["rsa"].cert), "--key", file(bytes(key))) == PLAINTEXT
