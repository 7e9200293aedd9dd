"""The Python package, on the library of this build. tests/install/run installs it with pip."""
import ctypes
import io
import os
import pickle
import signal
import sys
import threading
import time

import pytest
from asn1crypto import cms

from harness import DATA, PLAINTEXT, needs, openssl, tool, unsanitized
from tokens import Token, uri

pytestmark = unsanitized
QUICK = {"password": "secret", "iterations": 1000}
OPEN = ["cms", "-decrypt", "-binary", "-inform", "der"]


def test_openssl_opens_ours_and_we_open_its(cmsenv, keys):
    message = cmsenv.encrypt(PLAINTEXT, password=["a", "pässword"], to=keys["p256"].cert,
                             iterations=1000)
    assert openssl(*OPEN, "-inkey", keys["p256"].key, stdin=message) == PLAINTEXT
    message = cmsenv.encrypt(bytearray(PLAINTEXT), password="pässword")
    assert openssl(*OPEN, "-pwri_password", "pässword", stdin=message) == PLAINTEXT
    theirs = openssl("cms", "-encrypt", "-binary", "-aes-128-gcm", keys["p384"].cert,
                     stdin=PLAINTEXT)
    key = keys["p384"].key
    for form in (key, str(key), key.read_bytes(), key.read_text(), [keys["rsa"].key, key]):
        assert cmsenv.decrypt(theirs, key=form) == PLAINTEXT


def test_a_pkcs12_file_serves_both_ways(cmsenv, keys):
    file = openssl("pkcs12", "-export", "-inkey", keys["rsa"].key, "-in", keys["rsa"].cert,
                   "-passout", "pass:pin")
    message = cmsenv.encrypt(b"", to=file, key_password="pin", rsa="kem")
    assert cmsenv.decrypt(message, key=file, key_password="pin", certificate=file) == b""
    with pytest.raises(cmsenv.DeniedError):
        cmsenv.decrypt(message, key=file, key_password="wrong")


def test_asn1crypto_reads_a_wrapped_key(cmsenv):
    cek = bytes(range(32))
    info = cmsenv.wrap(cek, password="x", iterations=1234, prf="sha512")
    pwri = cms.RecipientInfo.load(info, strict=True)
    assert pwri.name == "pwri"
    parameters = pwri.chosen["key_derivation_algorithm"]["parameters"].native
    assert (parameters["iteration_count"], parameters["prf"]["algorithm"]) == (1234, "sha512")
    assert cmsenv.unwrap(info, password="x") == cek


def test_a_kek_with_the_vector_of_rfc_3394(cmsenv):
    kek, cek = bytes(range(16)), bytes(range(0, 256, 17))
    info = cms.RecipientInfo.load(cmsenv.wrap(cek, kek=kek, kek_id=b"\0id")).native
    assert info["encrypted_key"].hex() == "1fa68b0a8112b447aef34bd8fb5a7b829d3e862371d2cfe5"
    assert info["kekid"]["key_identifier"] == b"\0id"


def test_reports_are_dicts(cmsenv):
    message = cmsenv.encrypt(PLAINTEXT, **QUICK)
    assert cmsenv.inspect(io.BytesIO(message))["recipients"][0]["iterations"] == 1000
    assert "error" in [finding["severity"] for finding in cmsenv.lint(message[:-1])["findings"]]
    assert "problem" in cmsenv.dump(message[:90]) and "problem" not in cmsenv.dump(message)
    assert cmsenv.mutate(message, 5) == cmsenv.mutate(message, 5) != message
    needs("Jansson")
    assert cmsenv.build(cmsenv.dump(message)) == message


def test_each_status_has_its_exception(cmsenv):
    message = cmsenv.encrypt(PLAINTEXT, **QUICK, profile="compat")
    for kind, options in [(cmsenv.DeniedError, {"password": "wrong"}),
                          (cmsenv.UsageError, {"password": "secret", "colour": "red"}),
                          (cmsenv.UsageError, {"password": "secret", "kek_id": b"1"}),
                          (cmsenv.UsageError, {"password": "secret", "engine": "auto\0x"}),
                          (cmsenv.UnsupportedError, {"password": "secret", "require_auth": True}),
                          (cmsenv.LimitError, {"password": "secret", "max_iterations": 999})]:
        with pytest.raises(kind):
            cmsenv.decrypt(message, **options)
    with pytest.raises(cmsenv.MalformedError) as caught:
        cmsenv.decrypt(message[:-5], password="secret")
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.status == 3 and "encryptedContent" in error.field and error.offset > 100
    for content in ("text", 5, None):
        with pytest.raises(TypeError):
            cmsenv.encrypt(content, **QUICK)


def test_notes_are_warnings(cmsenv):
    message = (DATA / "releases/1.0.0").glob("password-*.p7m")
    with pytest.warns(cmsenv.Notice, match="offset") as notes:
        cmsenv.inspect(b"x: " + next(message).read_bytes().hex().encode())
    assert notes[0].filename == __file__


