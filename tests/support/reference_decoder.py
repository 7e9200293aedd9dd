"""A small decoder for password, KEK and RSA recipients, with a switch for each check that the
specifications require. It shows that the conformance suite notices when one is left out."""

import hashlib
import warnings

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from der import oid, parse

CHECKS = [
    "trailing data", "count fits the block", "count fits the cipher", "check byte 1",
    "check byte 2", "check byte 3", "keyLength", "iteration count", "RFC 3394 integrity",
    "RFC 5649 prefix", "RFC 5649 length", "RFC 3217 checksum", "OAEP first byte", "OAEP label",
    "PKCS #1 block type", "padding count", "padding bytes", "tag", "tag size", "authAttrs",
    "authenticated cipher", "verify before output", "every recipient"
]


def by_oid(table):
    return {oid(dotted).value: value for dotted, value in table.items()}


AES = "2.16.840.1.101.3.4.1."
# Each is a cipher, its key size and its mode.
CIPHERS = by_oid({
    "1.2.840.113549.3.7": (algorithms.TripleDES, 24, "cbc"), "1.2.840.113549.1.9.16.3.6":
    (algorithms.TripleDES, 24, "3217"), **{
        f"{AES}{20 * size + arc}": (algorithms.AES, 16 + 8 * size, mode)
        for size in range(3) for arc, mode in ((2, "cbc"), (5, "3394"), (6, "gcm"), (8, "5649"))
    }
})
PRFS = by_oid({"1.2.840.113549.2.7": "sha1", "1.2.840.113549.2.9": "sha256"})
PBKDF2, PWRI_KEK, RSA, OAEP, AUTH_ENVELOPED = (oid("1.2.840.113549.1." + end).value
                                               for end in ("5.12", "9.16.3.9", "1.1", "1.7",
                                                           "9.16.1.23"))


def number(node):
    return int.from_bytes(node.value, "big", signed=True)


def xor(left, right):
    return bytes(a ^ b for a, b in zip(left, right))


def run(cipher, key, mode, data):
    with warnings.catch_warnings(action="ignore"):
        decryptor = Cipher(cipher(key), mode).decryptor()
    return decryptor.update(data) + decryptor.finalize()


def mgf1(seed, size):
    return b"".join(hashlib.sha256(seed + bytes([0, 0, 0, count])).digest()
                    for count in range(8))[:size]


