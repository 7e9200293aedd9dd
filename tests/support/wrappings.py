"""Puts bytes into the wrappings that messages travel in, with Python's own libraries."""

import base64
import gzip
import hashlib
import io
import quopri
import tarfile
import zipfile
import zlib

from compound_file import compound_file
from der import Node, integer, oid, parse, sequence

ENVELOPED = "application/pkcs7-mime; smime-type=enveloped-data"


def pem(message, label=b"CMS"):
    return b"-----BEGIN %s-----\n%s-----END %s-----\n" % (label, base64.encodebytes(message), label)


def entity(body, kind=ENVELOPED, encoding="base64", header=b"", end=b"\n"):
    if encoding == "base64":
        body = base64.encodebytes(body).replace(b"\n", end)
    elif encoding == "quoted-printable":
        escaped = b"".join(b"=%02X" % byte for byte in body)
        body = (b"=" + end).join(escaped[at:at + 75] for at in range(0, len(escaped), 75))
    fields = f"Content-Type: {kind}\nContent-Transfer-Encoding: {encoding}\n\n".encode()
    return (header + fields).replace(b"\n", end) + body


def mail(body, *arguments, **keywords):
    return entity(body, *arguments, header=b"From: sam@example.org\nSubject: pears\n", **keywords)


def multipart(*parts, kind="mixed", boundary=b"b", end=b"\n", header=b""):
    start = header + b'Content-Type: multipart/%s; boundary="%s"\n\nA preamble.' % (kind.encode(),
                                                                                    boundary)
    delimiter = end + b"--" + boundary
    return start.replace(b"\n", end) + b"".join(delimiter + end + part
                                                for part in parts) + delimiter + b"--" + end


def mbox(*mails):
    return b"".join(b"From sam@example.org Mon Jan  5 10:00:00 2026\n" + each + b"\n"
                    for each in mails)


def http(body, *fields, start=b"POST /as2 HTTP/1.1\r\n"):
    return start + b"".join(
        field + b"\r\n" for field in (*fields, b"Content-Type: " + ENVELOPED.encode(), b"")) + body


def chunks(body, size=100):
    pieces = [body[at:at + size] for at in range(0, len(body), size)]
    return b"".join(b"%x;a=b\r\n%s\r\n" % (len(piece), piece)
                    for piece in pieces) + b"0\r\nA: b\r\n\r\n"


class Unseekable(io.BytesIO):
    """With it, zipfile writes each member's sizes after its data."""

    def seek(self, *arguments):
        raise OSError


def zipped(*members, method=zipfile.ZIP_DEFLATED, file=io.BytesIO, zip64=False):
    out = file()
    with zipfile.ZipFile(out, "w", method) as archive:
        for number, member in enumerate(members):
            with archive.open(f"../{number}", "w", force_zip64=zip64) as stream:
                stream.write(member)
    return out.getvalue()


def named_zip(members, method=zipfile.ZIP_DEFLATED, comment=b""):
    """members has the bytes for each name."""
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as written:
        written.comment = comment
        for name, member in members.items():
            written.writestr(name, member)
    return out.getvalue()


def archive(members, form=tarfile.PAX_FORMAT, **options):
    """A tar file. members has the bytes for each name."""
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w", format=form, **options) as written:
        for name, member in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(member)
            written.addfile(info, io.BytesIO(member))
    return out.getvalue()


def tar(*members):
    return archive({f"member{number}": member for number, member in enumerate(members)})


def encapsulated(content):
    return sequence(oid("1.2.840.113549.1.7.1"), Node(0xA0, [Node(4, content)]))


def compressed(content, compress=zlib.compress, algorithm="1.2.840.113549.1.9.16.3.8"):
    body = sequence(integer(0), sequence(oid(algorithm)), encapsulated(compress(content)))
    return bytes(sequence(oid("1.2.840.113549.1.9.16.1.9"), Node(0xA0, [body])))


def signed(content):
    """SignedData with no signer."""
    body = sequence(integer(1), Node(0x31, []), encapsulated(content), Node(0x31, []))
    return bytes(sequence(oid("1.2.840.113549.1.7.2"), Node(0xA0, [body])))


def digested(content, name="sha256", dotted="2.16.840.1.101.3.4.2.1"):
    body = sequence(integer(0), sequence(oid(dotted)), encapsulated(content),
                    Node(4, hashlib.new(name, content).digest()))
    return bytes(sequence(oid("1.2.840.113549.1.7.5"), Node(0xA0, [body])))


def implicit(message, tag=0xA0):
    """A structure that has the envelope's fields under a tag of its own."""
    body = parse(message)[1][0]
    tagged = Node(None, bytes([tag]) + body.raw[1:])
    return bytes(sequence(sequence(integer(3)), tagged, integer(1)))


def ldif(value):
    line = b"msLAPS-EncryptedPassword:: " + base64.b64encode(bytes(range(16)) + value)
    folded = [line[:76]] + [line[at:at + 75] for at in range(76, len(line), 75)]
    return b"dn: CN=PC1,DC=example\n" + b"\n ".join(folded) + b"\nname: PC1\n"


def pdf(message):
    """Uses every kind of escape, and folds the lines."""
    escapes = {**{byte: b"\\%03o" % byte for byte in range(128, 256, 3)}, 13: b"\\r", 10: b"\\n",
               9: b"\\t", 8: b"\\b", 12: b"\\f", 40: b"\\(", 41: b"\\)", 92: b"\\\\"}
    lines = (b"".join(escapes.get(byte, bytes([byte])) for byte in message[at:at + 70])
             for at in range(0, len(message), 70))
    return b"%PDF-1.7\n1 0 obj\n<</Recipients[(" + b"\\\r\n".join(lines) + b")]>>\nendobj\n"


