"""Who can read an envelope after rewrap and reencrypt."""

import base64
import datetime
import random
import re
import resource
import shutil
from types import SimpleNamespace

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ed25519, x25519
from cryptography.hazmat.primitives.serialization import Encoding
from harness import (DENIED, OK, PASS, PLAINTEXT, QUICK, USAGE, encrypt, in_one_build, inspect,
                     openssl, run)
from wrappings import mail, mbox, pem

KEK = "hex:" + "07" * 32


@pytest.fixture(scope="module")
def twins(tmp_path_factory):
    """Three keys whose certificates have one issuer and serial number, as eyaml makes them."""
    folder, made = tmp_path_factory.mktemp("twins"), []
    for number in range(3):
        made.append(SimpleNamespace(key=folder / f"{number}.key", cert=folder / f"{number}.crt"))
        openssl("req", "-x509", "-nodes", "-newkey", "rsa:2048", "-subj", "/CN=eyaml",
                "-set_serial", "1", "-keyout", made[-1].key, "-out", made[-1].cert)
    return made


def opens(message, *credential):
    result = run("decrypt", *credential, stdin=message, status=None)
    assert result.returncode in (OK, DENIED)
    return result.stdout == PLAINTEXT


def readers(message, pairs):
    return [opens(message, "--key", pair.key) for pair in pairs]


def to(*pairs, options=()):
    return encrypt(*options, *(word for pair in pairs for word in ("--to", pair.cert)))


@pytest.mark.parametrize("options", [[], ["--rsa", "pkcs1"]])
def test_a_name_is_not_a_key(twins, options):
    old, new, third = twins
    for command in (["rewrap", "--replace"], ["rewrap", "--remove-to", old.cert], ["reencrypt"]):
        changed = run(*command, "--key", old.key, "--add-to", new.cert, *options,
                      stdin=to(old, options=options)).stdout
        assert readers(changed, twins) == [False, True, False]
    both = run("rewrap", "--key", old.key, "--add-to", new.cert, *options,
               stdin=to(old, options=options)).stdout
    assert readers(both, twins) == [True, True, False]
    left = run("rewrap", "--key", old.key, "--remove-to", old.cert, stdin=both).stdout
    assert readers(left, twins) == [False, True, False]
    for words in (["rewrap", "--remove-to", old.cert], ["rewrap", "--remove-to", third.cert],
                  ["reencrypt", "--keep", third.cert, "--drop-others"],
                  ["reencrypt", "--add-to", third.cert]):
        assert not run(*words, "--key", new.key, stdin=both, status=USAGE).stdout


def test_only_a_key_shows_that_it_is_done(keys):
    message = to(keys["rsa"], options=["--cipher", "des3"])
    for command in ("rewrap", "reencrypt"):
        run(command, "--key", keys["other"].key, "--add-to", keys["rsa"].cert, stdin=message,
            status=DENIED)
    new = run("reencrypt", "--key", keys["rsa"].key, "--add-to", keys["rsa"].cert, stdin=message)
    assert inspect(new.stdout)["cipher"] == "aes-256-gcm"


def test_every_envelope_is_done(keys):
    box = mbox(*(mail(to(keys["rsa"], keys["p256"])) for _ in range(3)))
    change = ["rewrap", "--key", keys["rsa"].key, "--remove-to", keys["p256"].cert]
    for options, due in (([], [False] * 3), (["--envelope", 2], [True, False, True])):
        new = run(*change, *options, stdin=box).stdout
        assert [opens(new, "--key", keys["p256"].key, "--envelope", number)
                for number in (1, 2, 3)] == due
    assert "--envelope" in run(*change[:3], "--remove", 1, stdin=box, status=USAGE).error


