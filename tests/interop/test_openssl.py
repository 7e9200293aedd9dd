"""Both directions against `openssl cms`."""

import subprocess

import pytest
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from cryptography.hazmat.primitives.keywrap import aes_key_unwrap
from der import Envelope, sequence
from harness import PASS, PLAINTEXT, QUICK, decrypt, encrypt, has, needs, openssl, run
from peers import FEATURES, Peer

CBC = ["aes-128-cbc", "aes-192-cbc", "aes-256-cbc", "camellia-128-cbc", "camellia-192-cbc",
       "camellia-256-cbc", "des-ede3-cbc"]
HASHES = ["sha1", "sha224", "sha256", "sha384", "sha512"]
LEGACY = ["-provider", "legacy", "-provider", "default"]
PASSWORD = ["-pwri_password", "secret"]


def they_encrypt(*arguments, form="der"):
    return openssl("cms", "-encrypt", "-binary", "-outform", form, *arguments, stdin=PLAINTEXT)


def they_decrypt(message, *arguments, form="der"):
    return openssl("cms", "-decrypt", "-binary", "-inform", form, *arguments, stdin=message)


@pytest.mark.parametrize("profile", ["modern", "compat", "rfc3211"])
@pytest.mark.parametrize("form", ["der", "pem", "smime"])
def test_they_open_each_profile_from_a_file_and_a_pipe(plain, profile, form):
    options = [*QUICK, "--profile", profile, "--format", form]
    for message in (run("encrypt", plain, *options).stdout, encrypt(*options)):
        assert they_decrypt(message, *PASSWORD, form=form) == PLAINTEXT


def test_they_read_both_marks_of_content_with_a_tag(plain):
    message = run("encrypt", plain, *QUICK, "--kek", "hex:" + "07" * 32, "--kek-id", "01").stdout
    assert b"cmsenv-aead" in message
    for secret in (PASSWORD, ["-secretkey", "07" * 32, "-secretkeyid", "01"]):
        assert they_decrypt(message, *secret) == PLAINTEXT


@pytest.mark.parametrize("cipher", CBC)
@pytest.mark.parametrize("form", ["der", "pem", "smime"])
def test_we_open_their_password_messages(cipher, form):
    for streaming in ([], ["-stream"]):
        message = they_encrypt(f"-{cipher}", *PASSWORD, *streaming, form=form)
        assert decrypt(message, *PASS) == PLAINTEXT


@pytest.mark.parametrize("cipher", ["des-cbc", "rc2-40-cbc", "rc2-64-cbc", "rc2-cbc", "cast5-cbc"])
def test_we_open_old_ciphers(keys, cipher):
    if not has("Nettle") and cipher != "des-cbc":
        pytest.skip("this build has no Nettle")
    message = they_encrypt(*LEGACY, f"-{cipher}", keys["rsa"].cert)
    assert decrypt(message, "--key", keys["rsa"].key) == PLAINTEXT


@pytest.mark.parametrize("cipher", ["des-cbc", "rc2-40-cbc", "rc2-64-cbc", "rc2-cbc"])
def test_they_open_old_ciphers(keys, cipher):
    needs("Nettle")
    message = encrypt("--to", keys["rsa"].cert, "--cipher", cipher, "--allow-legacy")
    assert they_decrypt(message, *LEGACY, "-inkey", keys["rsa"].key) == PLAINTEXT


def test_we_open_their_diffie_hellman(suite, keys, file):
    key = suite.folder / "dh.pem"
    public = file(openssl("pkey", "-pubout", "-in", key), "public")
    cert = file(openssl("x509", "-new", "-subj", "/CN=dh", "-key", keys["rsa"].key, "-force_pubkey",
                        public))
    assert decrypt(they_encrypt("-aes256", cert), "--key", key) == PLAINTEXT