def quoted(text):
    return b"You wrote:\n" + b"".join(b"> > " + line for line in text.splitlines(True)) + b"Yes.\n"


def in_json(text):
    return b'{"id": 1, "raw": "%s", "size": 2}' % text


# Each takes a binary message.
WRAPPINGS = {
    "gzip":
    gzip.compress,
    "gzip in members":
    lambda m: b"".join(gzip.compress(m[at:at + 9000]) for at in range(0, len(m), 9000)) + bytes(9),
    "gzip of a mailbox":
    lambda m: gzip.compress(mbox(mail(b"hello", "text/plain"), mail(m))),
    "gzip of tar":
    lambda m: gzip.compress(tar(b"first", m, b"last")),
    "tar of gzip":
    lambda m: tar(b"first", gzip.compress(m)),
    "tar with long names":
    lambda m: archive({"ü" * 90: b"first", "a/" * 90 + "b.p7m": m}),
    "tar in GNU's form":
    lambda m: archive({"a" * 120: b"first", "._b.p7m": b"\0\5\x16\7", "b.p7m": m},
                      tarfile.GNU_FORMAT),
    "DigestedData": digested,
    "an implicit tag": implicit,
    "after a version": lambda m: bytes(sequence(integer(0), Node(None, m))),
    "LDIF, after other bytes": ldif,
    "after gzip in unknown data":
    lambda m: b"\1\2" + gzip.compress(b"first" * 99) + b"\3" + m,
    "zip that was to span disks":
    lambda m: b"PK\7\x08" + zipped(m) + bytes(100),
    "zip":
    lambda m: zipped(b"first", m, b""),
    "zip, stored":
    lambda m: zipped(b"", m, method=zipfile.ZIP_STORED),
    "zip, streamed":
    lambda m: zipped(b"first", mail(m), file=Unseekable),
    "zip, stored and streamed":
    lambda m: zipped(b"PK\7\x08" * 9, m, method=zipfile.ZIP_STORED, file=Unseekable),
    "zip64":
    lambda m: zipped(b"first", m, zip64=True),
    "zip64, streamed":
    lambda m: zipped(b"first", m, zip64=True, file=Unseekable),
    "zip in a mail":
    lambda m: multipart(b"\nSee this.", entity(zipped(m), "application/zip")),
    "CompressedData":
    lambda m: entity(compressed(mail(m)), "application/pkcs7-mime; smime-type=compressed-data"),
    "SignedData":
    lambda m: pem(signed(m)),
    "quoted-printable":
    lambda m: mail(m, encoding="quoted-printable", end=b"\r\n"),
    "PEM in quoted-printable":
    lambda m: b"Content-Transfer-Encoding: Quoted-Printable\n\n" + quopri.encodestring(pem(m)),
    "binary part":
    lambda m: multipart(b"\r\ntext", entity(m, encoding="binary", end=b"\r\n"), end=b"\r\n"),
    "binary called base64":
    lambda m: mail(b"") + m,
    "forwarded":
    lambda m: multipart(b"\ntext", entity(mail(m), "message/rfc822", "7bit")),
    "forwarded in base64":
    lambda m: multipart(entity(mail(m), "application/octet-stream")),
    "returned in a bounce":
    lambda m: multipart(b"\nNot delivered.", entity(mail(b""), "text/rfc822-headers", "7bit"),
                        entity(mail(m), "message/rfc822", "7bit"), kind="report"),
    "Outlook with the received header":
    lambda m: compound_file([(mail(b"", end=b"\r\n") + b"\0").decode().encode("utf-16-le"),
                             mail(b"", end=b"\r\n"), m]),
    "with a list's footer":
    lambda m: mail(m) + b"\n_______\nTo leave the list, write to us.\n",
    "no last boundary":
    lambda m: multipart(entity(m))[:-7],
    "HTTP":
    lambda m: b"HTTP/1.1 100 Continue\r\n\r\n" + http(m, b"Content-Length: %d" % len(m)) +
    b"HTTP/1.1 200 OK\r\n\r\n",
    "HTTP with a stale length":
    lambda m: http(m, b"Content-Length: 60"),
    "HTTP in chunks":
    lambda m: http(chunks(m), b"Transfer-Encoding: chunked"),
    "HTTP with no first line":
    lambda m: http(chunks(gzip.compress(m)), b"Transfer-Encoding: chunked",
                   b"Content-Encoding: gzip", start=b""),
    "HTTP with its chunks undone":
    lambda m: http(m, b"Transfer-Encoding: chunked"),
    "HTTP in deflate":
    lambda m: http(zlib.compress(m), b"Content-Encoding: deflate"),
    "quoted PEM":
    lambda m: quoted(pem(m)),
    "base64url":
    lambda m: base64.urlsafe_b64encode(m).rstrip(b"="),
    "base64url of a mail":
    lambda m: in_json(base64.urlsafe_b64encode(mail(m))),
    "base64 of PEM":
    lambda m: b"data:\n  a: %s\n  b: %s\n" %
    (base64.b64encode(b"text " * 30), base64.b64encode(pem(m))),
    "base64 of base64":
    lambda m: base64.encodebytes(base64.encodebytes(m)),
    "base64 of gzip":
    lambda m: in_json(base64.b64encode(gzip.compress(m))),
    "PDF":
    pdf,
}
