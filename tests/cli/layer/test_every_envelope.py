"""--envelope all finds each envelope, or says where it did not look."""

import base64
import gzip
import json
import lzma
import zipfile

import pytest
from harness import (MALFORMED, OK, PASS, PLAINTEXT, QUICK, UNSUPPORTED, decrypt, encrypt, needs,
                     refusal, run)
from wrappings import archive, entity, mail, mbox, multipart, named_zip, pem, tar, zipped


@pytest.fixture(autouse=True)
def needs_zlib():
    needs("zlib")


@pytest.fixture
def open_all(file, tmp_path):
    """Returns the plaintexts that are left on the disk, and what was said."""
    def decrypt_all(data, *options, status=OK):
        folder = tmp_path / f"out{len(list(tmp_path.iterdir()))}"
        error = run("decrypt", file(data), *PASS, *options, "--envelope", "all", "--output-dir",
                    folder, status=status).error
        return {int(path.suffix[1:]): path.read_bytes() for path in folder.iterdir()}, error

    return decrypt_all


def in_yaml(data):
    return b"data:\n  a: " + base64.b64encode(data) + b"\n"


HIDING_PLACES = {
    "after a byte-order mark": lambda m: in_yaml(b"\xef\xbb\xbf" + pem(m)),
    "after an umlaut": lambda m: in_yaml("# Schlüssel für Köln\n".encode() + pem(m)),
    "after Latin-1": lambda m: in_yaml("# Schlüssel für Köln\n".encode("latin-1") + pem(m)),
    "after Japanese": lambda m: in_yaml("これは秘密の鍵です。触らないで。\n".encode() + pem(m)),
    "base64 of UTF-16": lambda m: in_yaml(pem(m).decode().encode("utf-16")),
    "base64 of tar": lambda m: in_yaml(tar(m)),
    "base64 of PEM in binary data": lambda m: b"\1\2\3 " + base64.b64encode(pem(m)),
    "a gzipped mail": lambda m: gzip.compress(mail(m)),
    "a zip file": zipped,
    "a base64 text body": lambda m: mail(b"Dear all,\n" + pem(m), "text/plain"),
    "UTF-16": lambda m: pem(m).decode().encode("utf-16"),
    "a second zip file": lambda m: zipped(b"first") + zipped(m),
    "a second tar file": lambda m: tar(b"first") + tar(m),
    "zip after gzip": lambda m: gzip.compress(b"first") + zipped(m),
    "a zip file's comment": lambda m: named_zip({"a": b"first"}, comment=pem(m)),
}


@pytest.mark.parametrize("name", HIDING_PLACES)
def test_each_is_found(open_all, sealed, name):
    hidden = HIDING_PLACES[name](encrypt(*QUICK, plaintext=b"hidden"))
    assert open_all(hidden)[0] == {1: b"hidden"}
    assert open_all(tar(sealed, hidden))[0] == {1: PLAINTEXT, 2: b"hidden"}


def test_a_secret_that_cannot_be_rotated_stops_the_rotation(sealed):
    data = pem(sealed) + HIDING_PLACES["after an umlaut"](sealed)
    run("rewrap", *PASS, "--envelope", "all", "--replace", "--add-kek", "hex:" + "07" * 32,
        stdin=data, status=UNSUPPORTED)


def test_each_place_that_is_not_read_is_named(open_all, sealed):
    packed = lzma.compress(pem(sealed) * 9)
    data = tar(packed, sealed, gzip.compress(bytes(999))[:-9], packed)
    for extra, status in ((b"", OK), (tar(sealed[:-1]), MALFORMED)):
        lines = open_all(data + extra, status=status)[1].splitlines()
        assert [number for number in range(1, 5) for line in lines
                if "not read" in line and f"tar member {number}" in line] == [1, 3, 4]


NAMES = ['name="smime.p7m"', "name=smime.p7m (the message)", "name*=utf-8''%C3%BC%2Ep7m",
         'name*1=".p"; name*0="a"; name*2*=7%6D', 'name="=?UTF-8?B?w7wucDdt?="',
         'name="=?iso-8859-1?q?=FC=2E?= =?iso-8859-1?Q?p7m?="', "name=a (1).p7m"]