def test_a_password_is_there_once_or_not_at_all():
    twice = encrypt(*PASS, *PASS, "--pass", "pass:other", "--iterations", 1000)
    add = ["--add-pass", "pass:new", "--add-kek", KEK, "--add-pass", "pass:new"]
    for removal in ([*PASS, "--replace"], ["--pass", "pass:other", "--remove-pass", PASS[1]]):
        result = run("rewrap", *removal, "--iterations", 1000, *add, stdin=twice)
        assert "dropped: a password" in result.error and not opens(result.stdout, *PASS)
        assert len(inspect(result.stdout)["recipients"]) == 3
        again = run("rewrap", "--pass", "pass:other", *add, stdin=result.stdout)
        assert again.stdout == result.stdout
    run("rewrap", *PASS, "--remove-pass", "pass:secrte", stdin=twice, status=USAGE)


def test_reencrypt_loses_nobody_unasked_and_lets_nobody_in(keys, tmp_path):
    me, bo, cy, new = people = [keys[name] for name in ("rsa", "other", "p256", "p384")]
    for pair in (bo, cy):
        shutil.copy(pair.cert, tmp_path)
    change = ["reencrypt", "--key", me.key, "--add-to", new.cert]
    assert "--drop-others" in run(*change, stdin=to(me, bo), status=USAGE).error
    for options, due in ((["--keep", tmp_path], [False, True, False, True]),
                         (["--keep", me.cert, "--drop-others"], [True, False, False, True]),
                         (["--keep", tmp_path, "--remove-to", bo.cert],
                          [False, False, False, True])):
        assert readers(run(*change, *options, stdin=to(me, bo)).stdout, people) == due
    with_password = encrypt(*QUICK, "--to", me.cert)
    run(*change, "--keep", tmp_path, stdin=with_password, status=USAGE)
    assert opens(run(*change, "--add-pass", PASS[1], stdin=with_password).stdout, *PASS)
    shutil.copy(me.cert, tmp_path / "me.crt.revoked")
    run(*change, "--keep", tmp_path, stdin=to(me, bo), status=USAGE)


def test_a_refusal_does_not_tell_whether_the_padding_was_right(keys):
    message = bytearray(to(keys["rsa"], keys["p256"], options=["--rsa", "pkcs1"]))
    message[-9] ^= 1
    run("reencrypt", "--key", keys["rsa"].key, "--add-kek", KEK, stdin=message, status=DENIED)


@pytest.mark.parametrize("wrap, old, options, due", [
    (mail, "pkcs1 des3", [], "rsa-pkcs1-v1.5 aes-256-cbc"),
    (pem, "pkcs1 aes-128-gcm", [], "rsa-pkcs1-v1.5 aes-256-gcm"),
    (base64.b64encode, "oaep aes-128-cbc", [], "rsa-oaep aes-256-cbc"),
    (bytes, "pkcs1 des3", [], "rsa-oaep aes-256-gcm"),
    (mail, "pkcs1 des3", ["--rsa", "oaep"], "rsa-oaep aes-256-cbc"),
    (mail, "pkcs1 des3", ["--cipher", "aes-128-gcm"], "rsa-pkcs1-v1.5 aes-128-gcm"),
    (mail, "pkcs1 des3", ["--profile", "modern"], "rsa-oaep aes-256-gcm")])
def test_text_keeps_to_what_its_other_reader_knows(keys, wrap, old, options, due):
    scheme, cipher = old.split()
    message = wrap(to(keys["rsa"], options=["--rsa", scheme, "--cipher", cipher]))
    change = ["--key", keys["rsa"].key, "--add-to", keys["other"].cert, *options]
    result = run("reencrypt", *change, stdin=message)
    shown = inspect(result.stdout)
    assert [shown["recipients"][0]["algorithm"], shown["cipher"]] == due.split()
    assert "oracles" not in result.error
    if "--cipher" not in options:
        shown = inspect(run("rewrap", *change, "--replace", stdin=message).stdout)
        assert shown["recipients"][0]["algorithm"] == due.split()[0]


