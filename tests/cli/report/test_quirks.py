"""What real writers send against the specifications, and EncryptedData."""

import pytest
from harness import (CORPUS, DENIED, PASS, PLAINTEXT, QUICK, UNSUPPORTED, USAGE, decrypt, encrypt,
                     findings,
                     inspect, needs, openssl, refusal, run)

QUIRKS = {
    "apple-key-agreement": "field/made-here/apple-kari.ber",
    "smallstep-gcm": "field/smallstep/aes128-gcm.der",
    "rc2-version-missing": "field/pyhanko/rc2-no-version.der",
    "rc4": "dotnet/algorithm-rc4.der",
    "rc4-salt": "dotnet/algorithm-rc4-40.der",
    "ecb-content": "cryptostore/enveloped-ktri-14-aes128-ecb.pem",
}
CEK = ["--cek", "hex:" + "07" * 32]


@pytest.mark.parametrize("rule", QUIRKS)
def test_lint_names_each(rule):
    if not CORPUS.exists():
        pytest.skip("the corpus is not there")
    if rule.startswith("rc"):
        needs("Nettle")
    found = {each["rule"] for each in findings((CORPUS / QUIRKS[rule]).read_bytes())}
    assert rule in found and not found & {"encoding", "structure", "parameter-type", "unsupported"}


@pytest.mark.parametrize("cipher", ["aes-192-ecb", "camellia-256-ecb", "des-ecb", "des-ede", "rc4"])
def test_what_openssl_writes_with_no_chaining(keys, cipher):
    if cipher == "rc4":
        needs("Nettle")
    content = PLAINTEXT * 9000
    message = openssl("cms", "-encrypt", "-binary", "-provider", "legacy", "-provider", "default",
                      f"-{cipher}", keys["rsa"].cert, stdin=content)
    legacy = ["--allow-legacy"] * (cipher == "rc4")
    assert decrypt(message, "--key", keys["rsa"].key, *legacy) == content


@pytest.mark.parametrize("form", ["der", "pem", "smime"])
def test_encrypted_data(form):
    message = openssl("cms", "-EncryptedData_encrypt", "-binary", "-aes256", "-secretkey",
                      "07" * 32,
                      "-outform", form, stdin=PLAINTEXT)
    report = inspect(message)
    assert (report["container"], report["recipients"]) == ("EncryptedData", [])
    assert [each["rule"] for each in findings(message)] == ["unauthenticated"]
    assert decrypt(message, *CEK) == PLAINTEXT
    assert "--cek" in refusal(DENIED, message, *PASS)
    assert "16 bytes" in refusal(DENIED, message, "--cek", "hex:" + "07" * 16)
    assert "EncryptedData" in refusal(UNSUPPORTED, message, *CEK, "--require-auth")
    assert "no recipients" in run("rewrap", *CEK, "--add-pass", "pass:x", stdin=message,
                                  status=UNSUPPORTED).error


def test_a_cek_opens_and_rewraps_an_envelope(file):
    message = encrypt(*QUICK)
    cek = ["--cek", f"file:{file(run('unwrap', *PASS, stdin=message).stdout)}"]
    assert decrypt(message, *cek) == decrypt(message, *CEK, *PASS) == PLAINTEXT
    assert "wrong key" in refusal(DENIED, message, *CEK)
    kek = "hex:" + "01" * 32
    assert decrypt(run("rewrap", *cek, "--add-kek", kek, stdin=message).stdout, "--kek",
                   kek) == PLAINTEXT
    run("rewrap", *cek, "--add-kek", kek, "--replace", stdin=message, status=USAGE)
