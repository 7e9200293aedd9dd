"""rewrap keeps the file around a message right, or refuses; and decrypt replaces only a lone
message."""

import base64
import csv
import email
import email.policy
import io
import re
from xml.etree import ElementTree

import pytest
from harness import (DENIED, OK, PASS, PLAINTEXT, QUICK, UNSUPPORTED, USAGE, decrypt, encrypt,
                     findings, needs, run, skip_if_a_library_is_missing)
from wrappings import (WRAPPINGS, archive, entity, http, in_json, mail, mbox, multipart, pem,
                       quoted, tar, zipped)

CHANGE = [*PASS, "--add-pass", "pass:new", "--iterations", "1000"]
NEW = ["--pass", "pass:new"]


def rewrap(data, *options):
    return run("rewrap", *CHANGE, "--edit-text", *options, stdin=data).stdout


KEPT = ["binary part", "binary called base64", "forwarded", "returned in a bounce",
        "with a list's footer", "no last boundary", "HTTP with its chunks undone", "quoted PEM",
        "base64url"]


@pytest.mark.parametrize("name", KEPT)
def test_a_wrapping_that_is_kept(sealed, name):
    before = WRAPPINGS[name](sealed)
    after = rewrap(before)
    assert decrypt(after, *NEW) == PLAINTEXT and after[:1] == before[:1]


@pytest.mark.parametrize("name", [name for name in WRAPPINGS if name not in KEPT])
def test_a_wrapping_that_is_refused(sealed, name):
    result = run("rewrap", *CHANGE, stdin=WRAPPINGS[name](sealed), status=UNSUPPORTED)
    skip_if_a_library_is_missing(result)
    assert result.stdout == b"" and "stay valid" in result.error


def sized(pattern, message):
    return pattern.replace(b"SIZE", b"%d" % len(message)).replace(b"MESSAGE", message)


SIGNED = multipart(b"Content-Type: application/pkcs7-mime\n\nMESSAGE",
                   entity(b"signature", "application/pkcs7-signature"), kind="signed")
# MESSAGE stands for base64, and SIZE for its size. The words are those of the refusal.
STALE = {
    "binary after it": (b"MESSAGE\n\0\1\2", "not text"),
    "protobuf": (b"\x0a\xc8\x02MESSAGE", "not text"),
    "protobuf with no control byte": (b'"\xc8 MESSAGE', "--edit-text"),
    "bencode": (b"d3:keySIZE:MESSAGEe", "--edit-text"),
    "Subversion": (b"K 3\nkey\nV SIZE\nMESSAGE\nEND\n", "--edit-text"),
    "IMAP": (b"* 1 FETCH (BODY[1] {SIZE}\r\nMESSAGE)\r\n", "--edit-text"),
    "HAR": (b'{"content": {"size": SIZE, "text": "MESSAGE"}}', "--edit-text"),
    "a signed script": (b"$a = 'MESSAGE'\n# SIG # Begin signature block\n", "--edit-text"),
    "zeros within text": (b"a\0 MESSAGE", "not text"),
    "a size": (b"Content-Type: application/pkcs7-mime\nContent-Disposition: inline; size=SIZE\n\n"
               b"MESSAGE", "Content-Disposition"),
    "an escape": (b"\x1b[0m MESSAGE", "not text"),
    "HTTP": (http(b"MESSAGE", b"Content-Length: SIZE"), "Content-Length"),
    "a mailbox": (mbox(b"Content-Length: SIZE\n\nMESSAGE"), "Content-Length"),
    "Content-MD5": (b"Content-MD5: abc=\nContent-Type: application/pkcs7-mime\n\nMESSAGE", "MD5"),
    "signed": (SIGNED, "signed"),
    "signed, after a blank line": (b"\n" + SIGNED, "--edit-text"),
    "signed, after an unfolded line": (b"Subject: a\nlong one\n" + SIGNED, "--edit-text"),
    "signed, with a coding": (b"Content-Encoding: none\n" + SIGNED, "signed"),
}