class Decoder:
    """Any exception is a refusal."""

    def __init__(self, skipped=None):
        self.skipped = skipped

    def check(self, name, holds):
        assert name in CHECKS
        if not holds and name != self.skipped:
            raise ValueError(name)

    def rfc3211(self, cipher, kek, iv, wrapped, size):
        block = cipher.block_size // 8
        last = run(cipher, kek, modes.CBC(wrapped[-2 * block:-block]), wrapped[-block:])
        formatted = run(cipher, kek, modes.CBC(iv), run(cipher, kek, modes.CBC(last), wrapped))
        fits = 5 <= formatted[0] <= len(formatted) - 4
        self.check("count fits the block", fits)
        self.check("count fits the cipher", not fits or formatted[0] == size)
        for at in (1, 2, 3):
            self.check(f"check byte {at}", formatted[at] ^ formatted[at + 3] == 0xFF)
        return formatted[4:4 + size]

    def key_wrap(self, identifier, kek, wrapped, size):
        cipher, _, mode = CIPHERS[identifier[0].value]
        if mode == "3217":
            inner = run(cipher, kek, modes.CBC(bytes.fromhex("4adda22c79e82105")), wrapped)[::-1]
            checked = run(cipher, kek, modes.CBC(inner[:8]), inner[8:])
            self.check("RFC 3217 checksum", checked[24:] == hashlib.sha1(checked[:24]).digest()[:8])
            return checked[:24]
        first, words = wrapped[:8], [wrapped[at:at + 8] for at in range(8, len(wrapped), 8)]
        for step in range(6 * len(words), 0, -1):
            at = (step - 1) % len(words)
            block = run(cipher, kek, modes.ECB(), xor(first, step.to_bytes(8, "big")) + words[at])
            first, words[at] = block[:8], block[8:]
        if mode == "3394":
            assert 8 * len(words) == size
            self.check("RFC 3394 integrity", first == b"\xa6" * 8)
        else:
            self.check("RFC 5649 prefix", first[:4].hex() == "a65959a6")
            self.check("RFC 5649 length", int.from_bytes(first[4:], "big") == size)
        return b"".join(words)[:size]

    def by_password(self, recipient, password, size):
        _, (kdf, parameters
            ), scheme, wrapped = recipient[0], recipient[1].value, recipient[2], recipient[3]
        inner = scheme[1] if scheme[0].value == PWRI_KEK else scheme
        cipher, kek_size, mode = CIPHERS[inner[0].value]
        salt, count, *rest = parameters.value
        self.check("iteration count", number(count) > 0)
        assert abs(number(count)) <= 1_000_000
        self.check("keyLength", all(number(each) == kek_size for each in rest if each.tag == 2))
        prf = next((PRFS[each[0].value] for each in rest if each.tag == 0x30), "sha1")
        kek = {PBKDF2: hashlib.pbkdf2_hmac}[kdf.value](prf, password, salt.octets(),
                                                       abs(number(count)) or 1, kek_size)
        if mode != "cbc":
            return self.key_wrap(inner, kek, wrapped.octets(), size)
        return self.rfc3211(cipher, kek, inner[1].octets(), wrapped.octets(), size)

    def by_rsa(self, recipient, pem, size):
        key = serialization.load_pem_private_key(pem, None).private_numbers()
        scheme, encrypted = recipient[2], recipient[3].octets()
        block = pow(int.from_bytes(encrypted, "big"), key.d,
                    key.public_numbers.n).to_bytes(len(encrypted), "big")
        if scheme[0].value == RSA:
            self.check("PKCS #1 block type", block[:2] == b"\0\2")
            return block[block.index(0, 10) + 1:]
        label = b"".join(each[0][1].octets() for each in {OAEP: scheme[1]}[scheme[0].value].value
                         if each.tag == 0xA2)
        data = xor(block[33:], mgf1(xor(block[1:33], mgf1(block[33:], 32)), len(block)))
        self.check("OAEP first byte", block[0] == 0)
        self.check("OAEP label", data[:32] == hashlib.sha256(label).digest())
        return data[data.index(1, 32) + 1:]

    def find_cek(self, recipients, size, password=None, kek=None, key=None):
        for each in recipients[:1] if self.skipped == "every recipient" else recipients:
            try:
                if each.tag == 0xA3 and password is not None:
                    return self.by_password(each, password, size)
                if each.tag == 0xA2 and kek:
                    return self.key_wrap(each[2], bytes.fromhex(kek.decode()), each[3].octets(),
                                         size)
                if each.tag == 0x30 and key:
                    return self.by_rsa(each, key, size)
            except (ValueError, OverflowError):
                continue
        raise ValueError("no recipient opens")

    def decode(self, message, write, **secret):
        root = parse(message)
        self.check("trailing data", root.raw == message)
        _, recipients, content, *tail = (each for each in root[1][0].value if each.tag != 0xA0)
        (cipher, size, mode), parameters = CIPHERS[content[1][0].value], content[1][1]
        cek, ciphertext = self.find_cek(recipients.value, size, **secret), content[2].octets()
        if mode == "cbc":
            self.check("authenticated cipher", root[0].value != AUTH_ENVELOPED)
            padded = run(cipher, cek, modes.CBC(parameters.octets()), ciphertext)
            fits = 1 <= padded[-1] <= cipher.block_size // 8
            self.check("padding count", fits)
            self.check("padding bytes", not fits or len(set(padded[-padded[-1]:])) == 1)
            return write(padded[:-padded[-1]])
        tag = next(each.octets() for each in tail if each.tag & ~0x20 == 4)
        self.check("tag size",
                   len(tag) >= (number(parameters[1]) if parameters.value[1:] else 12) >= 12)
        decryptor = Cipher(cipher(cek), modes.GCM(parameters[0].octets(), tag, 4)).decryptor()
        attributes = b"".join(b"\x31" + bytes(each)[1:] for each in tail if each.tag == 0xA1)
        decryptor.authenticate_additional_data(b"" if self.skipped == "authAttrs" else attributes)
        plaintext = decryptor.update(ciphertext)
        if self.skipped == "verify before output":
            write(plaintext)
            plaintext = b""
        if self.skipped != "tag":
            decryptor.finalize()
        write(plaintext)
