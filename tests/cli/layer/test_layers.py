"""The layers around a message: each is read by its grammar, and its faults are its own."""

import base64
import gzip
import lzma
import os
import random
import shutil
import sqlite3
import struct
import zipfile

import pytest
from harness import (DENIED, LIMIT, MALFORMED, OK, PASS, PLAINTEXT, QUICK, UNSUPPORTED, decrypt,
                     encrypt, needs, refusal, run, skip_if_a_library_is_missing, tool)
from wrappings import (WRAPPINGS, chunks, compressed, entity, http, in_json, mail, mbox, multipart,
                       pem, signed, tar, zipped)

# CBC has no tag, so only the plaintext shows a misread.
CBC = [*QUICK, "--profile", "compat"]
LARGE = random.Random(1).randbytes(200_000)
IN_BINARY_DATA = ["an implicit tag", "after a version", "LDIF, after other bytes",
                  "after gzip in unknown data"]


@pytest.fixture
def cbc(file):
    return lambda content=PLAINTEXT: run("encrypt", file(content, "content"), *CBC).stdout


@pytest.mark.parametrize("name", WRAPPINGS)
def test_each_wrapping_gives_the_right_plaintext(cbc, name):
    search = ["--search", "yes"] * (name in IN_BINARY_DATA)
    for content, message in ((PLAINTEXT, cbc()), (LARGE, cbc(LARGE)),
                             (LARGE, encrypt(*CBC, plaintext=LARGE))):
        result = run("decrypt", *PASS, *search, stdin=WRAPPINGS[name](message), status=None)
        skip_if_a_library_is_missing(result)
        assert (result.returncode, result.stdout) == (OK, content), result.error


def test_a_mailbox_s_escapes_are_undone(cbc):
    message = bytearray(cbc(LARGE))
    message[1000:1020] = b"\nFrom a\nb: \n>From c\n"
    escaped = bytes(message).replace(b"\n>From", b"\n>>From").replace(b"\nFrom", b"\n>From")
    assert decrypt(mbox(mail(escaped, encoding="binary")), *PASS) == decrypt(message, *PASS)


def flipped(data, at):
    return data[:at] + bytes([data[at] ^ 1]) + data[at:][1:]


def test_a_fault_gives_its_path(cbc):
    needs("zlib")
    message = cbc(LARGE)
    broken = entity(message).replace(b"\n", b"\n*", 9).replace(b"\n*", b"\n", 8)
    stored = zipped(message, b"after", method=zipfile.ZIP_STORED)
    for data, words in [(zipped(b"", multipart(multipart(b"", b"", broken, boundary=b"c"))),
                         "zip member 2 > MIME part 1.3 > base64: the character 0x2a"),
                        (flipped(gzip.compress(message), -6), "gzip: the data is damaged: its CRC"),
                        (gzip.compress(message)[:-3], "gzip: the compressed data is cut short"),
                        (flipped(stored,
                                 5000), "zip member 1: the archive is damaged: the member's CRC"),
                        (flipped(stored,
                                 stored.index(b"after")), "zip member 2: the archive is damaged"),
                        (http(chunks(message)[:5000],
                              b"Transfer-Encoding: chunked"), "HTTP chunks: the body is cut short"),
                        (http(b"7\r\n" + message,
                              b"Transfer-Encoding: chunked"), "does not end where its size says"),
                        (multipart(b"text").replace(b"--b", b"--c"), "boundary never comes"),
                        (flipped(compressed(message), -1), "CompressedData: the data is damaged")]:
        assert words in refusal(MALFORMED, data, *PASS)
    assert "not zlib" in refusal(UNSUPPORTED, compressed(message, algorithm="2.999.1"), *PASS)


def test_a_broken_attachment_beside_the_message_is_only_a_note(sealed):
    broken = entity(gzip.compress(LARGE)[:500], "application/gzip")
    for parts in ((broken, entity(sealed)), (entity(sealed), broken)):
        result = run("decrypt", *PASS, stdin=multipart(*parts))
        assert result.stdout == PLAINTEXT and "gzip" in result.error