@pytest.mark.parametrize("name", STALE)
def test_what_would_go_stale_is_refused(sealed, name):
    pattern, words = STALE[name]
    data = sized(pattern, base64.b64encode(sealed))
    assert decrypt(data, *PASS) == PLAINTEXT
    result = run("rewrap", *CHANGE, stdin=data, status=UNSUPPORTED)
    assert words in result.error and result.stdout == b""
    run("rewrap", *CHANGE, "--edit-text", stdin=data,
        status=OK if words == "--edit-text" else UNSUPPORTED)


def test_the_command_edits_the_text_of_a_settings_file(sealed, file, tmp_path):
    text = b"key: " + base64.b64encode(sealed) + b"\n"
    for name in ("a.yaml", "a.YML", "a.eyaml", ".env", "a.ini", "a.toml", "a.pem"):
        run("rewrap", file(text, name), *CHANGE)
    run("rewrap", file(text, "a.json"), *CHANGE, status=UNSUPPORTED)
    result = run("rewrap", tmp_path, "--in-place", *CHANGE, "--threads", 1, status=UNSUPPORTED)
    assert "7 done" in result.error and (tmp_path / "a.json").read_bytes() == text


@pytest.mark.parametrize("before", [b"K=", b"=====\n", b"k = ", b"a==\n"])
def test_what_stands_before_base64_is_no_part_of_it(sealed, file, before):
    data = before + base64.b64encode(sealed) + b"\n"
    after = rewrap(data)
    assert after.startswith(before)
    assert decrypt(base64.b64decode(after[len(before):-1], validate=True), *NEW) == PLAINTEXT
    run("decrypt", file(data, "in"), "-o", file(data, "in"), *PASS, status=USAGE)


def test_pem_with_a_header_line_is_one_envelope(sealed):
    start = b"-----BEGIN CMS-----\nComment: %s\nVersion: 1\n\n" % (b"long " * 90)
    data = pem(sealed).replace(b"-----BEGIN CMS-----\n", start)
    assert run("decrypt", *PASS, stdin=data).error == ""
    assert rewrap(data).startswith(start) and decrypt(rewrap(data), *NEW) == PLAINTEXT


def test_what_may_go_stale_is_noted(sealed):
    def notes(data):
        return run("rewrap", *CHANGE, stdin=data).error

    assert "DKIM" in notes(entity(sealed, header=b"DKIM-Signature: v=1; bh=abc\n"))
    assert notes(pem(sealed)) == notes(mail(sealed)) == ""


def test_base64url_keeps_its_padding(file):
    for size in range(3):
        message = run("encrypt", file(bytes(2000 + size)), *QUICK).stdout
        for salt in (8, 9, 10):
            result = run("rewrap", *CHANGE, "--salt-size", salt,
                         stdin=base64.urlsafe_b64encode(message))
            assert decrypt(base64.urlsafe_b64decode(result.stdout), *NEW) == bytes(2000 + size)


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be"])
def test_utf_16_stays_so(sealed, encoding):
    start = '<?xml version="1.0" encoding="UTF-16"?>\n<a b="ü\U0001f511€">'
    before = (start + base64.encodebytes(sealed).decode() + "</a>").encode(encoding)
    root = ElementTree.fromstring(rewrap(before))
    assert root.get("b") == "ü\U0001f511€"
    assert decrypt(base64.b64decode(root.text), *NEW) == PLAINTEXT
    broken = entity("\ud800 half a pair\n".encode(encoding, "surrogatepass") * 2 + b"x", "a/b",
                    "binary")
    assert broken in rewrap(multipart(broken, entity(sealed)))


def wrapped(message, width, end):
    text = base64.b64encode(message)
    return end.join(text[at:at + width] for at in range(0, len(text), width))


