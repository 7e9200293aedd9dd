"""Opens what no installed peer reads, by following the RFCs with python3-cryptography."""

import functools
import hashlib
import re

import pytest
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import x448, x25519
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from cryptography.hazmat.primitives.keywrap import aes_key_unwrap_with_padding
from der import Envelope, Node, octets, oid, sequence
from harness import PLAINTEXT, QUICK, encrypt, openssl


def table(prefix, entries):
    return {oid(f"{prefix}.{arc}").value: value for arc, value in entries.items()}


NIST, CAMELLIA, SMIME = "2.16.840.1.101.3.4", "1.2.392.200011.61.1.1", "1.2.840.113549.1.9.16"
HASHES = table(NIST + ".2", {1: "sha256", 2: "sha384", 3: "sha512", 4: "sha224"})
HASHES[oid("1.3.14.3.2.26").value] = "sha1"
HKDFS = table(SMIME + ".3", {28: hashes.SHA256, 29: hashes.SHA384, 30: hashes.SHA512})
KDFS = table("1.3.133.16.840.9.44.1", {1: "kdf2", 2: "kdf3"})
GCM = table(NIST + ".1", dict.fromkeys([6, 26, 46]))
PADDED_WRAPS = table(NIST + ".1", dict.fromkeys([8, 28, 48]))
CIPHERS = {
    **table(NIST + ".1", dict.fromkeys([2, 22, 42, 5, 25, 45], algorithms.AES)),
    **table("1.2.840.113533.7.66", {10: algorithms.CAST5}),
    **table(CAMELLIA + ".1", dict.fromkeys([2, 3, 4], algorithms.Camellia)),
    **table(CAMELLIA + ".3", dict.fromkeys([2, 3, 4], algorithms.Camellia)),
    **table("1.2.840.113549", dict.fromkeys(["3.7", "1.9.16.3.6"], algorithms.TripleDES)),
}


def derive(kdf, secret, size, info=b""):
    if kdf[0].value in HKDFS:
        return HKDF(HKDFS[kdf[0].value](), size, None, info).derive(secret)
    stream = b""
    for count in range(1, 4):
        counter = count.to_bytes(4, "big")
        start = secret + counter if KDFS[kdf[0].value] == "kdf2" else counter + secret
        stream += hashlib.new(HASHES[kdf[1][0].value], start + info).digest()
    return stream[:size]


def uncbc(cipher, iv, data):
    return Cipher(cipher, modes.CBC(iv)).decryptor().update(data)


def unwrap(wrap, kek, wrapped):
    if wrap[0].value in PADDED_WRAPS:
        return aes_key_unwrap_with_padding(kek, wrapped)
    cipher = CIPHERS[wrap[0].value](kek)
    if cipher.block_size == 64:
        inner = uncbc(cipher, bytes.fromhex("4adda22c79e82105"), wrapped)[::-1]
        checked = uncbc(cipher, inner[:8], inner[8:])
        assert hashlib.sha1(checked[:24]).digest()[:8] == checked[24:]
        assert all(byte.bit_count() % 2 for byte in checked[:24])
        return checked[:24]
    check, *words = [wrapped[at:at + 8] for at in range(0, len(wrapped), 8)]
    for step in range(6 * len(words), 0, -1):
        mixed = (int.from_bytes(check, "big") ^ step).to_bytes(8, "big")
        block = uncbc(cipher, bytes(16), mixed + words.pop())
        check, words = block[:8], [block[8:], *words]
    assert check == b"\xa6" * 8
    return b"".join(words)


@functools.cache
def load_key(path):
    return serialization.load_pem_private_key(path.read_bytes(), None)


def rsa_kem_cek(recipient, key_file):
    key = load_key(key_file)
    numbers, size = key.private_numbers(), key.key_size // 8

    def secret(value):
        assert len(value) == size
        z = pow(int.from_bytes(value, "big"), numbers.d, numbers.public_numbers.n)
        return z.to_bytes(size, "big")

    if recipient.tag == 0x30:
        assert bytes(recipient[2][0]) == bytes(oid(SMIME + ".3.14"))
        (_, (kdf, length)), wrap = recipient[2][1]
        data = recipient[3].octets()
        return unwrap(wrap, derive(kdf, secret(data[:size]), int(length)), data[size:])
    _, _, kem, ciphertext, kdf, length, *ukm, wrap, wrapped = recipient[1]
    usual = [sequence(oid("1.3.133.16.840.9.44.1.2"), sequence(oid(NIST + ".2.1"))), length]
    first, first_length = kem[1] if len(kem.value) > 1 else usual
    shared = derive(first, secret(ciphertext.octets()), int(first_length))
    kek = derive(kdf, shared, int(length), bytes(sequence(wrap, length, *ukm)))
    return unwrap(wrap, kek, wrapped.octets())


