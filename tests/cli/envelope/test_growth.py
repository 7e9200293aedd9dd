"""Grows each list and string of several messages in turn. Every subcommand keeps within the
bound."""

import json
import re
import resource
import subprocess

import pytest
from der import Node, integer, oid, octets, parse, sequence
from harness import COMMAND, LIMIT, PASS, case_credentials, in_one_build, needs, run, unsanitized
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


def grown(message):
    root = parse(message)
    for node in list(nodes_of(root)):
        usual = node.value
        if node.tag in (0x31, 0xA1) and usual:
            node.value = [repeated(usual[0], SIZE // len(bytes(usual[0])))]
        elif not node.tag & 0x20 and node.tag not in (0x05, 0x06):
            node.value = usual + bytes(SIZE)
        if node.value is not usual:
            yield bytes(root)
        node.value = usual


@in_one_build()
@pytest.mark.parametrize("kind", ["auth-attrs", "ecdh-ukm", "kemri.*ukm", "kekri", "oaep.*label"])
def test_each_part_in_turn(suite, file, tmp_path, kind):
    case = next(each for name, each in suite.cases.items()
                if each["valid"] and re.search(kind, name))
    secret = case_credentials(suite.folder, case)
    for message in grown(suite.message(case["name"])):
        for command in (["decrypt", *secret], ["inspect", "--json"], ["lint"],
                        ["rewrap", *secret, "--add-kek", "hex:" + "00" * 32],
                        ["dump", "--json"], ["mutate", "--count", "2", "-o", tmp_path / "out"]):
            capped(len(message), command[0], file(message), *command[1:])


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
    assert run("decrypt", *PASS, "--max-iterations", "4000", stdin=bytes(root),
               status=None).returncode != LIMIT
