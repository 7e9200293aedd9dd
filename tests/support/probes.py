"""Messages with features that few peers read, written from the RFCs and independently of cmsenv.

Each function returns a message with its secret, as peers.py takes them.
"""

import ctypes
import hashlib
import hmac
import os

from cryptography.hazmat.primitives import hashes, keywrap, serialization
from cryptography.hazmat.primitives.asymmetric import rsa, x25519
from cryptography.hazmat.primitives.ciphers import Cipher, aead, algorithms, modes
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from der import Node, integer, octets, oid, sequence
from harness import PLAINTEXT
from reference_writer import AES, NULL, content_info, enveloped, password_recipient, start_cbc

ALG, SMIME = "1.2.840.113549.1.9.16.3", "1.2.840.113549.1.9.16"
ENVELOPED, AUTH_ENVELOPED = "1.2.840.113549.1.7.3", SMIME + ".1.23"
AES_WRAP, SHA256 = sequence(oid(AES + ".45")), sequence(oid("2.16.840.1.101.3.4.2.1"))
KDF3 = sequence(oid("1.3.133.16.840.9.44.1.2"), SHA256)
KEK = bytes(range(32))
PBKDF2 = Node(0xA0, [oid("1.2.840.113549.1.5.12"), sequence(octets(KEK), integer(1000))])


def by_password(message):
    return {"message": message, "password": "secret"}


def padded(block):
    count = block - len(PLAINTEXT) % block
    return PLAINTEXT + bytes([count] * count)


def xor(left, right):
    return bytes(a ^ b for a, b in zip(left, right))


# ---- Password recipients ----

def pwri(kdf, identifier, encrypt, block, cek):
    """encrypt goes on in CBC mode from call to call."""
    formatted = bytes([len(cek), *xor(cek, b"\xff" * 3)]) + cek
    formatted += bytes(-len(formatted) % block)
    return Node(0xA3, [integer(0), *kdf, sequence(oid(ALG + ".9"), identifier),
                       octets(encrypt(encrypt(formatted)))])


def under_aes(kdf, kek):
    identifier, encryptor, block = start_cbc("aes", kek)
    return enveloped(PLAINTEXT, lambda cek: pwri(kdf, identifier, encryptor.update, block, cek))


def scrypt():
    numbers = sequence(octets(KEK), *map(integer, (16, 8, 1)))
    return by_password(under_aes([Node(0xA0, [oid("1.3.6.1.4.1.11591.4.11"), numbers])],
                                 hashlib.scrypt(b"secret", salt=KEK, n=16, r=8, p=1, dklen=32)))


def no_kdf():
    return {"message": under_aes([], KEK), "kek": KEK.hex()}


def aes_wrap_for_a_password():
    kek = hashlib.pbkdf2_hmac("sha1", b"secret", KEK, 1000, 32)
    return by_password(enveloped(PLAINTEXT, lambda cek: Node(
        0xA3, [integer(0), PBKDF2, AES_WRAP, octets(keywrap.aes_key_wrap(kek, cek))])))


# ---- Old ciphers, from the C libraries that have them ----

def old_cipher(name, key):
    """Returns an AlgorithmIdentifier with an IV of zeros, and a function that encrypts in CBC
    mode."""
    state, chain = ctypes.create_string_buffer(8192), ctypes.create_string_buffer(8)
    iv, size = octets(bytes(8)), ctypes.c_size_t
    if name == "idea":
        library, handle = ctypes.CDLL("libgcrypt.so.20"), ctypes.c_void_p()
        library.gcry_check_version(None)
        library.gcry_cipher_open(ctypes.byref(handle), 1, 1, 0)
        library.gcry_cipher_setkey(handle, key, size(16))
        identifier = sequence(oid("1.3.6.1.4.1.188.7.1.1.2"), sequence(iv))
    else:
        library = ctypes.CDLL("libtomcrypt.so.1")
        getattr(library, name + "_setup")(key, len(key), 0, state)
        identifier = {
            "rc2": sequence(oid("1.2.840.113549.3.2"), sequence(integer(8 * len(key)), iv)), "rc5":
            sequence(oid("1.2.840.113549.3.9"), sequence(*map(integer, (16, 12, 64)), iv))
        }[name]

    def encrypt(data):
        result = b""
        for at in range(0, len(data), 8):
            block = xor(data[at:at + 8], chain.raw)
            if name == "idea":
                library.gcry_cipher_encrypt(handle, chain, size(8), block, size(8))
            else:
                getattr(library, name + "_ecb_encrypt")(block, chain, state)
            result += chain.raw
        return result

    return identifier, encrypt


def old_content(name, size=16):
    cek = os.urandom(size)
    identifier, encrypt = old_cipher(name, cek)
    return by_password(content_info(ENVELOPED, 3, password_recipient(cek, "secret"), identifier,
                                    encrypt(padded(8))))


def old_kek(name, size=16):
    identifier, encrypt = old_cipher(name, hashlib.pbkdf2_hmac("sha1", b"secret", KEK, 1000, size))
    return by_password(enveloped(PLAINTEXT,
                                 lambda cek: pwri([PBKDF2], identifier, encrypt, 8, cek)))


# ---- Content ----

def authenticated(identifier, ciphertext, tag):
    return by_password(content_info(AUTH_ENVELOPED, 0, password_recipient(KEK, "secret"),
                                    identifier, ciphertext, octets(tag)))


