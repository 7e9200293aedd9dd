"""Makes random stacks of layers, with marked filler in the places that can hold some."""

import base64
import gzip
import io
import lzma
import struct
import zipfile
import zlib

from wrappings import (ENVELOPED, archive, chunks, compressed, entity, http, mail, mbox, multipart,
                       pem, signed)

SIGNATURE = entity(b"a signature", "application/pkcs7-signature")
SIGNED_DATA = "application/pkcs7-mime; smime-type=signed-data"


class Stack:
    """filler lists the pieces that it has put in. A hidden envelope is one that cmsenv does not
    open, and hidden counts those."""

    def __init__(self, random, share, secret=None):
        self.random, self.share, self.secret = random, share, secret
        self.filler, self.hidden, self.depth = [], 0, 0
        self.layers, self.has_preamble = [], False  # the innermost layer comes first

    def maybe(self, pattern=b"%s\n"):
        """A piece of filler within a pattern, or nothing."""
        if self.random.random() >= self.share:
            return b""
        self.filler.append(b"Filler%dx%d" % (len(self.filler), self.random.getrandbits(30)))
        return pattern % self.filler[-1]

    def other(self):
        """A list with another file, or an empty list."""
        if self.secret and self.random.random() < self.share / 2:
            self.hidden += 1
            text = pem(self.secret) + b"text " * 99
            return [self.random.choice([lzma.compress(text), b"\1\2" + gzip.compress(text)])]
        return [piece] if (piece := self.maybe()) else []

    def boundary(self):
        self.depth += 1
        return b"b%dx" % self.depth

    # ---- Around a binary message

    def in_binary(self, message):
        return message

    def in_pem(self, message):
        return self.maybe(b"date: %s\n\n") + self.maybe() + pem(message) + self.maybe()

    def in_base64(self, message):
        return self.maybe(b"%s: ") + base64.b64encode(message) + b"\n" + self.maybe()

    def in_mail(self, message):
        return mail(message, ENVELOPED) + self.maybe(b"\n-- \n%s\n")

    # ---- Around any file

    def parts(self, parts, kind):
        whole = multipart(*parts, kind=kind, boundary=self.boundary())
        preamble = b"A preamble." if self.random.random() < self.share else b""
        self.has_preamble |= bool(preamble)
        return whole.replace(b"A preamble.", preamble, 1) + self.maybe()

    def in_multipart(self, data):
        others = [[entity(each, "a/b") for each in self.other()] for _ in range(2)]
        encoding = "7bit" if data.isascii() else "base64"
        return self.parts([*others[0], entity(data, "a/b", encoding), *others[1]], "mixed")

    def in_multipart_signed(self, data):
        second = [b"\n" + piece] if (piece := self.maybe()) else [SIGNATURE]
        third = [b"\n" + piece] if (piece := self.maybe()) else []
        return self.parts([entity(signed(data), SIGNED_DATA), *second, *third], "signed")

    def in_mbox(self, data):
        return mbox(*[mail(each, "a/b") for each in self.other()], mail(signed(data), SIGNED_DATA))

    def in_signed_data(self, data):
        return pem(signed(data)) + self.maybe()

    def in_compressed_data(self, data):
        return compressed(data, lambda content: zlib.compress(content) + self.maybe())

    def in_http(self, data):
        body = chunks(signed(data)).replace(b";a=b", self.maybe(b";a=%s"))
        return (self.maybe(b"HTTP/1.1 100 Continue\r\nA: %s\r\n\r\n")
                + http(body.replace(b"A: b\r\n", self.maybe(b"A: %s\r\n")),
                       b"Transfer-Encoding: chunked") + self.maybe())

    def in_gzip(self, data):
        packed, comment = gzip.compress(data), self.maybe(b"%s\0")
        return packed[:3] + bytes([16 * bool(comment)]) + packed[4:10] + comment + packed[
            10:] + self.maybe()

    def in_zip(self, data):
        out = io.BytesIO()
        with zipfile.ZipFile(out, "w") as written:
            written.comment = self.maybe()
            for number, member in enumerate([*self.other(), data, *self.other()]):
                info = zipfile.ZipInfo(str(number))
                info.comment = self.maybe()
                extra = self.maybe()
                info.extra = struct.pack("<HH", 0x1234, len(extra)) + extra if extra else b""
                written.writestr(info, member, self.random.choice([0, zipfile.ZIP_DEFLATED]))
            if name := self.maybe(b"%s"):
                written.writestr(name.decode(), b"")
        return out.getvalue() + self.maybe()

    def in_tar(self, data):
        members = {f"a{number}": each for number, each in enumerate(self.other())}
        comment = {"comment": piece.decode()} if (piece := self.maybe()) else {}
        return archive({**members, "b.p7m": signed(data)}, pax_headers=comment) + self.maybe()

    def around(self, message, layers):
        self.layers = [self.random.choice(["binary", "pem", "base64", "mail"]),
                       *self.random.choices(layers, k=self.random.randrange(3))]
        data = self.innermost = getattr(self, "in_" + self.layers[0])(message)
        for name in self.layers[1:]:
            data = getattr(self, "in_" + name)(data)
        return data


OF_SMIME = ["multipart_signed", "signed_data", "compressed_data"]
OF_ANY_KIND = [*OF_SMIME, "multipart", "multipart", "mbox", "http", "gzip", "zip", "tar"]