@pytest.mark.parametrize("size", [512, 768, 1024])
def test_ml_kem_keys_and_secrets(file, size):
    """OpenSSL 3.5 has ML-KEM, but not yet in CMS. So it makes the keys and decapsulates."""
    needs("libfips203")
    if b"ML-KEM" not in openssl("list", "-kem-algorithms"):
        pytest.skip("this OpenSSL has no ML-KEM")
    key = file(openssl("genpkey", "-algorithm", f"ML-KEM-{size}"), "key")
    message = encrypt("--to", file(openssl("pkey", "-pubout", "-in", key)), "--wrap", "aes-256")
    _, _, _, ciphertext, _, length, wrap, wrapped = Envelope(message).recipients[0][1]
    secret = openssl("pkeyutl", "-decap", "-inkey", key, "-in", file(ciphertext.value))
    kek = HKDF(SHA256(), 32, None, bytes(sequence(wrap, length))).derive(secret)
    assert run("unwrap", "--key", key, stdin=message).stdout.decode().strip() == \
        aes_key_unwrap(kek, wrapped.value).hex()
    for form in ("seed-only", "priv-only", "seed-priv", "bare-seed", "bare-priv"):
        saved = openssl("pkey", "-in", key, "-provparam", f"ml-kem.output_formats={form}",
                        "-aes256", "-passout", "pass:x")
        assert decrypt(message, "--key", file(saved), "--key-pass", "pass:x") == PLAINTEXT


def test_we_open_a_message_for_several(keys):
    message = they_encrypt("-aes256", *PASSWORD, *(pair.cert for pair in keys.values()))
    assert decrypt(message, *PASS) == PLAINTEXT
    for pair in keys.values():
        assert decrypt(message, "--key", pair.key) == PLAINTEXT
    rewrapped = run("rewrap", *PASS, "--replace", "--add-pass", "pass:new", stdin=message).stdout
    assert they_decrypt(rewrapped, "-pwri_password", "new") == PLAINTEXT
    pair = keys["p384"]
    assert they_decrypt(rewrapped, "-inkey", pair.key, "-recip", pair.cert) == PLAINTEXT


OAEP = "rsa_padding_mode:oaep"
KEY_OPTIONS = [
    ("rsa", ""), ("rsa", OAEP), ("rsa", f"{OAEP} rsa_oaep_md:sha256 rsa_oaep_label:0102"),
    ("rsa", f"{OAEP} rsa_oaep_md:sha384 rsa_mgf1_md:sha1"), ("p384", ""), ("p521", ""),
    *[("p256", f"ecdh_kdf_md:{digest} ecdh_cofactor_mode:{mode}")
      for digest in HASHES for mode in (0, 1)],
]


@pytest.mark.parametrize("name, options", KEY_OPTIONS)
def test_we_open_their_certificate_messages(keys, name, options):
    chosen = [word for option in options.split() for word in ("-keyopt", option)]
    for extra in (["-aes-128-gcm"], ["-des3", "-keyid"]):
        message = they_encrypt(*extra, "-recip", keys[name].cert, *chosen)
        assert decrypt(message, "--key", keys[name].key, "--cert", keys[name].cert) == PLAINTEXT


@pytest.mark.parametrize("name", ["rsa", "p256", "p384", "p521"])
@pytest.mark.parametrize("naming", [[], ["--keyid"]])
def test_they_find_our_recipient_by_its_certificate(keys, name, naming):
    message = encrypt("--to", keys["other"].cert, "--to", keys[name].cert, *naming)
    assert they_decrypt(message, "-inkey", keys[name].key, "-recip", keys[name].cert) == PLAINTEXT


@pytest.mark.parametrize("size", [16, 24, 32])
def test_kek_recipients(size):
    kek = bytes(range(size)).hex()
    theirs = ["-secretkey", kek, "-secretkeyid", "c0ffee"]
    ours = ["--kek", "hex:" + kek, "--kek-id", "c0ffee"]
    assert decrypt(they_encrypt("-aes256", *theirs), *ours) == PLAINTEXT
    assert they_decrypt(encrypt(*ours), *theirs) == PLAINTEXT


def their_answer(folder, case):
    if "password" in case:
        secret = ["-pwri_password", case["password"]]
    elif "kek" in case:
        secret = ["-secretkey", case["kek"], "-secretkeyid", case.get("kek_id", "00")]
    else:
        secret = ["-inkey", folder / case["key"]]
    content = ["-content", folder / case["content"]] if "content" in case else []
    result = subprocess.run(["openssl", "cms", "-decrypt", "-binary", *LEGACY, "-inform", "der",
                             "-in", folder / case["file"], *secret, *content], capture_output=True)
    return result.stderr.decode() if result.returncode else result.stdout.hex()


@pytest.fixture(scope="module")
def peer(suite, tmp_path_factory):
    return Peer("OpenSSL", suite, tmp_path_factory.mktemp("probes"),
                lambda folder, cases: [their_answer(folder, case) for case in cases])


@pytest.mark.parametrize("feature", FEATURES)
def test_they_open_the_valid_vectors(peer, feature):
    peer.check(feature)
