"""Python's loaded keys, its small calls, and its types."""

import _thread
import json
import os
import signal
import sys
import time
import typing
from concurrent.futures import ThreadPoolExecutor

import pytest
from der import Envelope, integer
from harness import PLAINTEXT, ROOT, openssl, run, tool, unsanitized

pytestmark = unsanitized


@pytest.mark.parametrize("engine", ["auto", "mbedtls"])
@pytest.mark.parametrize("name", ["rsa", "p256"])
def test_loaded_keys_serve_many_threads(cmsenv, keys, name, engine):
    store = openssl("pkcs12", "-export", "-inkey", keys[name].key, "-in", keys[name].cert,
                    "-passout", "pass:pin")
    certificate = cmsenv.Certificate(keys[name].cert)
    with cmsenv.Key(store, key_password="pin") as key, ThreadPoolExecutor(4) as pool:
        messages = list(pool.map(lambda _: cmsenv.encrypt(PLAINTEXT, to=certificate), range(40)))
        assert set(pool.map(lambda each: cmsenv.decrypt(each, key=key, engine=engine),
                            messages)) == {PLAINTEXT}
    assert openssl("cms", "-decrypt", "-inform", "der", "-inkey", keys[name].key,
                   stdin=messages[-1]) == PLAINTEXT
    with pytest.raises(cmsenv.UsageError, match="closed"):
        cmsenv.decrypt(messages[0], key=key)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_they_go_wherever_a_file_does(cmsenv, keys):
    ada, bob = (cmsenv.Certificate(keys[name].cert) for name in ("rsa", "p256"))
    key = cmsenv.Key(keys["rsa"].key)
    message = cmsenv.encrypt(PLAINTEXT, to=[ada, bob], originator=bob)
    message = cmsenv.rewrap(message, key=key, certificate=ada, remove_to=bob)
    message = cmsenv.reencrypt(message, key=[key], keep=ada)
    assert [each["subject"] for each in cmsenv.inspect(message, cert=ada)["recipients"]] == [
        "CN=rsa, O=Example"]


def test_only_slow_work_gets_a_thread(cmsenv, monkeypatch):
    started, start = [], _thread.start_new_thread
    monkeypatch.setattr(_thread, "start_new_thread", lambda *given: started.append(start(*given)))
    message = cmsenv.encrypt(PLAINTEXT, password="x", iterations=1000)
    assert cmsenv.decrypt(message, password="x") == PLAINTEXT
    for name in ("inspect", "lint", "dump"):
        report = run(name, "--json", stdin=message).stdout
        assert getattr(cmsenv, name)(message) == json.loads(report)
    assert not started
    assert cmsenv.decrypt(cmsenv.encrypt(PLAINTEXT, password="x"), password="x") == PLAINTEXT
    assert len(started) == 2


def test_a_key_from_a_pipe_is_read_once(cmsenv, keys):
    message = cmsenv.encrypt(PLAINTEXT, to=keys["other"].cert)
    readable, writable = os.pipe()
    os.write(writable, keys["rsa"].key.read_bytes())
    os.close(writable)
    with pytest.raises(cmsenv.DeniedError):
        cmsenv.decrypt(message, key=f"/dev/fd/{readable}")
    os.close(readable)


def test_a_small_message_that_is_costly_can_be_interrupted(cmsenv, sealed):
    envelope = Envelope(sealed)
    envelope.recipients[0][1][1][1] = integer(20_000_000)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job ignores it
    _thread.start_new_thread(lambda: time.sleep(0.1) or _thread.interrupt_main(), ())
    start = time.process_time()
    with pytest.raises(KeyboardInterrupt):
        cmsenv.decrypt(bytes(envelope), password="x", engine="mbedtls")
    assert time.process_time() - start < 3


def check_type(value, kind):
    if typing.is_typeddict(kind):
        hints = typing.get_type_hints(kind)
        assert kind.__required_keys__ <= set(value) <= set(hints), kind
        for key, each in value.items():
            check_type(each, hints[key])
    elif typing.get_origin(kind) is list:
        for each in value:
            check_type(each, typing.get_args(kind)[0])
    else:
        assert isinstance(value, kind)


def test_the_reports_have_their_declared_types(cmsenv, suite):
    from cmsenv import reports
    for command, kind in (("inspect", reports.Inspection), ("lint", reports.LintReport)):
        lines = run(command, "--json", suite.folder, status=None).stdout.splitlines()
        whole = [each for each in map(json.loads, lines) if len(each) > 3]
        assert len(whole) > 300
        for report in whole:
            check_type(report, kind)
    for name in ("enveloped-ber-everything", "invalid-encoding-cut-in-recipient"):
        check_type(cmsenv.dump(suite.message(name), password="correct horse"), reports.Dump)


def test_mypy_finds_wrong_keywords_and_keys(file):
    """With --strict, a line that is ignored in vain is an error."""
    program = file(b"""import cmsenv
data = cmsenv.encrypt(b"", to=cmsenv.Certificate("a"), iterations=5, attr=["1.2=0500"])
count: int = cmsenv.inspect(data)["recipients"][0]["number"] + cmsenv.lint(data)["errors"]
kind: str = cmsenv.inspect(data, envelope="all")[0]["cipher"]
cmsenv.build(cmsenv.dump(data, password="x"))
cmsenv.decrypt(data, require_auht=True)  # type: ignore[call-arg]
cmsenv.encrypt(b"", iterations="many")  # type: ignore[arg-type]
cmsenv.encrypt(b"", cipher="aes-256-gmc")  # type: ignore[arg-type]
cmsenv.inspect(data)["recipents"]  # type: ignore[typeddict-item]
""", "program.py")
    tool(sys.executable, "-m", "mypy", "--cache-dir", ROOT / "build/mypy", program, cwd=ROOT)