def test_streams_take_short_writes_and_release_nothing_unverified(cmsenv):
    class Slow(io.BytesIO):
        def write(self, data):
            return super().write(data[:100000])

    content, message, opened = os.urandom(700001), Slow(), Slow()
    cmsenv.encrypt_stream(io.BytesIO(content), message, **QUICK)
    assert openssl(*OPEN, "-pwri_password", "secret", stdin=message.getvalue()) == content
    cmsenv.decrypt_stream(io.BytesIO(message.getvalue()), opened, password="secret")
    assert opened.getvalue() == content
    changed, opened = bytearray(message.getvalue()), io.BytesIO()
    changed[5000] ^= 1
    with pytest.raises(cmsenv.DeniedError):
        cmsenv.decrypt_stream(io.BytesIO(changed), opened, password="secret")
    assert opened.getvalue() == b""


def test_the_exception_of_a_file_comes_through(cmsenv):
    with open("/dev/full", "wb", buffering=0) as full, pytest.raises(OSError, match="No space"):
        cmsenv.encrypt_stream(io.BytesIO(PLAINTEXT), full, **QUICK)
    with pytest.raises(TypeError, match="binary"):
        cmsenv.encrypt_stream(io.StringIO("text"), io.BytesIO(), **QUICK)


def test_another_thread_runs_and_its_interrupt_is_not_lost(cmsenv):
    """The thread can send the signal during the key derivation only if the GIL is free."""
    timer = threading.Timer(0.05, os.kill, [os.getpid(), signal.SIGUSR1])
    original, output = signal.signal(signal.SIGUSR1, signal.default_int_handler), io.BytesIO()
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        cmsenv.encrypt_stream(io.BytesIO(PLAINTEXT), output, password="x", iterations=5000000)
    assert signal.signal(signal.SIGUSR1, original) is signal.default_int_handler
    assert output.getvalue() == b""


def test_an_interrupt_leaves_no_thread_at_work(cmsenv):
    """scrypt cannot be stopped, so the thread is still in it when the signal comes."""
    assert in_python(cmsenv, """
import _thread, signal
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 0.03)
try:
    cmsenv.encrypt(b"x", password="x", kdf="scrypt", scrypt_cost=1 << 18)
except KeyboardInterrupt:
    print(_thread._count())""") == b"0\n"


@pytest.mark.filterwarnings("ignore")
def test_an_archive_is_looked_after(cmsenv, keys):
    ada, bo = keys["rsa"], keys["p256"]
    mail = b"To: ada@example.org\r\nContent-Type: text/plain\r\n\r\nHello.\r\n"
    sent = cmsenv.encrypt(mail, to=[ada.cert, bo.cert], mail=True)
    assert "no-tag" in {each["rule"] for each in cmsenv.lint(sent, audit=True)["findings"]}
    left = cmsenv.rewrap(sent, key=ada.key, remove_to=bo.cert, allow_rsa_pkcs1=True)
    shown = cmsenv.inspect(left, cert=ada.cert)
    assert [each["subject"] for each in shown["recipients"]] == ["CN=rsa, O=Example"]
    moved = cmsenv.reencrypt(left, key=ada.key, add_to=bo.cert, allow_rsa_pkcs1=True)
    assert cmsenv.inspect(moved)["cipher"] == "aes-256-cbc"
    assert cmsenv.peel(moved, key=bo.key).replace(b"MIME-Version: 1.0\r\n", b"") == mail


def test_an_option_without_effect_is_a_warning(cmsenv, keys):
    with pytest.warns(cmsenv.Notice, match="require.auth"):
        message = cmsenv.encrypt(PLAINTEXT, to=keys["rsa"].cert, require_auth=True)
    with pytest.warns(cmsenv.Notice, match="salt_size"):
        cmsenv.decrypt(message, key=keys["rsa"].key, salt_size=8)
    with pytest.warns(cmsenv.Notice, match="not encrypted"):
        cmsenv.decrypt(message, key=keys["rsa"].key, key_password="x")


def test_no_exception_repeats_a_secret(cmsenv, keys):
    body = "".join(keys["p256"].key.read_text().splitlines()[1:-1])
    for keywords in ({"to": cmsenv.Token("pkcs11:token=x?pin-value=Sesame")},
                     {"password": "Sesame\udc80"},
                     {"to": body + "Sesame"}):
        with pytest.raises(cmsenv.Error) as failure:
            cmsenv.encrypt(PLAINTEXT, **keywords)
        assert "Sesame" not in repr((failure.value, failure.value.__context__))


def in_python(cmsenv, code, **options):
    start = f"import sys; sys.path.insert(0, {cmsenv.__path__[0] + '/..'!r}); import cmsenv\n"
    return tool(sys.executable, "-c", start + code, timeout=60, **options)


