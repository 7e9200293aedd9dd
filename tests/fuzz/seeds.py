"""Make the fuzz targets' seeds. Usage: seeds.py CMSENV FOLDER"""

import base64
import gzip
import json
import lzma
import re
import subprocess
import sys
import zlib
from pathlib import Path

import wrappings
from der import parse
from compound_file import END, compound_file, entry, pack
from der import Node, integer, octets, oid, sequence
from token_seeds import token_seeds

KEK = b"the KEK of cmsenv's test vectors"


def output(*command, stdin=b"", check=True):
    return subprocess.run(list(map(str, command)), input=stdin, stdout=subprocess.PIPE,
                          stderr=subprocess.DEVNULL, check=check).stdout


def signed(content):
    inner = sequence(oid("1.2.840.113549.1.7.1"), Node(0xA0, [octets(content)]))
    body = sequence(integer(1), Node(0x31, []), inner, Node(0x31, []))
    return bytes(sequence(oid("1.2.840.113549.1.7.2"), Node(0xA0, [body])))


def small_compound_file(message):
    """Sector 0 is the table, 1 the directory, 2 the table of mini sectors, and 3 holds those."""
    header = compound_file([])[:44] + pack([1, 1, 0, 4096, 2, 1, END, 0, 0])
    parts = [header, pack([END] * 4), entry("", 5, 3, 512) + entry("", 2, 0, len(message)),
             pack(range(1, 9)), message[:512]]
    return b"".join(part.ljust(512, b"\0") for part in parts)


def text_forms(message):
    lines = base64.encodebytes(message)
    pem = b"-----BEGIN PKCS7-----\n" + lines + b"-----END PKCS7-----\n"
    headers = b"From: a\nContent-Type: multipart/mixed; boundary=b\n\n--b\n\nHello\n--b\n\n"
    return [
        pem, lines, base64.b64encode(message), b"above\n" + pem + pem,
        b"\xef\xbb\xbf  " + pem.replace(b"\n", b"\r\n  "),
        ("\U0001f511\n" + pem.decode()).encode("utf-16"), pem.decode().encode("utf-16-be"),
        headers + lines + b"--b--\n", headers + message + b"\n--b--\n",
        json.dumps({"a": pem.decode()}).encode(), b"<a>" + lines.replace(b"\n", b"&#13;") + b"</a>",
        b"%PDF-<" + message.hex().encode() + b">", b"\1\2\3" + message + b"\4", signed(message),
        base64.encodebytes(signed(signed(pem))), small_compound_file(message),
    ]


def key_forms(pem):
    commands = [
        "pkey -outform der", "pkey -traditional", "pkey -pubout -outform der", "x509 -outform der",
        "pkcs8 -topk8 -outform der -iter 2 -passout pass:secret",
        "pkcs8 -topk8 -outform der -nocrypt",
        "pkcs8 -topk8 -outform der -scrypt -scrypt_N 4 -passout pass:secret",
        "pkcs8 -topk8 -outform der -v1 PBE-SHA1-3DES -passout pass:secret",
        "pkey -traditional -aes128 -passout pass:secret", "ec -param_enc explicit",
        *(f"pkcs12 -export -iter 2 -passout pass:secret {options}"
          for options in ("", "-legacy -nomac", "-nomac -keypbe NONE -certpbe NONE")),
    ]
    # OpenSSL cannot write every type of key in every form.
    forms = [output("openssl", *command.split(), stdin=pem, check=False) for command in commands]
    return forms + [pem, pem.decode().encode("utf-16"), base64.encodebytes(forms[3])]


# For each layer, a pattern for the names of the wrappings that have it.
LAYERS = {
    "mime": "mail$|part|forwarded|footer|boundary", "quoted-printable": "quoted-printable", "mbox":
    "mailbox", "http": "HTTP", "gzip": "^gzip", "zip": "^zip", "outlook": "Outlook", "wrapper":
    "Data$", "pem": "PEM", "base64": "base64|LDIF",
    "hex": "hex", "pdf": "PDF", "unicode": "UTF",
    "foreign": "foreign|unknown data", "tar": "^tar", "implicit": "implicit|version"
}