def test_without_the_search_only_what_is_declared_is_read(sealed):
    for data in (sealed, pem(sealed), b"Dear all,\n" + pem(sealed), base64.encodebytes(sealed),
                 mbox(mail(sealed)), signed(sealed), tar(sealed),
                 multipart(in_json(base64.b64encode(encrypt(*QUICK, plaintext=b"no"))),
                           entity(sealed))):
        assert decrypt(data, *PASS, "--search", "no") == PLAINTEXT
    for data in (in_json(base64.b64encode(sealed)), b"\1\2" + sealed, mail(sealed, "image/png"),
                 b"Dear all,\n" + base64.encodebytes(sealed)):
        assert "--search no" in refusal(MALFORMED, data, *PASS, "--search", "no")
        assert "found inside other data" in run("decrypt", *PASS, stdin=data).error


def test_a_part_in_an_unknown_encoding_is_not_passed_over(sealed):
    hidden = b"Content-Transfer-Encoding: x-uuencode\n\nbegin 644 a\n#86)C\n`\nend\n"
    result = run("inspect", "--envelope", "all", stdin=multipart(hidden, entity(sealed)))
    assert "not read: MIME part 1" in result.error
    assert "x-uuencode" in refusal(UNSUPPORTED, multipart(hidden), *PASS)


# ---- Containers that are refused by name

PACKERS = {"xz": "xz -c", "zstd": "zstd -c", "bzip2": "bzip2 -c", "lz4": "lz4 -B4 -c",
           "7z": "bsdtar --format 7zip --options compression=lzma2 -cf OUT IN && cat OUT",
           "encrypted zip": "zip -q -P x OUT.zip IN && cat OUT.zip"}


@pytest.mark.parametrize("name", PACKERS)
def test_another_container_is_refused_with_a_command_that_unpacks_it(cbc, file, tmp_path, name):
    if "zip" in name.split():
        needs("zlib")
    file(cbc(LARGE * 2), "IN")
    packed = file(tool("bash", "-c", PACKERS[name], stdin=cbc(LARGE * 2), cwd=tmp_path), "FILE")
    error = run("decrypt", packed, *PASS, "-o", tmp_path / "out", status=UNSUPPORTED).error
    assert name in error
    command = error.partition(" with: ")[2].splitlines()[0]
    unpacked = tool("bash", "-c", command, cwd=tmp_path, env={**os.environ, "UNZIP": "-P x"})
    assert decrypt(unpacked, *PASS) == LARGE * 2


def database(message, folder):
    shutil.rmtree(folder / "db", ignore_errors=True)
    (folder / "db").mkdir()
    with sqlite3.connect(folder / "db/file") as connection:
        connection.execute("create table t (value)")
        connection.execute("insert into t values (?)", [message])
    return (folder / "db/file").read_bytes()


def capture(message, folder):
    packets = [bytes(54) + message[at:at + 1400] for at in range(0, len(message), 1400)]
    return struct.pack("<IHHIIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1) + b"".join(
        struct.pack("<IIII", 0, 0, len(packet), len(packet)) + packet for packet in packets)


def stored_in_xz(message, folder):
    """Random bytes before it make xz store the message as it is."""
    return lzma.compress(LARGE[:9000] + message)


@pytest.mark.parametrize("pack, name", [
    (database, "SQLite"), (capture, "pcap"), (stored_in_xz, "xz"),
    (lambda message, folder: b"!BDN\0\0\0\0SM" + bytes(500) + message, "PST")])
def test_a_message_that_such_a_container_stores_in_one_piece_still_opens(cbc, tmp_path, pack, name):
    assert name in refusal(UNSUPPORTED, pack(cbc(), tmp_path), *PASS)
    assert decrypt(pack(cbc(), tmp_path), *PASS, "--search", "yes") == PLAINTEXT
    assert decrypt(pack(encrypt(*QUICK), tmp_path), *PASS) == PLAINTEXT
    if name != "PST":
        assert name in refusal(UNSUPPORTED, pack(encrypt(*QUICK, plaintext=LARGE), tmp_path), *PASS)


