"""Tar and zip by their specifications, and binary data that no layer knows."""

import base64
import io
import random
import struct
import tarfile
import zipfile
import zlib

import pytest
from harness import (MALFORMED, OK, PASS, PLAINTEXT, QUICK, UNSUPPORTED, decrypt, needs, refusal,
                     run, tool)
from wrappings import Unseekable, archive, named_zip, signed, tar, zipped

LARGE = random.Random(1).randbytes(270_000)


@pytest.fixture(autouse=True)
def needs_zlib():
    needs("zlib")


@pytest.fixture
def cbc(file):
    """It has no tag, so only the plaintext shows a misread."""
    return run("encrypt", file(LARGE, "content"), *QUICK, "--profile", "compat").stdout


def stored_in_blocks(message, bits):
    """Deflate with sixteen block headers within the message. Their 80 bytes are five blocks of AES,
    so a reader that took them for ciphertext would see good padding in every 256th file or so."""
    packer, size = zlib.compressobj(0, wbits=bits), len(message) // 17 + 1
    return b"".join(packer.compress(message[at:at + size]) + packer.flush(zlib.Z_BLOCK)
                    for at in range(0, len(message), size)) + packer.flush()


def test_gzip_in_tar_is_unpacked(cbc):
    assert decrypt(tar(b"first", stored_in_blocks(cbc, 31)), *PASS) == LARGE


def in_ogg(message):
    """Sixteen pages start within the message, so that their headers are whole blocks of AES."""
    size = len(message) // 17 + 1
    return b"".join(b"OggS" + bytes(23) + message[at:at + size]
                    for at in range(0, len(message), size))


@pytest.mark.parametrize("pack", [
    in_ogg, lambda m: stored_in_blocks(m, 15), lambda m: b"\1\0" + stored_in_blocks(m, 31),
    lambda m: b"XK" + zipped(m)[2:], lambda m: b"A name and no more\n" + m,
    lambda m: b"text " * 99 + b"\1" + base64.b64encode(m)])
def test_in_unknown_binary_data_only_content_with_a_tag_is_opened(cbc, sealed, pack):
    assert "--search yes" in refusal(UNSUPPORTED, pack(cbc), *PASS)
    assert decrypt(pack(b"x") + sealed, *PASS) == PLAINTEXT
    result = run("inspect", "--envelope", "all", stdin=pack(b"x") + sealed)
    assert b"AuthEnvelopedData" in result.stdout and result.error.count("was not read") == 1


def test_nor_is_signed_data_peeled_there():
    data = b"\1\2" + signed(PLAINTEXT)
    assert "--search yes" in run("peel", stdin=data, status=UNSUPPORTED).error
    assert run("peel", "--search", "yes", stdin=data).stdout == PLAINTEXT


def test_a_stored_member_s_descriptor_needs_no_mark(cbc):
    marked = zipped(b"PK" * 20, cbc, method=zipfile.ZIP_STORED, file=Unseekable)
    assert marked.count(b"PK\7\x08") == 2
    for data in (marked, marked.replace(b"PK\7\x08", b"")):
        assert decrypt(data, *PASS) == LARGE


def test_only_a_link_may_have_a_path_under_a_message_s_name(sealed):
    def with_mode(mode):
        out, member = io.BytesIO(), zipfile.ZipInfo("l.p7m")
        member.external_attr = mode << 16
        with zipfile.ZipFile(out, "w") as written:
            written.writestr(member, b"z.p7m")
            written.writestr("z.p7m", sealed)
        return out.getvalue()

    assert decrypt(with_mode(0o120777), *PASS) == PLAINTEXT
    refusal(MALFORMED, with_mode(0o100644), *PASS)


@pytest.mark.parametrize("command", [
    *(f"tar --format={form} -cf - folder" for form in ("v7", "ustar", "gnu", "oldgnu", "pax")),
    "tar --format=gnu -Scf - folder", "tar --format=pax -Scf - folder", "bsdtar -cf - folder",
    "bsdtar --format=zip -cf - folder", "zip -qr - folder | cat",
    "zip -qrfzy ../a.zip folder; cat ../a.zip"])
def test_what_real_archivers_write(cbc, tmp_path, command):
    folder = tmp_path / "in/folder"
    folder.mkdir(parents=True)
    with (folder / "sparse").open("wb") as sparse:
        for _ in range(30):
            sparse.write(b"data")
            sparse.seek(20_000, 1)
    if "zip -qr " not in command:
        (folder / "link.p7m").symlink_to("sparse")
    (folder / "z.p7m").write_bytes(cbc)
    result = run("decrypt", *PASS, "--search", "no",
                 stdin=tool("bash", "-c", command, cwd=folder.parent))
    assert (result.stdout, result.error) == (LARGE, "")


def with_size(data, field):
    """Replaces the size in a tar file's first header."""
    header = bytearray(data[:124] + field + data[136:148] + b" " * 8 + data[156:512])
    header[148:156] = b"%06o\0 " % sum(header)
    return bytes(header) + data[512:]


def test_the_sizes_of_large_members(sealed):
    plain = archive({"a": LARGE, "b": sealed}, tarfile.GNU_FORMAT)
    record = b"15 size=270000\n"
    extension = bytearray(archive({"x": record}, tarfile.GNU_FORMAT)[:1024])
    extension[156] = ord("x")
    for data in (with_size(plain, b"\x80" + len(LARGE).to_bytes(11, "big")),
                 with_size(bytes(extension), b"%011o\0" % len(record))
                 + with_size(plain, bytes(12))):
        result = run("decrypt", *PASS, "--search", "no", stdin=data)
        assert (result.stdout, result.error) == (PLAINTEXT, "")


def test_damage_to_a_tar_file_is_noted(sealed):
    data = tar(b"first", sealed, LARGE)
    for damaged, words in ((data[:9000], "cut short"),
                           (data[:1024] + b"?" + data[1025:], "header is damaged")):
        result = run("decrypt", *PASS, stdin=damaged)
        assert result.stdout == PLAINTEXT and words in result.error
    assert "tar member 2" in refusal(MALFORMED, data[:1600], *PASS)


def test_text_in_a_tar_file_counts_only_as_data(sealed):
    data = tar(b"line\n" * 4000, sealed)
    assert decrypt(data, *PASS, "--max-metadata", 10_000) == PLAINTEXT
    assert "--max-search" in run("decrypt", *PASS, "--max-search", 10_000, stdin=data,
                                 status=None).error


def test_a_zip_s_directory_must_list_its_members(sealed):
    data = named_zip({"a.txt": b"first", "b.bin": sealed}, zipfile.ZIP_STORED)
    first, second, end = data.index(b"PK\1\2"), data.rindex(b"PK\1\2"), data.index(b"PK\5\6")
    counts = struct.pack("<4sHHHHIIH", b"PK\5\6", 0, 0, 1, 1, second - first, first, 0)
    for changed in (data[:second] + counts, data[:end].replace(b"b.bin", b"c.bin", 1) + data[end:],
                    data[data.index(b"PK\3\4", 1):]):
        assert "different members" in run("decrypt", *PASS, stdin=changed, status=OK).error
    assert run("decrypt", *PASS, stdin=data + bytes(5000)).error == ""
