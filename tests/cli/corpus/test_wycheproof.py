"""Project Wycheproof's vectors, on both engines; and the two codecs on the corpus."""

import json

import pytest
from harness import BUILD, CORPUS, corpus_rows, has, needs, tool


@pytest.fixture(params=["mbedtls", "nettle"])
def engine(request):
    if request.param == "nettle" and not has("Nettle"):
        pytest.skip("this build has no Nettle")
    return request.param


def vectors(name, keep=lambda test: True):
    path = CORPUS / "wycheproof" / f"{name}_test.json"
    if not path.exists():
        pytest.skip("the corpus is not there")
    groups = json.loads(path.read_text())["testGroups"]
    tests = [test for group in groups for test in group["tests"] if keep(test)]
    assert len(tests) >= 20
    return tests


def probe(words, rows):
    def field(value):
        return f"{value:08x}" if isinstance(value, int) else value

    lines = "".join(",".join(map(field, row)) + "\n" for row in rows)
    return tool(BUILD / "tests/probe", *words, stdin=lines.encode()).decode().splitlines()


def check(words, tests, inputs, output):
    answers = probe(words, [[test[name] for name in inputs] for test in tests])
    assert answers == [test[output] if test["result"] == "valid" else "refused" for test in tests]


@pytest.mark.parametrize("digest", ["sha1", "sha224", "sha256", "sha384", "sha512"])
def test_pbkdf2(engine, digest):
    # RFC 6070's one vector of 16 million iterations adds nothing but time.
    tests = vectors(f"pbkdf2_hmac{digest}", lambda test: test["iterationCount"] < 1_000_000)
    check([engine, "pbkdf2", digest], tests, ["password", "salt", "iterationCount", "dkLen"], "dk")


@pytest.mark.parametrize("aad", ["first", "late"])
def test_gcm(engine, aad):
    # An empty nonce is refused before it reaches an engine.
    tests = vectors("aes_gcm", lambda test: test["iv"])
    check([engine, "aead", aad], tests, ["key", "iv", "aad", "ct", "tag"], "msg")


def test_ccm():
    needs("Nettle")
    # Other sizes of nonce and tag are refused before they reach an engine.
    tests = vectors("aes_ccm", lambda test: 14 <= len(test["iv"]) <= 26
                    and len(test["tag"]) in range(8, 33, 4))
    check(["nettle", "aead", "ccm"], tests, ["key", "iv", "aad", "ct", "tag"], "msg")


def test_chacha20_poly1305(engine):
    tests = vectors("chacha20_poly1305", lambda test: len(test["iv"]) == 24)
    check([engine, "aead", "chacha"], tests, ["key", "iv", "aad", "ct", "tag"], "msg")


def test_x25519():
    tests = [{**test, "result": "valid" if int(test["shared"], 16) else "invalid"}
             for test in vectors("x25519")]
    check(["mbedtls", "x25519", "-"], tests, ["private", "public"], "shared")


@pytest.mark.parametrize("size", [512, 768, 1024])
def test_ml_kem(size):
    needs("libfips203")
    check(["mbedtls", "ml-kem", f"ml-kem-{size}"], vectors(f"mlkem_{size}"), ["seed", "c"], "K")


def test_aes_cbc(engine):
    check([engine, "cbc", "aes"], vectors("aes_cbc_pkcs5"), ["key", "iv", "ct"], "msg")


def test_camellia_cbc():
    check(["mbedtls", "cbc", "camellia"], vectors("camellia_cbc_pkcs5"), ["key", "iv", "ct"], "msg")


@pytest.mark.parametrize("cipher", ["aes", "camellia"])
def test_key_wrap(cipher):
    # No CEK is longer than 255 bytes.
    tests = vectors(f"{cipher}_wrap", lambda test: len(test["msg"]) <= 2 * 255)
    check(["mbedtls", "unwrap", cipher], tests, ["key", "ct"], "msg")
    valid = [test for test in tests if test["result"] == "valid"]
    check(["mbedtls", "wrap", cipher], valid, ["key", "msg"], "ct")


def test_hkdf():
    tests = vectors("hkdf_sha256")
    check(["mbedtls", "hkdf", "sha256"], tests, ["ikm", "info", "size", "salt"], "okm")


def agreements(messages):
    return probe(["mbedtls", "codecs", "-"], [[message.hex()] for message in messages])


@pytest.mark.parametrize("row", corpus_rows(lambda row: "pwri" in row["recipients"]))
def test_codecs_agree_on_the_corpus(row):
    [answer] = agreements([(CORPUS / row["path"]).read_bytes()])
    assert set(bytes.fromhex(answer)) == {1}


def test_codecs_agree_on_the_suite(suite):
    unreadable = ("encoding", "no-recipients", "recipient-tag")
    names = [name for name, case in suite.cases.items()
             if "password" in case and case.get("rule") not in unreadable]
    assert agreements(map(suite.message, names)) == [
        "01" * (2 if name.endswith("-password-recipient") else 1) for name in names]