# ---- Limits

def test_a_bomb_is_stopped(sealed):
    needs("zlib")
    zeros = bytes(3 << 20)
    for data in (gzip.compress(zeros + sealed), zipped(zeros, sealed), compressed(zeros + sealed),
                 multipart(*[entity(gzip.compress(zeros[:1 << 20]), "a/b")] * 3, entity(sealed))):
        assert "--max-inflation" in refusal(LIMIT, data, *PASS, "--max-inflation", "2M")
        assert decrypt(data, *PASS, "--max-inflation", "4M") == PLAINTEXT


def test_deep_nesting_is_stopped(sealed):
    data = entity(sealed)
    for number in range(100):
        data = multipart(data, boundary=b"b%dx" % number)
    assert "--max-depth" in refusal(LIMIT, data, *PASS)
    assert decrypt(data, *PASS, "--max-depth", 300) == PLAINTEXT
    needs("zlib")
    for _ in range(9):
        sealed = gzip.compress(sealed)
    assert "--max-layers" in refusal(LIMIT, sealed, *PASS)


def test_the_members_of_a_zip_have_a_limit(sealed):
    needs("zlib")
    empty = zipped(b"", method=zipfile.ZIP_STORED).partition(b"PK\1\2")[0]
    assert "members; --max-metadata" in refusal(LIMIT, empty * 70_000 + zipped(sealed), *PASS)


@pytest.mark.parametrize("option", ["--max-search", "--max-metadata"])
def test_the_search_s_limits_hold_after_an_envelope(sealed, option):
    needs("zlib")
    text, limit = b"line\n" * 1200, [option, 10_000]
    data = pem(sealed) + text + pem(sealed) + text + pem(sealed)
    assert option in run("inspect", "--envelope", "all", *limit, stdin=data, status=LIMIT).error
    result = run("decrypt", *PASS, *limit, stdin=data)
    assert result.stdout == PLAINTEXT and option in result.error and "2 envelopes" in result.error
    # The CRC at the end cannot be reached, and the same goes for gaps within the base64.
    for data in (pem(sealed) + text * 9000, pem(sealed).replace(b"\n", b"\n" * 9_000_000, 2)):
        assert option in refusal(LIMIT, gzip.compress(gzip.compress(data)), *PASS, *limit)


def test_the_headers_of_a_mailbox_s_messages_do_not_use_up_the_limit(sealed):
    data = mbox(*[entity(sealed, header=b"Received: by a server\n" * 100)] * 20)
    report = run("inspect", "--envelope", "all", "--max-metadata", 10_000, stdin=data).stdout
    assert report.count(b"envelope: ") == 20


def test_derivations_that_fail_add_up_and_those_that_succeed_do_not(sealed, file, tmp_path):
    theirs = encrypt("--pass", "pass:other", "--iterations", 1000)
    each = [*PASS, "--envelope", "all", "--max-iterations", 3500, "--output-dir", tmp_path / "out"]
    run("decrypt", file(pem(sealed) * 20, "ours"), *each)
    assert len(list((tmp_path / "out").iterdir())) == 20
    error = run("decrypt", file(pem(theirs) * 20, "theirs"), *each, status=DENIED).error
    assert (error.count("wrong password"), error.count("--max-iterations")) == (3, 17)


def test_signed_data_before_the_message_counts_toward_the_limits(sealed):
    text = b"line\n" * 4000
    for before in (signed(text), pem(signed(text))):
        for option in ("--max-search", "--max-metadata"):
            assert option in refusal(LIMIT, before + pem(sealed), *PASS, option, 10_000)
    assert "--max-search" in refusal(LIMIT,
                                     signed(b"") * 500 + sealed, *PASS, "--max-search", 10_000)