def ccm():
    sealed = aead.AESCCM(KEK).encrypt(bytes(12), PLAINTEXT, None)
    return authenticated(sequence(oid(AES + ".47"), sequence(octets(bytes(12)), integer(16))),
                         sealed[:-16], sealed[-16:])


def chacha():
    sealed = aead.ChaCha20Poly1305(KEK).encrypt(bytes(12), PLAINTEXT, None)
    return authenticated(sequence(oid(ALG + ".18"), octets(bytes(12))), sealed[:-16], sealed[-16:])


def auth_enc():
    """RFC 6476."""
    cipher, encryptor, block = start_cbc("aes",
                                         hashlib.pbkdf2_hmac("sha1", KEK, b"encryption", 1, 32))
    identifier = sequence(oid(ALG + ".16"),
                          sequence(cipher, sequence(oid("1.2.840.113549.2.9"), NULL)))
    ciphertext = encryptor.update(padded(block))
    key = hashlib.pbkdf2_hmac("sha1", KEK, b"authentication", 1, 32)
    return authenticated(identifier, ciphertext,
                         hmac.digest(key,
                                     bytes(identifier) + ciphertext, "sha256"))


def derived_cek():
    """RFC 9709."""
    cipher = sequence(oid(AES + ".42"), octets(bytes(16)))
    key = HKDF(hashes.SHA256(), 32, b"The Cryptographic Message Syntax", bytes(cipher)).derive(KEK)
    ciphertext = Cipher(algorithms.AES(key), modes.CBC(bytes(16))).encryptor().update(padded(16))
    return by_password(content_info(ENVELOPED, 3, password_recipient(KEK, "secret"),
                                    sequence(oid(ALG + ".31"), cipher), ciphertext))


# ---- Other recipients ----

def by_kek(dotted, wrap):
    return {"kek": KEK.hex(), "kek_id": "01", "message": enveloped(PLAINTEXT, lambda cek: Node(
        0xA2, [integer(4), sequence(octets(b"\1")), sequence(oid(dotted)), octets(wrap(cek))]))}


def padded_wrap():
    return by_kek(AES + ".48", lambda cek: keywrap.aes_key_wrap_with_padding(KEK, cek))


def camellia_wrap():
    """RFC 3657, with the steps of RFC 3394, 2.2.1."""
    def wrap(cek):
        encryptor = Cipher(algorithms.Camellia(KEK), modes.ECB()).encryptor()
        check, parts = b"\xa6" * 8, [cek[at:at + 8] for at in range(0, len(cek), 8)]
        for step in range(6 * len(parts)):
            block = encryptor.update(check + parts[step % len(parts)])
            check, parts[step % len(parts)] = xor(block, (step + 1).to_bytes(8, "big")), block[8:]
        return check + b"".join(parts)

    return by_kek("1.2.392.200011.61.1.1.3.4", wrap)


def by_key(key, make_recipient):
    pem = key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8,
                            serialization.NoEncryption())
    return {"message": enveloped(PLAINTEXT, make_recipient), "private_key": pem}


def rsa_kem(is_kemri):
    """RFC 5990, or RFC 9690."""
    key = rsa.generate_private_key(65537, 2048)
    secret, public = b"\0" + os.urandom(255), key.public_key().public_numbers()
    ciphertext = pow(int.from_bytes(secret, "big"), public.e, public.n).to_bytes(256, "big")
    kek, name = hashlib.sha256(b"\0\0\0\1" + secret).digest(), Node(0x80, b"\1")
    kem = oid("1.0.18033.2.2.4")
    if is_kemri:
        kek = hashlib.sha256(b"\0\0\0\1" + kek + bytes(sequence(AES_WRAP, integer(32)))).digest()
        return by_key(key, lambda cek: Node(0xA4, [oid(SMIME + ".13.3"), sequence(
            integer(0), name, sequence(kem), octets(ciphertext), KDF3, integer(32), AES_WRAP,
            octets(keywrap.aes_key_wrap(kek, cek)))]))
    scheme = sequence(oid(ALG + ".14"),
                      sequence(sequence(kem, sequence(KDF3, integer(32))), AES_WRAP))
    return by_key(key, lambda cek: sequence(integer(2), name, scheme,
                                            octets(ciphertext + keywrap.aes_key_wrap(kek, cek))))


def curve25519():
    """RFC 8418."""
    key, sender = x25519.X25519PrivateKey.generate(), x25519.X25519PrivateKey.generate()
    info = sequence(AES_WRAP, Node(0xA2, [octets((256).to_bytes(4, "big"))]))
    kek = HKDF(hashes.SHA256(), 32, None, bytes(info)).derive(sender.exchange(key.public_key()))
    point = sender.public_key().public_bytes(serialization.Encoding.Raw,
                                             serialization.PublicFormat.Raw)
    originator = Node(0xA0, [Node(0xA1, [sequence(oid("1.3.101.110")), Node(0x03, b"\0" + point)])])
    return by_key(key, lambda cek: Node(0xA1, [
        integer(3), originator, sequence(oid(ALG + ".19"), AES_WRAP),
        sequence(sequence(Node(0xA0, [octets(b"\1")]), octets(keywrap.aes_key_wrap(kek, cek))))]))