@pytest.mark.parametrize("layout", [
    lambda m: b"id,value\r\n" + base64.b64encode(m) + b",1\r\n",
    lambda m: base64.b64encode(m) + b"\n", lambda m: b"\xef\xbb\xbf" + pem(m),
    lambda m: wrapped(m, 64, b"\r\n") + b"\r\n", lambda m: mail(m, end=b"\r\n"),
    lambda m: quoted(pem(m)), lambda m: b"a:\n  " + wrapped(m, 70, b"\n  ") + b"\nb:\n",
    lambda m: in_json(base64.urlsafe_b64encode(m).rstrip(b"=")),
    lambda m: in_json(wrapped(m, 76, b"\\n")),
    lambda m: multipart(b"\r\nhello", entity(m, encoding="binary", end=b"\r\n"), end=b"\r\n"),
    lambda m: mbox(entity(m, header=b"Subject: multipart/signed, they say\n"),
                   b"A: b\n\n>From here\n")
])
def test_the_result_is_what_the_same_writer_would_make(file, layout):
    for size in range(3):
        # Enough random bytes to show the alphabet, and lengths that show whether there is padding.
        message = run("encrypt", file(bytes(2000 + size)), *QUICK).stdout
        if len(message) % 3 == 0:
            continue
        after = rewrap(layout(message))
        tree = run("dump", "--json", stdin=after).stdout
        needs("Jansson")
        assert after == layout(run("build", stdin=tree).stdout)


def test_every_secret_is_rotated_or_none(sealed, file):
    rows = [[str(number),
             base64.b64encode(encrypt(*QUICK, plaintext=b"%d" % number)).decode()]
            for number in range(3)]
    text = "".join(",".join(row) + "\n" for row in rows).encode()
    after = rewrap(text, "--envelope", "all", "--replace")
    for number, value in csv.reader(io.StringIO(after.decode())):
        assert decrypt(base64.b64decode(value, validate=True), *NEW) == number.encode()
    path = file(text + pem(encrypt("--kek", "hex:" + "00" * 32)) + pem(sealed))
    before = path.read_bytes()
    for output in (["-o", path], []):
        result = run("rewrap", path, *output, *CHANGE, "--edit-text", status=DENIED)
        assert "envelope 4" in result.error and result.stdout == b"" and path.read_bytes() == before


def test_decrypt_does_not_replace_a_file_that_holds_more(sealed, file):
    needs("zlib")
    for data in (b"a: 1\nkey: ENC[PKCS7,%s]\n" % base64.b64encode(sealed), sealed * 2,
                 pem(sealed) * 2, mbox(mail(sealed),
                                       b"A: b\n\nhello\n"), multipart(b"\nhello",
                                                                      entity(sealed)), tar(sealed),
                 b"Date: today\nkey: |\n" + re.sub(rb"(?m)^-|^\w|^[+/]", rb"  \g<0>", pem(sealed)),
                 pem(b"\x30\x00", b"CERTIFICATE") + pem(sealed),
                 b"date: today\nto: do\n\n" + pem(sealed), multipart(entity(sealed)),
                 zipped(sealed) + b"A note.\n", mail(sealed), zipped(sealed, bytes(9))):
        path = file(data)
        assert "another file" in run("decrypt", path, "-o", path, *PASS, status=USAGE).error
        assert path.read_bytes() == data
    for data in (sealed, pem(sealed), entity(sealed), base64.encodebytes(sealed),
                 zipped(sealed) + bytes(99), archive({"a.p7m": sealed})):
        path = file(data)
        run("decrypt", path, "-o", path, *PASS)
        assert path.read_bytes() == PLAINTEXT


def test_lint_reports_zeros_after_a_message(sealed):
    for data in (sealed + bytes(7), pem(sealed + bytes(3))):
        assert [(each["rule"], each["offset"]) for each in findings(data)
                if each["rule"] == "trailing-filler"] == [("trailing-filler", len(sealed))]


@pytest.mark.parametrize("name",
                         ["Mail-Followup-To", "Mail-Reply-To", "Resent-Cc", "X-Original-From"])
def test_a_header_s_addresses_stay_readable(name):
    message = encrypt(*QUICK, "--format", "smime", "--header", f"{name}: Zoë <zoe@example.org>")
    assert b" <zoe@example.org>\n" in message
    assert email.message_from_bytes(message, policy=email.policy.default)[name].startswith("Zoë")
