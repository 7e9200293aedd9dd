"""Seeds for targets/token.c, which describes their form."""

import struct

from cryptography.hazmat.primitives import serialization

CLASS, LABEL, VALUE, KEY_TYPE, ID, MODULUS, EXPONENT = 0, 3, 0x11, 0x100, 0x102, 0x120, 0x122
VALUE_LEN, EC_PARAMS, EC_POINT, ALWAYS_AUTHENTICATE = 0x161, 0x180, 0x181, 0x202
CERTIFICATE, PUBLIC_KEY, PRIVATE_KEY, SECRET_KEY = 1, 2, 3, 4
USE_KEY, USE_KEK, ADD_KEY, ADD_KEK, GIVES_PIN = range(5)
LOGIN_REQUIRED, RAW_RSA = 4, 0x80


def attributes(*objects):
    records = b""
    for number, each in enumerate(objects):
        for kind, value in {LABEL: b"a", ID: b"\1", **each}.items():
            value = struct.pack("L", value) if isinstance(value, int) else value
            records += struct.pack(">BHH", number, kind, len(value)) + value
    return records


def seed(call, message, objects, uri=b"object=a", flags=LOGIN_REQUIRED, result=bytes(32)):
    choices = call if b"pin-value" in uri else call | GIVES_PIN
    head = struct.pack(">6BH", choices, 0, flags, 0, 0, len(uri), len(message))
    return head + uri + message + attributes({VALUE: result}, *objects)


def token_seeds(suite, cases, certificate):
    """certificate is that of the suite's RSA key, in DER."""
    rsa, p256 = (serialization.load_pem_private_key((suite / name).read_bytes(), None).public_key()
                 for name in ("rsa.pem", "p256.pem"))
    point = p256.public_bytes(serialization.Encoding.X962,
                              serialization.PublicFormat.UncompressedPoint)
    curve = {KEY_TYPE: 3, EC_PARAMS: bytes.fromhex("06082a8648ce3d030107")}
    modulus = rsa.public_numbers().n.to_bytes(rsa.key_size // 8, "big")
    rsa_key = {CLASS: PRIVATE_KEY, KEY_TYPE: 0, MODULUS: modulus, EXPONENT: b"\1\0\1"}
    tokens = {
        "rsa.pem": [{**rsa_key, ALWAYS_AUTHENTICATE: b"\1"}],
        "p256.pem": [{CLASS: PRIVATE_KEY, **curve},
                     {CLASS: PUBLIC_KEY, EC_POINT: b"\4\x41" + point, **curve}],
    }
    keks = [[{CLASS: SECRET_KEY, KEY_TYPE: kind, VALUE_LEN: 32}] for kind in (0x1F, 0x15)]
    seeds = []
    for case in cases:
        message = (suite / case["file"]).read_bytes()
        if case.get("key") in tokens:
            seeds += [seed(USE_KEY, message, tokens[case["key"]], flags=flags)
                      for flags in (LOGIN_REQUIRED, RAW_RSA)]
        elif "kek" in case:
            seeds += [seed(USE_KEK, message, kek, result=bytes(16)) for kek in keks]
    with_certificate = [rsa_key, {CLASS: CERTIFICATE, VALUE: certificate}]
    uris = (b"", b"id=%01;type=private?pin-value=12%334", b"token=;slot-id=1;pin-value=1234")
    return seeds + [seed(ADD_KEK, b"", kek, result=bytes(16)) for kek in keks] + [
        seed(call, b"", objects, uri) for call in (USE_KEY, ADD_KEY) for uri in uris
        for objects in (*tokens.values(), with_certificate, keks[0] * 34)
    ]
