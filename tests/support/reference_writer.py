"""Writes messages by following the RFCs with python3-cryptography, independently of cmsenv."""

import hashlib
import os
import warnings

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from der import Node, attribute, integer, octets, oid, sequence

NULL = Node(0x05, b"")
AES, DATA = "2.16.840.1.101.3.4.1", "1.2.840.113549.1.7.1"
HMAC_SHA256 = sequence(oid("1.2.840.113549.2.9"), NULL)

with warnings.catch_warnings(action="ignore"):
    # Each cipher's OID, class and key size.
    CIPHERS = {
        "aes": (AES + ".42", algorithms.AES, 32),
        "camellia": ("1.2.392.200011.61.1.1.1.4", algorithms.Camellia, 32),
        "des": ("1.3.14.3.2.7", algorithms.TripleDES, 8),
        "des3": ("1.2.840.113549.3.7", algorithms.TripleDES, 24),
        "two-key-des3": ("1.2.840.113549.3.7", algorithms.TripleDES, 16),
        "cast5": ("1.2.840.113533.7.66.10", algorithms.CAST5, 16),
        "blowfish": ("1.3.6.1.4.1.3029.1.2", algorithms.Blowfish, 16),
    }


def start_cbc(name, key):
    """Returns an AlgorithmIdentifier with a new IV, an encryptor, and the block size."""
    dotted, cipher, _ = CIPHERS[name]
    iv = os.urandom(cipher.block_size // 8)
    parameters = sequence(octets(iv), integer(128)) if name == "cast5" else octets(iv)
    with warnings.catch_warnings(action="ignore"):
        encryptor = Cipher(cipher(key), modes.CBC(iv)).encryptor()
    return sequence(oid(dotted), parameters), encryptor, len(iv)


def password_recipient(cek, password, cipher="aes", prf=HMAC_SHA256, digest="sha256"):
    """RFC 3211."""
    salt, size = os.urandom(16), CIPHERS[cipher][2]
    kek = hashlib.pbkdf2_hmac(digest, password.encode(), salt, 1000, size)
    identifier, encryptor, block = start_cbc(cipher, kek)
    formatted = bytes([len(cek), *(byte ^ 0xFF for byte in cek[:3])]) + cek
    formatted += os.urandom(-len(formatted) % block)
    length = [integer(size)] if cipher == "two-key-des3" else []
    kdf = [oid("1.2.840.113549.1.5.12"), sequence(octets(salt), integer(1000), *length, prf)]
    return Node(0xA3, [integer(0), Node(0xA0, kdf),
                       sequence(oid("1.2.840.113549.1.9.16.3.9"), identifier),
                       octets(encryptor.update(encryptor.update(formatted)))])


def content_info(dotted, version, recipient, identifier, ciphertext, *tail):
    inner = sequence(oid(DATA), identifier, Node(0x80, ciphertext))
    body = sequence(integer(version), Node(0x31, [recipient]), inner, *tail)
    return sequence(oid(dotted), Node(0xA0, [body]))


def enveloped(plaintext, make_recipient, cipher="aes"):
    """RFC 5652. make_recipient takes the CEK."""
    cek = os.urandom(CIPHERS[cipher][2])
    identifier, encryptor, block = start_cbc(cipher, cek)
    count = block - len(plaintext) % block
    recipient = make_recipient(cek)
    return content_info("1.2.840.113549.1.7.3", 3 if recipient.tag == 0xA3 else 2, recipient,
                        identifier, encryptor.update(plaintext + bytes([count] * count)))


def auth_enveloped(plaintext, make_recipient, nonce_size=12, tag_size=16, has_attributes=False):
    """RFC 5083 and 5084. A tag_size of None leaves it at its default."""
    cek, nonce = os.urandom(32), os.urandom(nonce_size)
    attributes = [attribute("1.2.840.113549.1.9.3", oid(DATA))] if has_attributes else []
    sealed = AESGCM(cek).encrypt(nonce, plaintext, attributes and bytes(Node(0x31, attributes))
                                 or None)
    parameters = sequence(octets(nonce), *([integer(tag_size)] if tag_size else []))
    tail = [Node(0xA1, attributes)] * has_attributes + [octets(sealed[-16:][:tag_size or 12])]
    return content_info("1.2.840.113549.1.9.16.1.23", 0, make_recipient(cek),
                        sequence(oid(AES + ".46"), parameters), sealed[:-16], *tail)


def with_long_lengths(node):
    """Encodes with four length octets throughout, which is BER but not DER."""
    contents = b"".join(map(with_long_lengths, node.value)) if node.tag & 0x20 else node.value
    return bytes([node.tag, 0x84]) + len(contents).to_bytes(4, "big") + contents
