"""Grows a DER message with one password recipient, which still opens, for tests and benchmark."""

import random
from collections.abc import Callable

from der import Envelope, Node, attribute, integer, octets, oid, sequence

NULL = Node(0x05, b"")
AES256_WRAP = sequence(oid("2.16.840.1.101.3.4.1.45"))


def repeated(node: Node, count: int) -> Node:
    """One node that encodes as count copies."""
    return Node(None, bytes(node) * count)


def with_first_recipient(message: bytes, recipient: Node) -> bytes:
    envelope = Envelope(message)
    envelope.recipients.value.insert(0, recipient)
    return bytes(envelope)


def with_last_field(message: bytes, items: Node) -> bytes:
    """They become unprotected attributes."""
    envelope = Envelope(message)
    envelope.body.value.append(Node(0xA1 if len(envelope.body.value) == 3 else 0xA2, [items]))
    return bytes(envelope)


def with_recipients(message: bytes, count: int) -> bytes:
    """The one that opens comes last."""
    other = Node(0xA2, [integer(4), sequence(octets(b"id")), AES256_WRAP, octets(bytes(40))])
    return with_first_recipient(message, repeated(other, count - 1))


def with_attributes(message: bytes, count: int) -> bytes:
    return with_last_field(message, repeated(attribute("2.999.1", octets(b"x")), count))


def with_chunks(message: bytes, count: int) -> bytes:
    envelope = Envelope(message)
    content = envelope.content_info[2].value
    size = max(len(content) // count, 1)
    chunks = [octets(content[at:at + size]) for at in range(0, len(content), size)]
    envelope.content_info[2] = Node(0xA0, chunks)
    return bytes(envelope)


def null_values(message: bytes, size: int) -> bytes:
    return with_last_field(message, attribute("2.999", repeated(NULL, size // 2)))


def empty_attributes(message: bytes, size: int) -> bytes:
    return with_last_field(message, repeated(sequence(), size // 2))


def empty_keys(message: bytes, size: int) -> bytes:
    keys = sequence(repeated(sequence(Node(0xA0, [octets(b"")]), octets(b"")), size // 8))
    point = Node(0xA1, [sequence(oid("1.2.840.10045.2.1")), Node(0x03, b"\0\4" + bytes(64))])
    scheme = sequence(oid("1.3.132.1.11.1"), AES256_WRAP)
    return with_first_recipient(message,
                                Node(0xA1, [integer(3), Node(0xA0, [point]), scheme, keys]))


def long_name(message: bytes, size: int) -> bytes:
    name = sequence(repeated(Node(0x31, []), size // 2))
    return with_first_recipient(message, sequence(integer(0), sequence(name, integer(1)),
                                                  sequence(oid("2.999")), octets(b"")))


def huge_salt(message: bytes, size: int, in_pieces: bool = False) -> bytes:
    recipient = Envelope(message).recipients[0]
    recipient[1][1][0] = Node(0x24, [octets(bytes(size))]) if in_pieces else octets(bytes(size))
    return with_first_recipient(message, recipient)


def with_auth_attributes(message: bytes, items: Node) -> bytes:
    """The tag no longer fits, so that decrypt ends with status 1 after all of its work."""
    envelope = Envelope(message)
    envelope.body.value.insert(3, Node(0xA1, [items]))
    return bytes(envelope)


def tiny_auth_attributes(message: bytes, size: int) -> bytes:
    return with_auth_attributes(message, repeated(sequence(oid("2.9"), Node(0x31, [])), size // 7))


def unsorted_auth_values(message: bytes, size: int) -> bytes:
    values = bytearray(random.Random(1).randbytes(size // 4 * 4))
    values[0::4], values[1::4] = b"\x04" * (size // 4), b"\x02" * (size // 4)
    return with_auth_attributes(message, attribute("2.999", Node(None, bytes(values))))


# Each takes an AuthEnvelopedData, and adds about size bytes outside its content.
COSTLY_SHAPES: dict[str, Callable[[bytes, int], bytes]] = {
    "one attribute of NULL values": null_values,
    "empty attributes": empty_attributes,
    "one kari with empty keys": empty_keys,
    "an issuer of empty names": long_name,
    "a huge salt": huge_salt,
    "a huge salt in BER": lambda message, size: huge_salt(message, size, in_pieces=True),
    "tiny authAttrs": tiny_auth_attributes,
    "authAttrs with unsorted values": unsorted_auth_values,
}
