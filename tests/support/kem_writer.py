"""An RSA-KEM writer by RFC 5990 and RFC 9690, with a mistake on request.

Usage: kem_writer.py FORM MISTAKE CERTIFICATE CEK
"""

import hashlib
import secrets
import sys
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives.keywrap import aes_key_wrap
from der import Node, integer, octets, oid, parse, sequence

form, mistake, path, cek = sys.argv[1:]
certificate = x509.load_pem_x509_certificate(Path(path).read_bytes())
numbers = certificate.public_key().public_numbers()
KDF3 = sequence(oid("1.3.133.16.840.9.44.1.2"), sequence(oid("2.16.840.1.101.3.4.2.1")))
WRAP, KEM_RSA = sequence(oid("2.16.840.1.101.3.4.1.45")), oid("1.0.18033.2.2.4")


def kdf3(secret, info=b""):
    counter = (0 if mistake == "counter" else 1).to_bytes(4, "big")
    return hashlib.sha256((secret + counter if mistake == "kdf2" else counter + secret)
                          + info).digest()


size = (numbers.n.bit_length() + 7) // 8
z = numbers.n - 2 if mistake == "fixed" else secrets.randbelow(numbers.n)
ciphertext = pow(z, numbers.e, numbers.n).to_bytes(size, "big")
kek = kdf3(z.to_bytes(size, "big").lstrip(b"\0" if mistake == "zeros" else b""))
name = sequence(parse(certificate.issuer.public_bytes()), integer(certificate.serial_number))
if form == "rfc5990":
    scheme = sequence(oid("1.2.840.113549.1.9.16.3.14"),
                      sequence(sequence(KEM_RSA, sequence(KDF3, integer(32))), WRAP))
    info = sequence(integer(0), name, scheme,
                    octets(ciphertext + aes_key_wrap(kek, bytes.fromhex(cek))))
else:
    kek = kdf3(kek, bytes(sequence(WRAP, integer(32))))
    info = Node(0xA4, [oid("1.2.840.113549.1.9.16.13.3"), sequence(
        integer(0), name, sequence(KEM_RSA), octets(ciphertext), KDF3, integer(32), WRAP,
        octets(aes_key_wrap(kek, bytes.fromhex(cek))))])
sys.stdout.buffer.write(bytes(info))
