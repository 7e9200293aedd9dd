"""Grows each list and string of several messages in turn. Every subcommand keeps within the
bound."""

import json
import re
import resource
import subprocess

import pytest
from der import Node, integer, oid, octets, parse, sequence
from harness import (COMMAND, DENIED, LIMIT, OK, PASS, USAGE, case_credentials, in_one_build, needs,
                     run, unsanitized)
from large_messages import empty_attributes, null_values, repeated, with_first_recipient

SIZE = 7 << 20


def capped(size, *arguments):
    """Memory for the data is limited to the manual's bound, and time to five times its bound."""
    def limit():
        resource.setrlimit(resource.RLIMIT_DATA, ((16 << 20) + 3 * size,) * 2)
        resource.setrlimit(resource.RLIMIT_STACK, (1 << 20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (50,) * 2)

    result = subprocess.run([COMMAND, *map(str, arguments)], stdout=subprocess.DEVNULL,
                            stderr=subprocess.PIPE, preexec_fn=limit)
    assert 0 <= result.returncode <= LIMIT, (arguments, result.stderr)
    return result


def nodes_of(node):
    yield node
    for child in node.value if node.tag & 0x20 else []:
        yield from nodes_of(child)


def grown(message, size):
    root = parse(message)
    for node in list(nodes_of(root)):
        usual = node.value
        if node.tag in (0x31, 0xA1) and usual:
            node.value = [repeated(usual[0], size // len(bytes(usual[0])))]
        elif not node.tag & 0x20 and node.tag not in (0x05, 0x06):
            node.value = usual + bytes(size)
        if node.value is not usual:
            yield bytes(root)
        node.value = usual


KINDS = ["auth-attrs", "ecdh-ukm", "kemri.*ukm", "kekri", "oaep.*label"]


def valid_case(suite, kind):
    return next(each for name, each in suite.cases.items()
                if each["valid"] and re.search(kind, name))


@in_one_build()
@pytest.mark.parametrize("kind", KINDS)
def test_each_part_in_turn(suite, file, kind):
    case = valid_case(suite, kind)
    secret = case_credentials(suite.folder, case)
    commands = [["decrypt", *secret], ["inspect", "--json"], ["lint"], ["dump", "--json"],
                ["rewrap", *secret, "--add-kek", "hex:" + "00" * 32]]
    for message in grown(suite.message(case["name"]), SIZE):
        path = file(message)
        for name, *options in commands:
            result = capped(len(message), name, path, *options)
            # A limit on one part may refuse it, but that on the whole would test nothing.
            assert result.returncode != USAGE and b"outside the content" not in result.stderr


@in_one_build()
@pytest.mark.parametrize("kind", KINDS)
def test_mutate_with_each_part_in_turn(suite, file, tmp_path, kind):
    """The messages are below mutate's limit of 4 MiB. A long list may pass its limit on values."""
    results = [capped(len(message), "mutate", file(message), "--count", 2, "-o", tmp_path / "out")
               for message in grown(suite.message(valid_case(suite, kind)["name"]), 3 << 20)]
    refusals = [each.stderr for each in results if each.returncode != OK]
    assert len(refusals) < len(results) / 2 and all(b"200000 values" in each for each in refusals)


@unsanitized
def test_rewrap_of_many_recipients(sealed, file):
    other = Node(
        0xA2,
        [integer(4), sequence(octets(bytes(300))),
         sequence(oid("2.999")),
         octets(b"")])
    message = with_first_recipient(sealed, repeated(other, 95_000))
    result = capped(len(message), "rewrap", file(message), *PASS, "--add-kek", "hex:" + "00" * 32)
    assert result.returncode == 0


@unsanitized
def test_build_of_many_values(file):
    needs("Jansson")
    text = json.dumps({"values": [{"raw": ""}] * 500_000, "findings": [[]] * 500_000}).encode()
    assert capped(len(text), "build", file(text)).returncode == 0


@pytest.mark.parametrize("command, grow", [("inspect", empty_attributes), ("dump", null_values),
                                           ("mutate", null_values)])
def test_a_limit_is_named(sealed, file, tmp_path, command, grow):
    folder = ["-o", tmp_path / "out"] * (command == "mutate")
    result = subprocess.run([COMMAND, command, file(grow(sealed, SIZE)), *folder],
                            stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    assert result.returncode == LIMIT and b"--max-metadata" in result.stderr
    assert b"outside the content" not in result.stderr


def test_each_block_of_a_long_kek_counts(suite):
    needs("Nettle")
    name = next(name for name in suite.cases if name.startswith("kek-rc2"))
    root = parse(suite.message(name))
    parameters = root[1][0][1][0][1][1]
    parameters.value[1:] = [integer(1000), integer(128)]
    run("decrypt", *PASS, "--max-iterations", "3999", stdin=bytes(root), status=LIMIT)
    run("decrypt", *PASS, "--max-iterations", "4000", stdin=bytes(root), status=DENIED)
