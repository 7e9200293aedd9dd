"""Writes password recipients as RFC 3211 says, but for one mistake.

As a program, it takes the mistake and answers `cmsenv conform --writer --batch`.
"""

import hashlib
import json
import os
import sys

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from der import Node, integer, octets, oid, sequence
from reference_writer import AES, HMAC_SHA256, auth_enveloped

SPELLINGS = {"LF": lambda text: (text + "\n").encode(),
             "CRLF": lambda text: (text + "\r\n").encode(),
             "UTF-16LE": lambda text: text.encode("utf-16-le"),
             "UTF-16BE": lambda text: text.encode("utf-16-be"),
             "byte-order mark": lambda text: text.encode("utf-16")}
# Each of these keeps the password from opening, and is part of the line that names it.
MISTAKES = ["again from the IV", "first block", "only one pass", "own padding", "not complemented",
            "in bits", "four bytes", "hmac-sha1", "hmac-sha512", *SPELLINGS]
OTHER_SPELLINGS = {"Latin-1": lambda text: text.encode("latin-1", "replace"),
                   "cut password": lambda text: text.encode()[:64],
                   "trimmed password": lambda text: text.strip().encode()}


def recipient(cek, mistake, password, iterations=10):
    def cbc(iv, data):
        if mistake == "own padding":
            data += bytes([16] * 16)
        return Cipher(algorithms.AES(kek), modes.CBC(iv)).encryptor().update(data)

    def fresh(name, size):
        return bytes(range(size)) if mistake == "same " + name else os.urandom(size)

    salt, iv = fresh("salt", 16), fresh("IV", 16)
    digest = mistake[5:] if mistake.startswith("hmac") else "sha256"
    spell = {**SPELLINGS, **OTHER_SPELLINGS}.get(mistake, str.encode)
    kek = hashlib.pbkdf2_hmac(digest, spell(password), salt, iterations, 32)
    cek = os.urandom(len(cek)) if mistake == "another key" else cek
    count = {"in bits": 8 * len(cek), "four bytes": len(cek) + 4}.get(mistake, len(cek))
    flip = 0 if mistake == "not complemented" else 0xFF
    block = bytes([count % 256, *(byte ^ flip for byte in cek[:3])]) + cek
    least = 0 if mistake == "one block" else 32 - len(block)
    first = cbc(iv, block + fresh("padding", max(-len(block) % 16, least)))
    ivs = {"again from the IV": iv, "first block": first[:16]}
    second = cbc(ivs.get(mistake, first[-16:]), first)
    kdf = [oid("1.2.840.113549.1.5.12"), sequence(octets(salt), integer(iterations), HMAC_SHA256)]
    wrap = sequence(oid("1.2.840.113549.1.9.16.3.9"), sequence(oid(AES + ".42"), octets(iv)))
    fields = [integer(mistake == "version"), Node(0xA0, kdf), wrap,
              octets(first if mistake == "only one pass" else second)]
    if mistake == "explicit tag":
        return Node(0xA3, [sequence(*fields)])
    return Node({"no tag": 0x30, "tag [2]": 0xA2}.get(mistake, 0xA3), fields)


def write(case, mistake):
    if "cek" in case:
        return recipient(bytes.fromhex(case["cek"]), mistake, case["password"])
    plaintext = bytes.fromhex(case["plaintext"]) + b"\n" * (mistake == "another plaintext")
    return auth_enveloped(plaintext, lambda cek: recipient(cek, mistake, case["password"]))


if __name__ == "__main__":
    for line in sys.stdin.buffer:
        print(json.dumps({"output": bytes(write(json.loads(line), sys.argv[1])).hex()}), flush=True)
