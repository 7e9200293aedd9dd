"""Puts the recipients of a message around content that names another cipher, as anyone can."""

from der import Envelope, Node, integer, octets, oid, parse, sequence

AES, CAMELLIA, ARIA = "2.16.840.1.101.3.4.1.", "1.2.392.200011.61.1.1.1.", "1.2.410.200046.1.1."
RSADSI = "1.2.840.113549.3."


def long_iv(iv):
    return [octets(iv)]


def short_iv(iv):
    return [octets(iv[:8])]


def nothing(_iv):
    return []


def rc5(iv):
    return [sequence(integer(16), integer(16), integer(64), *short_iv(iv))]


# Each content cipher with no tag that cmsenv reads: its OID, and its parameters for an IV.
UNTAGGED = {
    "des-ede3-cbc": (RSADSI + "7", short_iv),
    "des-cbc": ("1.3.14.3.2.7", short_iv),
    "des-ecb": ("1.3.14.3.2.6", nothing),
    "des-ede-ecb": ("1.3.14.3.2.17", nothing),
    "rc2-cbc": (RSADSI + "2", lambda iv: [sequence(integer(58), *short_iv(iv))]),
    "rc4": (RSADSI + "4", nothing),
    "rc5-cbc": (RSADSI + "8", rc5),
    "rc5-cbc-pad": (RSADSI + "9", rc5),
    "cast5-cbc": ("1.2.840.113533.7.66.10", lambda iv: [sequence(*short_iv(iv), integer(128))]),
    "blowfish-cbc": ("1.3.6.1.4.1.3029.1.2", short_iv),
    "idea-cbc": ("1.3.6.1.4.1.188.7.1.1.2", lambda iv: [sequence(*short_iv(iv))]),
    "skipjack-cbc": ("2.16.840.1.101.2.1.1.4", lambda iv: [sequence(*short_iv(iv))]),
    "seed-cbc": ("1.2.410.200004.1.4", long_iv),
    "sm4-cbc": ("1.2.156.10197.1.104.2", long_iv),
}
for step, bits in enumerate((128, 192, 256)):
    UNTAGGED |= {
        f"aes-{bits}-ecb": (f"{AES}{20 * step + 1}", nothing),
        f"aes-{bits}-cbc": (f"{AES}{20 * step + 2}", long_iv),
        f"aes-{bits}-ofb": (f"{AES}{20 * step + 3}", long_iv),
        f"aes-{bits}-cfb": (f"{AES}{20 * step + 4}", long_iv),
        f"camellia-{bits}-cbc": (f"{CAMELLIA}{step + 2}", long_iv),
        f"camellia-{bits}-ecb": (f"0.3.4401.5.3.1.9.{20 * step + 1}", nothing),
    }
# Those that take a key of 32 bytes.
WITH_LONG_KEY = [name for name in UNTAGGED if "256" in name or name.startswith(("rc", "blowfish"))]


def relabelled(message, cipher, iv=bytes(16), ciphertext=bytes(48)):
    """The message may also be one bare RecipientInfo."""
    recipients = Envelope(message).recipients if message[0] == 0x30 else Node(0x31,
                                                                              [parse(message)])
    dotted, parameters = UNTAGGED[cipher]
    content = sequence(oid("1.2.840.113549.1.7.1"), sequence(oid(dotted), *parameters(iv)),
                       Node(0x80, ciphertext))
    return bytes(sequence(oid("1.2.840.113549.1.7.3"),
                          Node(0xa0, [sequence(integer(3), recipients, content)])))
