"""Just enough BER to take messages apart and put them together, independently of cmsenv."""


class Node:
    """A tag with bytes or with a list of nodes, which indexing reaches. With no tag, raw bytes."""

    def __init__(self, tag, value, offset=None, raw=None):
        self.tag, self.value, self.offset, self.raw = tag, value, offset, raw

    def __getitem__(self, index):
        return self.value[index]

    def __setitem__(self, index, node):
        self.value[index] = node

    def __bytes__(self):
        if self.tag is None:
            return self.value
        contents = self.octets() if not self.tag & 0x20 else b"".join(map(bytes, self.value))
        return header(self.tag, len(contents)) + contents

    def __int__(self):
        return int.from_bytes(self.value, "big", signed=True)

    def octets(self):
        """The bytes of a string, whether it is primitive or in chunks."""
        return b"".join(node.octets() for node in self.value) if self.tag & 0x20 else self.value


def header(tag, length):
    if length < 0x80:
        return bytes([tag, length])
    digits = length.to_bytes((length.bit_length() + 7) // 8, "big")
    return bytes([tag, 0x80 | len(digits)]) + digits


def parse(data, start=0):
    tag, length, at = data[start], data[start + 1], start + 2
    indefinite = length == 0x80
    if length > 0x80:
        at += length - 0x80
        length = int.from_bytes(data[start + 2:at], "big")
    if not tag & 0x20:
        return Node(tag, data[at:at + length], start, data[start:at + length])
    children, end = [], at + length
    while data[at:at + 2] != b"\0\0" if indefinite else at < end:
        children.append(parse(data, at))
        at += len(children[-1].raw)
    return Node(tag, children, start, data[start:at + 2 * indefinite])


def sequence(*nodes):
    return Node(0x30, list(nodes))


def octets(data):
    return Node(0x04, data)


def integer(number):
    size = (number + (number < 0)).bit_length() // 8 + 1
    return Node(0x02, number.to_bytes(size, "big", signed=True))


def oid(dotted):
    first, second, *rest = map(int, dotted.split("."))
    contents = b""
    for arc in [40 * first + second, *rest]:
        groups = [arc >> shift & 0x7F for shift in range(0, max(arc.bit_length(), 1), 7)]
        contents += bytes(group | 0x80 for group in reversed(groups[1:])) + bytes(groups[:1])
    return Node(0x06, contents)


def attribute(dotted, value):
    return sequence(oid(dotted), Node(0x31, [value]))


class Envelope:
    """Names the parts of a message that has no originatorInfo."""

    def __init__(self, message):
        self.root = parse(message)
        self.body = self.root[1][0]
        self.recipients = self.body[1]
        self.content_info = self.body[2]

    def __bytes__(self):
        return bytes(self.root)
