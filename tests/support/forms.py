"""The forms in which people save a message, and embed one in other files."""

import base64
import json
import os
import random
import urllib.parse
from email.message import EmailMessage

from compound_file import compound_file

NOISE = random.Random(1).randbytes(70_000)
FOLD, XML_CRLF = "\n    ", "&#13;\n"
UNICODE_ESCAPES = {ord("+"): "\\u002B", ord("="): "\\u003d"}


def line(message):
    return base64.b64encode(message).decode()


def lines(message):
    return base64.encodebytes(message).decode()


def joined(message, separator):
    return separator.join(lines(message).split())


def pem(message, label="CMS"):
    return f"-----BEGIN {label}-----\n{lines(message)}-----END {label}-----\n"


# A message inside other data, and whether rewrap can keep it valid.
EMBEDDED = {
    "yaml": (lambda m: f"a: 1\nkey: ENC[PKCS7,{line(m)}]\nb: 2\n", True),
    "yaml block": (lambda m: f"key: >\n  ENC[PKCS7,{joined(m, FOLD)}]\nb: 2\n", True),
    "xml": (lambda m: f"<a><Data>{joined(m, XML_CRLF)}</Data></a>", True),
    "json": (lambda m: json.dumps({"a": lines(m), "b": 2}).replace("/", "\\/"), True),
    "json of .net": (lambda m: json.dumps([line(m)]).translate(UNICODE_ESCAPES), True),
    "json in json": (lambda m: json.dumps(json.dumps([lines(m)])), True),
    "prose": (lambda m: f"It is {line(m).rstrip('=')} as I said\n", True),
    "url": (lambda m: "GET /?m=" + urllib.parse.quote(line(m), safe="") + "&n=1", False),
    "mof": (lambda m: f"P = {json.dumps(pem(m))};".encode("utf-16"), True),
    "hex": (lambda m: f"value: {m.hex(' ').upper()} and so on", False),
    "pdf": (lambda m: b"%PDF-1.7\n" + NOISE + b"/Recipients [<" + m.hex("\n", 32).encode() + b">]",
            False),
    "trailer": (lambda m: NOISE + m + len(m).to_bytes(8, "big"), False),
    "after what looks like BER": (lambda m: b"\x30\x82\x01\x00\x04" + NOISE + m, False),
    "after a byte": (lambda m: b"\1" + m + b"more", False),
    "outlook": (lambda m: compound_file([b"subject", NOISE, m, b"after"]), False),
}


def embedded(form, message):
    data = EMBEDDED[form][0](message)
    return data.encode() if isinstance(data, str) else data


def mail(message, content_type="application/pkcs7-mime; smime-type=enveloped-data"):
    return (f"Subject: Grüße\ncontent-TYPE:\n\t{content_type};\n name=smime.p7m\n"
            f"CONTENT-TRANSFER-ENCODING: Base64\n\n{base64.encodebytes(message).decode()}")


def multipart(message):
    whole = EmailMessage()
    whole.set_content("Many thanks.\n\nMIME is mentioned here.\n")
    whole.add_attachment(os.urandom(3000), "image", "png")
    whole.add_attachment(message, "application", "octet-stream", filename="smime.p7m")
    whole.add_attachment("after")
    return whole.as_bytes()


# A message that is all of a file, as people save it.
SAVED = {
    "pkcs7": lambda m: pem(m, "PKCS7"),
    "crlf": lambda m: pem(m).replace("\n", "\r\n"),
    "cr": lambda m: pem(m).replace("\n", "\r"),
    "no last newline": lambda m: pem(m).rstrip(),
    "indented": lambda m: "\t  " + pem(m).replace("\n", " \n\t  "),
    "one line": lambda m: pem(m).replace("\n", " "),
    "text around": lambda m: "0 is where this starts\n" + pem(m) + "Regards\n",
    "after a certificate": lambda m: pem(b"\x30\x03\x02\x01\x00", "CERTIFICATE") + pem(m),
    "utf-8 mark": lambda m: pem(m).encode("utf-8-sig"),
    "utf-16": lambda m: ("\U0001f511\n" + pem(m)).encode("utf-16"),
    "utf-16-be": lambda m: ("\ufeff" + pem(m)).encode("utf-16-be"),
    "utf-16 unmarked": lambda m: pem(m).encode("utf-16-le"),
    "base64": base64.encodebytes,
    "base64 on one line": base64.b64encode,
    "base64 unpadded, then prose": lambda m: base64.b64encode(m).rstrip(b"=") + b"\nThanks\n",
    "newline after der": lambda m: m + b"\r\n",
    "mail": mail,
    "mail with crlf": lambda m: mail(m, "Application/X-PKCS7-MIME").replace("\n", "\r\n"),
    "mail with cr": lambda m: mail(m).replace("\n", "\r"),
    "mbox": lambda m: f"From a Mon Jan  1 00:00:00 2001\n{mail(m)}\nFrom b\nSubject: next\n\nhi\n",
    "binary mail": lambda m: b"Content-Transfer-Encoding: binary\n\n" + m + b"\n",
    "multipart": multipart,
}


def saved(form, message):
    data = SAVED[form](message)
    return data.encode() if isinstance(data, str) else data