def bundles(key):
    certificate = key.with_suffix(".crt")
    output("openssl", "req", "-x509", "-key", key, "-subj", "/CN=a", "-out", certificate)
    sign = ["openssl", "cms", "-sign", "-signer", certificate, "-inkey", key]
    made = [
        output("openssl", "crl2pkcs7", "-nocrl", "-certfile", certificate),
        output(*sign),
        output(*sign, "-outform", "der")
    ]
    certificate.unlink()
    return made


def main(command, folder):
    suite = folder / "suite"
    folder.mkdir(parents=True, exist_ok=True)
    output(command, "vectors", suite)
    cases = json.loads((suite / "manifest.json").read_text())["cases"]
    for_keys = [(suite / case["file"]).read_bytes() for case in cases if "key" in case]
    for_secrets = [(suite / case["file"]).read_bytes() for case in cases if "key" not in case]
    cheap = ["--pass", "pass:correct horse", "--iterations", "2"]
    for_secrets += [
        output(command, "wrap", "--cek", "hex:" + "ab" * 16, *cheap),
        output(command, "encrypt", "--pass", "pass:other", *cheap, "--kek", "hex:" + KEK.hex()),
    ]
    texts = [form for message in for_secrets[-2:] for form in text_forms(message)]
    keys = [form for path in sorted(suite.glob("*.pem")) for form in key_forms(path.read_bytes())]
    options = [
        "profile=compat format=pem", "cipher=des3 wrap=des-ede rsa=kem", "kdf=scrypt salt-size=9",
        "format=smime prf=sha512 kek-cipher=camellia-128", "rsa=kemri ukm=00 kem-kdf=hkdf-sha384",
        "oaep-hash=sha1 oaep-mask-hash=sha224 oaep-label=ff keyid=yes", "ecdh=cofactor-sha1",
        "cipher=aes-128-gcm", "cipher=chacha20-poly1305 derive-cek=yes pwri=aes-wrap",
        "allow-legacy=yes cipher=rc2-128-64-cbc kek-cipher=idea", "allow-legacy=yes cipher=rc5",
    ]
    messages = for_keys + for_secrets
    small = for_secrets[-1]
    wrapped = {name: wrap(small) for name, wrap in wrappings.WRAPPINGS.items()}
    wrapped["tar"] = wrappings.archive({"ü.p7m": small}, pax_headers={"comment": "a"})
    wrapped["zip with a comment"] = wrappings.named_zip({"a.p7m": small}, comment=b"b")
    for name, packed in (("zip", wrapped["zip"]), ("xz", lzma.compress(small)),
                         ("zlib", zlib.compress(small, 0))):
        wrapped[f"{name} in unknown data".capitalize()] = b"\1\2" + packed + small
    wrapped["named mail"] = wrappings.mail(small, 'a/b; name*0="=?a?B?YQ==?="; name*1*=%2ep7m (c)')
    # The zeros that end a tar file would make it too long for the fuzzer.
    wrapped = {name: data.rstrip(b"\0") + bytes(600) if name.startswith("tar") else data
               for name, data in wrapped.items()}
    wrapped = {
        **{name: data
           for name, data in wrapped.items() if len(data) < 4000}, "mailbox":
        wrappings.mbox(wrappings.mail(small), b"A: b\n\n>From c\n"), "Outlook":
        (Path(__file__).parent.parent / "data/faults/outlook.msg").read_bytes(), "hex":
        b"a: " + small.hex(":").encode(), "UTF-16": wrappings.pem(small).decode().encode("utf-16"),
        "hex with escapes": b"a=" + small.hex(":").replace(":", "%3A", 9).encode(),
        "foreign xz": lzma.compress(small), "foreign zstd": b"\x28\xb5\x2f\xfd\0\0\1\x20\0" + small,
        "foreign pcap": b"\xd4\xc3\xb2\xa1" + bytes(28) + b"\0\4" + bytes(6) + small
    }
    texts += [(Path(__file__).parent.parent / "data/faults/laps.ldif").read_bytes()]
    texts += list(wrapped.values())
    seeds = {
        "layers":
        texts + keys[:9] + for_secrets[:9] + list(wrapped.values()),
        **{
            f"layers-{layer}": [data for name, data in wrapped.items() if re.search(names, name)]
            for layer, names in LAYERS.items()
        },
        "peel": [
            wrappings.signed(b"text"),
            wrappings.digested(b"text"),
            parse(wrappings.digested(b"text"))[1][0].raw,
            parse(wrappings.signed(b"text"))[1][0].raw[2:],
            wrappings.compressed(b"A: b\n\ntext"),
            wrappings.mail(small),
            wrappings.pem(wrappings.signed(small)), small, wrapped["CompressedData"],
            wrappings.multipart(wrappings.entity(small), b"", kind="signed").replace(
                b"A preamble.", b"This is an S/MIME signed message")
        ],
        "mail": [
            b"From: a@b\nBcc: c,\n d\nContent-Type: a/b\n\ntext\r\n\nmore",
            b"From a\r\nTo: b\r\nContent-Length: 1\r\n\r\nContent-Transfer-Encoding: binary\r\n\n"
        ],
        "stream":
        for_secrets + texts,
        "baseline":
        [b'{"sections": [{"failures": [{"name": "a\\n", "result": "hung"}]}], "b": 1.5}'],
        "answer": [b'{"output": "3000", "error": "a\\n"}', b'{"skip": true, "name": "a"}',
                   *for_secrets[::8]],
        "mutants": for_secrets,
        "path": [f"{path}\n".encode() + message for message in messages[::8] for path in (
            "recipientInfos[1].keyDerivationAlgorithm.parameters.salt", "1.2.3=3003020100",
            "content.recipientInfos[1].kari.recipientEncryptedKeys", "authAttrs[1].attrValues[1]")],
        "header": ["Subject: Grüße".encode(), 'To: "Zoë, A" <z@a>, b@a'.encode(), b"A: b" * 40],
        "dump":
        messages + texts,
        "build": [
            output(command, "dump", "--json", stdin=message, check=False)
            for message in (for_secrets[-2], for_secrets[-1][:40])
        ],
        "framer":
        messages,
        "codecs":
        messages + keys,
        "keys":
        keys + bundles(suite / "rsa.pem"),
        "unwrap": [
            bytes([choice]) + body for choice in range(8)
            for body in (b"\x10\xfe\xfd\xfc\x01\x02\x03" + bytes(25),
                         b"\0\2" + b"\1" * 13 + b"\0" + KEK[:24], b"\x08" * 24)
        ],
        "token":
        token_seeds(suite, cases, output("openssl", "req", "-x509", "-key", suite / "rsa.pem",
                                         "-subj", "/CN=a", "-outform", "der")),
        "open":
        for_secrets + texts,
        "open_each": [
            *texts, small * 3,
            gzip.compress(small * 3, 0),
            gzip.compress(wrappings.pem(small) * 2, 0),
            wrappings.digested(wrappings.pem(small) * 2),
            wrappings.named_zip({"a.p7m": small * 2, "b.p7m": small})
        ],
        "open_key":
        for_keys,
        "inspect":
        messages + texts + keys,
        "lint":
        messages + texts,
        "rewrap":
        for_secrets + texts,
        "seal": [
            bytes([choice]) + f"{line}\ncontent".encode() for choice in (0, 1, 3, 4, 6, 0x40)
            for line in options
        ],
    }
    for target, inputs in seeds.items():
        (folder / target).mkdir(exist_ok=True)
        for number, data in enumerate(inputs):
            (folder / target / str(number)).write_bytes(data)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