def password_cek(recipient, case):
    (identifier, iv), wrapped = recipient[-2][1], recipient[-1].octets()
    if "kek" in case:
        kek = bytes.fromhex(case["kek"])
    else:
        salt, n, r, p = recipient[1][1][:4]
        kek = hashlib.scrypt(case["password"].encode(), salt=salt.value, n=int(n), r=int(r),
                             p=int(p), dklen=32)
    cipher, size = CIPHERS[identifier.value](kek), len(iv.value)
    outer_iv = uncbc(cipher, wrapped[-2 * size:-size], wrapped[-size:])
    block = uncbc(cipher, iv.value, uncbc(cipher, outer_iv, wrapped))
    assert bytes(byte ^ 0xFF for byte in block[1:4]) == block[4:7]
    return block[4:4 + block[0]]


def content(envelope, cek):
    _, (identifier, parameters), data = envelope.content_info
    if identifier.value in GCM:
        return AESGCM(cek).decrypt(parameters[0].value, data.octets() + envelope.body[3].value, b"")
    iv = parameters[0] if parameters.tag == 0x30 else parameters
    padded = uncbc(CIPHERS[identifier.value](cek), iv.octets(), data.octets())
    return padded[:-padded[-1]]


@pytest.mark.parametrize("options", [
    "--rsa kem", "--rsa kem --kem-kdf kdf2-sha1 --wrap des-ede --cipher des3",
    "--rsa kem --kem-kdf kdf3-sha512 --wrap camellia-256 --profile compat", "--rsa kemri",
    "--rsa kemri --kem-kdf hkdf-sha384 --wrap aes-192 --ukm 0102",
])
def test_rsa_kem_from_the_command(keys, options):
    envelope = Envelope(encrypt("--to", keys["rsa"].cert, *options.split()))
    assert content(envelope, rsa_kem_cek(envelope.recipients[0], keys["rsa"].key)) == PLAINTEXT


def test_the_valid_vectors_that_peers_lack(suite):
    cases = [case for name, case in suite.cases.items()
             if case["valid"] and re.search("rsa-kem|kemri|raw-kek|scrypt", name)
             and "ml-kem" not in name]
    for case in cases:
        envelope = Envelope(suite.message(case["name"]))
        recipient = envelope.recipients[0]
        if "key" in case:
            cek = rsa_kem_cek(recipient, suite.folder / case["key"])
        else:
            cek = password_cek(recipient, case)
        assert content(envelope, cek).hex() == case["plaintext"], case["name"]
    assert len(cases) > 40


@pytest.mark.parametrize("name", ["x25519", "x448"])
@pytest.mark.parametrize("scheme", ["sha256", "hkdf-sha512"])
def test_montgomery_curves(suite, file, name, scheme):
    path = suite.folder / f"{name}.pem"
    public = file(openssl("pkey", "-pubout", "-in", path))
    envelope = Envelope(encrypt("--to", public, "--ecdh", scheme, "--ukm", "0102"))
    _, originator, ukm, (_, wrap), [(_, wrapped)] = envelope.recipients[0]
    key = load_key(path)
    kind = x25519.X25519PublicKey if name == "x25519" else x448.X448PublicKey
    secret = key.exchange(kind.from_public_bytes(originator[0][1].value[1:]))
    info = bytes(sequence(wrap, Node(0xA0, [ukm[0]]), Node(0xA2, [octets(b"\0\0\1\0")])))
    kek = (HKDF(hashes.SHA512(), 32, ukm[0].value, info).derive(secret) if "hkdf" in scheme
           else hashlib.sha256(secret + b"\0\0\0\1" + info).digest())
    assert content(envelope, unwrap(wrap, kek, wrapped.value)) == PLAINTEXT


def test_a_derived_cek_under_the_aes_key_wrap():
    envelope = Envelope(encrypt(*QUICK, "--pwri", "aes-wrap", "--derive-cek"))
    _, (_, (salt, count, _)), wrap, wrapped = envelope.recipients[0]
    kek = hashlib.pbkdf2_hmac("sha256", b"secret", salt.value, int(count))
    inner = envelope.content_info[1] = envelope.content_info[1][1]
    hkdf = HKDF(hashes.SHA256(), 32, b"The Cryptographic Message Syntax", bytes(inner))
    assert content(envelope, hkdf.derive(unwrap(wrap, kek, wrapped.value))) == PLAINTEXT