def test_a_message_may_be_a_path_text_or_pieces(cmsenv, file):
    message = cmsenv.encrypt([PLAINTEXT[:5], PLAINTEXT[5:]], format="pem", **QUICK)
    for form in (file(message), message.decode(), iter(message.splitlines(True))):
        assert cmsenv.decrypt(form, password="secret") == PLAINTEXT


def test_rewrap_and_many_envelopes(cmsenv):
    first = cmsenv.encrypt(PLAINTEXT, format="pem", **QUICK)
    with pytest.warns(cmsenv.Notice):
        second = cmsenv.rewrap(first, password="secret", add_password="new", remove=1,
                               iterations=1000)
    for results in (cmsenv.decrypt_all(first + second, password="new"),
                    cmsenv.decrypt_many([first, second], password="new")):
        assert isinstance(results[0], cmsenv.Error) and results[1:] == [PLAINTEXT]


def test_an_error_names_the_keyword(cmsenv):
    with pytest.raises(cmsenv.Error, match="max_iterations") as caught:
        cmsenv.decrypt(cmsenv.encrypt(PLAINTEXT, **QUICK), password="secret", max_iterations=1)
    assert "--" not in str(caught.value)


def test_a_key_may_be_in_a_token(cmsenv, keys, tmp_path):
    code = f"""
uri = cmsenv.Token({uri("token=t;object=rsa")!r})
message = cmsenv.encrypt(b"text", to=uri, key_password="1234")
sys.stdout.buffer.write(cmsenv.decrypt(message, key=uri, key_password="1234"))"""
    assert in_python(cmsenv, code, env=Token(tmp_path, keys).environment) == b"text"


def test_an_exception_that_is_sent_to_the_thread_is_never_lost(cmsenv):
    def work(started, outcomes):
        try:
            started.set()
            cmsenv.encrypt_stream(iter(lambda: b"x", None), io.BytesIO(), **QUICK)
            outcomes.append("returned")
        except TimeoutError:
            outcomes.append("raised")

    outcomes = []
    for number in range(60):
        started = threading.Event()
        thread = threading.Thread(target=work, args=(started, outcomes), daemon=True)
        thread.start()
        started.wait()
        time.sleep(0.002 + number / 10000)
        ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread.ident),
                                                   ctypes.py_object(TimeoutError))
        thread.join(20)
    assert outcomes == ["raised"] * 60


def test_ctrl_c_stops_a_derivation_that_would_take_minutes(cmsenv):
    assert in_python(cmsenv, """
import os, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    cmsenv.encrypt(b"", password="x", iterations=2_000_000_000)
except KeyboardInterrupt:
    print("stopped")""") == b"stopped\n"


def test_it_works_in_a_subinterpreter(cmsenv):
    pytest.importorskip("_testcapi")
    code = (f"import sys; sys.path.insert(0, {cmsenv.__path__[0] + '/..'!r}); import cmsenv; "
            "print(cmsenv.decrypt(cmsenv.encrypt(b'x', kek=bytes(16)), kek=bytes(16)), flush=True)")
    assert in_python(cmsenv, f"import _testcapi; _testcapi.run_in_subinterp({code!r})") == b"b'x'\n"


def test_an_exception_that_reaches_the_new_thread_instead_is_passed_back(cmsenv):
    """Until a new thread runs, CPython takes it for the one that started it."""
    code = """
import _thread, ctypes, faulthandler, itertools
faulthandler.dump_traceback_later(20, exit=True)
start = _thread.start_new_thread
def start_with_exception(function, arguments):
    own_id = map(ctypes.c_ulong, iter(_thread.get_ident, None))
    sending = map(ctypes.pythonapi.PyThreadState_SetAsyncExc, own_id, [ctypes.py_object(EOFError)])
    start(list, (itertools.chain(sending, itertools.starmap(function, [arguments])),))
_thread.start_new_thread = start_with_exception
try:
    cmsenv.encrypt(b"text", password="x")
except EOFError:
    print("raised")"""
    assert in_python(cmsenv, code) == b"raised\n"


def test_a_str_loads_no_module(cmsenv, sealed):
    text = "PKCS11:token=t?module-path=/dev/null"
    for keywords in ({"to": text}, {"to": [text]}, {"kek": text}):
        with pytest.raises(TypeError, match="Token"):
            cmsenv.encrypt(b"", **keywords)
    for keywords in ({"key": text}, {"kek": text}, {"password": "secret", "add_to": text}):
        with pytest.raises(TypeError, match="Token"):
            cmsenv.rewrap(sealed, **keywords)


def test_only_options_are_respelled(cmsenv, sealed):
    with pytest.raises(cmsenv.UsageError, match='max_depth cannot be "Ada --build-bot"'):
        cmsenv.inspect(sealed, max_depth="Ada --build-bot")
    with pytest.raises(cmsenv.LimitError, match="more than 1 deep$"):
        cmsenv.inspect(sealed, max_depth=1, option_names="none")
