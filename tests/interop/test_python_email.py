"""The MIME layers against Python's email package, on generated mail and on mutants of it.

The two differ in these ways, which the generator avoids or the comparison allows for: - Python
keeps white space at the end of a line of quoted-printable, which RFC 2045 says to drop. - Where
delimiters end with a bare LF, a CR before one is the part's here, and the delimiter's in Python. -
Python ends a header at a field with white space before its colon, which RFC 7103 says to read as a
field. It also takes a line that starts with "From " or a colon for a field. - Python drops the last
line end of a part that no delimiter follows, and takes two delimiters in a row for one, even if the
second is the last. - A multipart whose boundary never comes is searched here as a preamble, and is
one body in Python. Python also counts junk after a quoted boundary as part of it, so that it never
comes.
"""

import base64
import email
import quopri
import random
import re

import pytest
from harness import BUILD, tool


def leaf(rng, end):
    data = rng.choice([
        b"",
        rng.randbytes(rng.randrange(300)),
        b"text" + end + b"--not a boundary" + end * rng.randrange(3)
    ])
    encoding = rng.choice(["base64", "Quoted-Printable", "binary", None])
    if encoding == "base64":
        data = base64.encodebytes(data).replace(b"\n", end)
    elif encoding == "Quoted-Printable":
        data = quopri.encodestring(data.replace(b"\r", b"").replace(b"\n", b""),
                                   quotetabs=True).replace(b"\n", end)
    fields = [b"Content-Type: application/octet-stream"] * rng.randrange(2)
    fields += [b"content-transfer-encoding:\t" + encoding.encode()] if encoding else []
    return b"".join(field + end for field in fields) + end + data.rstrip(b"\r")


def generated(rng, end, depth=0):
    if depth and rng.random() < depth / 3:
        return leaf(rng, end)
    boundary = rng.choice([b"b%d", b"=_x%d.y", b"--%d", b"a b%d", b"b" * 60 + b"%d"]) % depth
    forms = [b'boundary="%s"' % boundary, b'x="a;b"; BOUNDARY = "%s"' % boundary,
             b'boundary*0="%s"; boundary*1="%s"' % (boundary[:1], boundary[1:])]
    text = b"Content-Type: Multipart/Mixed;" + rng.choice([b" ", end + b"\t"
                                                           ]) + rng.choice(forms) + end * 2
    text += rng.choice([b"", b"preamble" + end])
    for _ in range(rng.randrange(1, 4)):
        text += b"--" + boundary + rng.choice([b"", b" \t"]) + end + generated(rng, end,
                                                                               depth + 1) + end
    return text + b"--" + boundary + b"--" + rng.choice([b"", end, end + b"epilogue" + end])


def mutated(rng, data, end):
    lines = data.split(end)
    at, other = rng.randrange(len(lines)), rng.choice(lines)
    lines[at:at + 1] = rng.choice([[], [lines[at]] * 2, [other, lines[at]], [lines[at] + b"x"],
                                   [lines[at][1:]]])
    return end.join(lines)


def theirs(message, path=()):
    """Each leaf's path and bytes. Base64 is left as it is."""
    if message.is_multipart():
        for number, part in enumerate(message.get_payload(), 1):
            yield from theirs(part, (*path, number))
    elif message.get_content_maintype() != "multipart" or not message.get_boundary():
        is_base64 = message.get("content-transfer-encoding", "").lower() == "base64"
        if is_base64:
            del message["content-transfer-encoding"]
        yield path, is_base64, message.get_payload(decode=True)


def ours(data):
    for line in tool(BUILD / "tests/mime_parts", stdin=data).decode().splitlines()[1:]:
        path, encoding, body = line.split("|")
        yield tuple(map(int, re.findall(r"\d+", path))), encoding == "base64", bytes.fromhex(body)


@pytest.mark.parametrize("end", [b"\r\n", b"\n"])
def test_generated_mail_has_the_same_parts(end):
    for seed in range(150):
        data = generated(random.Random(seed), end)
        assert list(ours(data)) == list(theirs(email.message_from_bytes(data))), seed


def essence(parts):
    """Without what the known differences touch: the numbers, the empty parts, and white space at
    either end."""
    return [(is_base64, body.strip()) for _, is_base64, body in parts if body.strip()]


@pytest.mark.parametrize("end", [b"\r\n", b"\n"])
def test_mutated_mail_has_the_same_parts(end):
    compared = 0
    for seed in range(300):
        rng = random.Random(seed)
        data = mutated(rng, generated(rng, end), end)
        message = email.message_from_bytes(data)
        defects = {type(defect).__name__ for part in message.walk() for defect in part.defects}
        # After a line that is no field, the rest is searched with the header, and so is not
        # printed.
        is_known = defects & {"MissingHeaderBodySeparatorDefect", "StartBoundaryNotFoundDefect"}
        if not is_known and not re.search(rb"(?m)^(--.*)\s+\1--", data.replace(b"\r", b"")):
            assert essence(ours(data)) == essence(theirs(message)), seed
            compared += 1
    assert compared > 150
