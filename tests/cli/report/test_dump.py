"""dump, and its inverse, build."""
import json
import re

import pytest

from harness import (LIMIT, MALFORMED, OK, PASS, PLAINTEXT, corpus_rows, decrypt, encrypt, inspect,
                     needs, openssl, run)


def dump(message, status=OK):
    return json.loads(run("dump", "--json", stdin=message, status=status).stdout)


def build(tree, *options, status=OK):
    needs("Jansson")
    text = tree if isinstance(tree, bytes) else json.dumps(tree, indent=1).encode()
    result = run("build", *options, stdin=text, status=status)
    return result.error if status else result.stdout


def walk(node):
    for value in node.get("values", []):
        yield value
        yield from walk(value)


def field(tree, name):
    return next(value for value in walk(tree) if value.get("name") == name)


def test_offsets_and_lengths_are_those_of_asn1parse(sealed):
    text = openssl("asn1parse", "-inform", "der", stdin=sealed).decode(errors="replace")
    theirs = re.findall(r"^ *(\d+):d=\d+ +hl=\d+ +l= *(\d+)", text, re.M)
    assert theirs == [(str(value["offset"]), str(value["length"])) for value in walk(dump(sealed))]


def test_the_text_names_nested_parameters_and_puts_findings_at_them(sealed):
    text = run("dump", stdin=sealed).stdout.decode()
    assert re.search(r"iterationCount: INTEGER 1000\n +\^ warning: few-iterations", text)
    assert re.search(r"pwri-kek .*\n.*parameters.*\n.*algorithm: .*aes-256-cbc", text)
    long = encrypt(*PASS, "--iterations", "1", plaintext=bytes(3000000))
    assert len(run("dump", stdin=long).stdout) < 20000


def test_a_broken_message_is_shown_as_far_as_it_goes(sealed):
    cut = field(dump(sealed), "keyEncryptionAlgorithm")["offset"] + 5
    text = run("dump", stdin=sealed[:cut], status=MALFORMED).stdout.decode()
    assert "iterationCount: INTEGER 1000" in text
    assert re.search(rf"^stopped: .*keyEncryptionAlgorithm.* at offset {cut}", text, re.M)
    for size in range(20, len(sealed), 13):
        assert build(dump(sealed[:size], MALFORMED)) == sealed[:size]


@pytest.mark.parametrize("row", [row for folder in (".", "next", "field")
                                 for row in corpus_rows(folder=folder)])
def test_a_binary_message_of_the_corpus_is_built_again(row):
    message = (row["folder"] / row["path"]).read_bytes()
    text = run("dump", "--json", stdin=message, status=None).stdout
    if message[0] in (0x30, 0xa3) and b"\x2a\x86\x48\x86\xf7\x0d\x01\x07\x02" not in message[:20]:
        assert build(text) == message
    else:
        assert inspect(build(text))["recipients"] == inspect(message)["recipients"]


def test_every_case_of_the_suite_is_built_again(suite):
    for name in suite.cases:
        message = suite.message(name)
        assert build(run("dump", "--json", stdin=message, status=None).stdout) == message, name


def test_lengths_are_mended_after_an_edit(sealed):
    tree = dump(sealed)
    field(tree, "salt")["hex"] = "AB" * 300
    field(tree, "iterationCount")["integer"] = 2 ** 23
    text = openssl("asn1parse", "-inform", "der", stdin=build(tree)).decode()
    assert "AB" * 300 in text and ":800000" in text
    tree = dump(sealed)
    tree["values"][0]["length_form"] = "indefinite"
    field(tree, "mac")["length_form"] = 3
    assert b"\x04\x83\x00\x00\x10" in build(tree) and decrypt(build(tree), *PASS) == PLAINTEXT


@pytest.mark.parametrize("value, expected", [
    ({"tag": "02", "integer": -129}, "0202ff7f"),
    ({"tag": "02", "integer": 128}, "02020080"),
    ({"tag": "06", "oid": "2.999.3"}, "0603883703"),
    ({"tag": "06", "oid": "pbkdf2"}, "06092a864886f70d01050c"),
    ({"tag": "04", "hex": "01", "wrong_length": 256}, "0482010001"),
    ({"tag": "30", "values": [{"raw": "ff"}], "length_form": "indefinite"}, "3080ff0000"),
    ({"tag": "30", "values": [], "length_form": "indefinite", "end_of_contents": False}, "3080"),
])
def test_one_value(value, expected):
    assert build(value).hex() == expected


@pytest.mark.parametrize("text, words", [
    (b'{"values": [\n{"tag": "04",\n"hex": "0g"}]}', "line 3, at .values[0].hex"),
    (b'{"values": [{"raw": ""},\n{"tag": "04", "hx": ""}]}', "line 2, at .values[1].hx"),
    (b'{"values": [\n\n{"tag": }]}', "line 3, at .values[0].tag"),
    (b'{"tag": "04", "hex": "", "hex": "00"}', "duplicate"),
    (b'{"tag": "04", "hex": "", "integer": 1}', "contents already"),
    (b'{"raw": "00"} {"raw": "01"}', "line 1"),
    (b"", "line 1"),
])
def test_bad_json_gets_its_line_and_path(text, words):
    assert words in build(text, status=MALFORMED)


def test_the_limits_of_build():
    deep = b'{"tag": "30", "values": [' * 70 + b"]}" * 70
    assert "--max-depth" in build(deep, status=LIMIT)
    assert len(build(deep, "--max-depth", "80")) > 140
    assert "--max-metadata" in build(deep, "--max-metadata", "1K", status=LIMIT)
    assert "line 1" in build(b"[" * 1000000, status=MALFORMED)
