"""Grows a DER EnvelopedData with one recipient, which still opens, for tests and benchmark."""

from der import Envelope, Node, attribute, integer, octets, oid, sequence


def repeated(node: Node, count: int) -> Node:
    """One node that encodes as count copies."""
    return Node(None, bytes(node) * count)


def with_recipients(message: bytes, count: int) -> bytes:
    """The one that opens comes last."""
    envelope = Envelope(message)
    wrap = sequence(oid("2.16.840.1.101.3.4.1.45"))
    other = Node(0xA2, [integer(4), sequence(octets(b"id")), wrap, octets(bytes(40))])
    envelope.recipients.value.insert(0, repeated(other, count - 1))
    return bytes(envelope)


def with_attributes(message: bytes, count: int) -> bytes:
    envelope = Envelope(message)
    envelope.body.value.append(Node(0xA1, [repeated(attribute("2.999.1", octets(b"x")), count)]))
    return bytes(envelope)


def with_chunks(message: bytes, count: int) -> bytes:
    envelope = Envelope(message)
    content = envelope.content_info[2].value
    size = max(len(content) // count, 1)
    chunks = [octets(content[at:at + size]) for at in range(0, len(content), size)]
    envelope.content_info[2] = Node(0xA0, chunks)
    return bytes(envelope)