@pytest.mark.parametrize("parameter", NAMES)
def test_a_name_declares_a_message(sealed, parameter):
    kind = "application/octet-stream; " + parameter
    assert decrypt(mail(sealed, kind), *PASS, "--search", "no") == PLAINTEXT
    for body in (b"", bytes(40) + sealed[40:], b"Not found\n"):
        data = multipart(entity(body, kind), entity(sealed))
        assert "2 envelopes" in refusal(MALFORMED, data, *PASS)


@pytest.mark.parametrize("pack", [named_zip, archive])
def test_so_does_the_name_of_a_member(sealed, pack):
    for body in (b"", bytes(40) + sealed[40:]):
        assert "2 envelopes" in refusal(MALFORMED, pack({"a.P7M": body, "b": sealed}), *PASS)
    assert decrypt(pack({"__MACOSX/._a.p7m": b"\0\5\x16\7", "a.p7m": sealed}), *PASS) == PLAINTEXT


def test_a_name_that_only_looks_so_declares_nothing(sealed):
    for parameter in ('name*0="a.p7m"; name*1=".txt"', 'namespace="a.p7m"'):
        data = multipart(entity(b"", "a/b; " + parameter), entity(sealed))
        assert decrypt(data, *PASS) == PLAINTEXT


@pytest.mark.parametrize("parameter", [b"b (a comment)", b"b(a; comment)", b'"b" (a comment)'])
def test_a_comment_after_the_boundary(sealed, parameter):
    data = multipart(entity(sealed)).replace(b'"b"', parameter)
    result = run("decrypt", *PASS, "--search", "no", stdin=data)
    assert (result.stdout, result.error) == (PLAINTEXT, "")


def with_wrong_crc(packed):
    return packed[:-8] + bytes([packed[-8] ^ 1]) + packed[-7:]


def test_no_plaintext_is_kept_before_its_checksum(open_all):
    contents = {number: b"%d" % number * 100_000 * number for number in range(1, 7)}
    mails = [mail(encrypt(*QUICK, "--profile", "compat", plaintext=each))
             for each in contents.values()]
    whole, middle = gzip.compress(mbox(*mails)), gzip.compress(mbox(*mails[2:4]))
    assert open_all(whole)[0] == contents
    assert all(text.endswith(contents[number]) and text.startswith(b"From: sam")
               for number, text in open_all(whole, "--peel")[0].items())
    kept, error = open_all(with_wrong_crc(whole), status=MALFORMED)
    assert kept == {} and error.count("CRC") == 6
    assert open_all(whole, "--max-search", 700, status=None)[0] == {}
    # Within another checksum, a fault harms only the envelopes that it covers.
    data = tar(*mails[:2], with_wrong_crc(middle), multipart(entity(b"")), mails[5])
    for packed in (data, gzip.compress(data)):
        assert open_all(packed, status=MALFORMED)[0] == {each: contents[each] for each in (1, 2, 6)}
    stored = bytearray(zipped(mails[0], mbox(*mails[1:3]), method=zipfile.ZIP_STORED))
    stored[150_000] ^= 1
    assert open_all(bytes(stored), status=MALFORMED)[0] == {1: contents[1]}


def test_inspect_says_where_each_envelope_lies(sealed):
    def places(data):
        lines = run("inspect", "--json", "--envelope", "all", stdin=data).stdout.splitlines()
        return [{key: record[key] for key in ("place", "input_offset", "mail_subject")
                 if key in record} for record in map(json.loads, lines)]

    attached = multipart(entity(sealed), header=b"Subject: a\x1b\n b\n")
    assert places(mbox(mail(sealed), attached)) == [
        {"place": "mail 1 > base64", "mail_subject": "pears"},
        {"place": "mail 2 > MIME part 1 > base64", "mail_subject": "a\\u001b b"}]
    text = b"db_password: |\n" + pem(sealed)
    assert places(text * 2) == [{"input_offset": 15}, {"input_offset": len(text) + 15}]
    assert places(sealed) == [{}]