@pytest.mark.parametrize("seed", range(4))
def test_exactly_those_whom_the_dry_run_names_can_read(keys, file, seed):
    chance = random.Random(seed)
    people = {f"CN={name}, O=Example": (["--key", pair.key], "to", [pair.cert])
              for name, pair in keys.items()}
    people["a password"] = PASS, "pass", [PASS[1], "--iterations", 1]
    people["a KEK with the identifier 01"] = (["--kek", KEK, "--kek-id", "01"], "kek",
                                              [KEK, "--kek-id", "01"])
    certificates = [name for name in people if name.startswith("CN")]

    def words(prefix, names):
        return [word for name in names for word in (prefix + people[name][1], *people[name][2])]

    successes = 0
    for _ in range(12):
        opener = chance.choice(certificates)
        before = [{opener, *chance.sample(sorted(people), chance.randrange(4))} for _ in range(2)]
        path = file(b"".join(pem(encrypt(*words("--", sorted(names)))) for names in before))
        added = chance.sample(sorted(people), chance.randrange(1, 3))
        removed = chance.sample(sorted(before[0] & set(certificates)), chance.randrange(2))
        kept = chance.sample(certificates, chance.randrange(6))
        command = chance.choice([["rewrap"], ["rewrap", "--replace"], ["reencrypt"]])
        command += [path, "--in-place", *people[opener][0], *words("--add-", added),
                    *words("--remove-", removed), *["--drop-others"] * chance.randrange(2),
                    *(word for name in kept for word in ("--keep", people[name][2][0]))]
        old = path.read_bytes()
        plan = run(*command, "--dry-run", status=None)
        assert path.read_bytes() == old and plan.returncode in (OK, USAGE)
        run(*command, status=plan.returncode)
        if plan.returncode:
            assert path.read_bytes() == old and "--drop-others" in plan.error
            continue
        successes += 1
        for number, had in enumerate(before, 1):
            named = {verb: set(re.findall(f"envelope {number}: {verb} access: (.*)",
                                          plan.stdout.decode()))
                     for verb in ("gains", "keeps", "loses")}
            has = {name for name, (credential, _, _) in people.items()
                   if opens(path.read_bytes(), *credential, "--envelope", number)}
            for verb, due in (("gains", has - had), ("keeps", has & had), ("loses", had - has)):
                assert len(named[verb]) == len(due), (verb, command)
                assert all(any(name in line for line in named[verb]) for name in due)
            assert set(added) <= has <= had | set(added) and not has & set(removed) - set(added)
    assert successes > 5


def work_of_children():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


@in_one_build()
def test_matching_certificates_takes_linear_time(file):
    signer, day = ed25519.Ed25519PrivateKey.generate(), datetime.datetime(2030, 1, 1)
    public, name = x25519.X25519PrivateKey.generate().public_key(), x509.Name.from_rfc4514_string
    start = x509.CertificateBuilder(name("CN=ca"), name("CN=device"), public, None, day, day)
    certificates = [start.serial_number(number + 1).sign(signer, None).public_bytes(Encoding.PEM)
                    for number in range(10_000)]
    seconds = []
    for count in (1000, 10_000):
        path = file(b"".join(certificates[:count]))
        message = encrypt("--to", path, "--kek", KEK)
        began = work_of_children()
        run("rewrap", "--kek", KEK, "--remove-to", path, stdin=message)
        run("rewrap", "--kek", KEK, "--add-to", path, stdin=message)
        run("inspect", "--cert", path, stdin=message)
        seconds.append(work_of_children() - began)
    assert seconds[1] < 25 * seconds[0]


def test_someone_who_is_there_gets_the_options_that_are_asked_for(keys):
    ada = keys["rsa"]
    message = encrypt(*PASS, "--iterations", 1000, "--to", ada.cert, "--rsa", "pkcs1")
    result = run("rewrap", *PASS, "--add-pass", PASS[1], "--iterations", 2000,
                 "--add-to", ada.cert, "--rsa", "kem", stdin=message)
    assert [(each["algorithm"], each.get("iterations"))
            for each in inspect(result.stdout)["recipients"]] == [("rsa-kem", None),
                                                                  ("pwri-kek", 2000)]
    assert opens(result.stdout, *PASS) and opens(result.stdout, "--key", ada.key)
    assert "dropped" not in result.error
