"""Times calls of the Python package beside the C call within them, and beside cryptography."""
import ctypes
import functools
import importlib
import statistics
import time
from pathlib import Path
from typing import Any, Callable

import cmsenv
from cmsenv._library import Buffer, library

CONTENT, KEK = bytes(1024), bytes(range(32))


def time_of(work: Callable[[], object]) -> float:
    start, count = time.process_time(), 0
    while time.process_time() - start < 0.1:
        count += 20
        for _ in range(20):
            work()
    return 1e6 * (time.process_time() - start) / count


def compare(title: str, peer: str, *works: Callable[[], object]) -> None:
    """The two take turns, and each one's median counts."""
    turns = [[time_of(work) for work in works] for _ in range(7)]
    ours, theirs = (statistics.median(turn[side] for turn in turns) for side in (0, 1))
    print(f"| Python, {title} | {ours:.0f} | {peer} | {theirs:.0f} | {theirs / ours:.2f} |")


def c_call(name: str, data: bytes, *setup: tuple[Any, ...]) -> Callable[[], None]:
    """It has a handle that is ready, and costs two calls through ctypes."""
    env, buffer = library.cmsenv_new(), ctypes.pointer(Buffer())
    function = getattr(library, name)
    assert not any(getattr(library, step)(env, *arguments) for step, *arguments in setup)

    def call() -> None:
        assert function(env, buffer, data, len(data)) == 0
        library.cmsenv_buffer_free(buffer)

    return call


def seal_and_open(title: str, recipient: dict[str, Any], credential: dict[str, Any],
                  adding: list[tuple[Any, ...]], using: tuple[Any, ...]) -> None:
    message = cmsenv.encrypt(CONTENT, **recipient)
    compare(f"seal 1 KiB, {title}", "our C call", lambda: cmsenv.encrypt(CONTENT, **recipient),
            c_call("cmsenv_seal_buffer", CONTENT, *adding))
    compare(f"open 1 KiB, {title}", "our C call", lambda: cmsenv.decrypt(message, **credential),
            c_call("cmsenv_open_buffer", message, using))


def reports() -> None:
    message = cmsenv.encrypt(CONTENT, to=cmsenv.Certificate("rsa.crt"))
    for name in ("inspect", "lint", "dump"):
        compare(f"{name} 1 KiB", "our C call", functools.partial(getattr(cmsenv, name), message),
                c_call(f"cmsenv_{name}_buffer", message, ("cmsenv_set", b"json", b"yes")))


def beside_cryptography(size: int, form: str) -> None:
    x509, serialization, pkcs7 = (importlib.import_module("cryptography." + name) for name in (
        "x509", "hazmat.primitives.serialization", "hazmat.primitives.serialization.pkcs7"))
    ours, theirs = cmsenv.Certificate("rsa.crt"), x509.load_pem_x509_certificate(
        Path("rsa.crt").read_bytes())
    content, encoding = bytes(size << 10), getattr(serialization.Encoding, form.upper())
    options: dict[str, Any] = {} if form == "der" else {"format": form}
    compare(f"seal {size:,} KiB as {form.upper()}, RSA-2048", "cryptography",
            lambda: cmsenv.encrypt(content, to=ours, **options),
            lambda: pkcs7.PKCS7EnvelopeBuilder().set_data(content).add_recipient(theirs).encrypt(
                encoding, [pkcs7.PKCS7Options.Binary]))


seal_and_open("a shared key", {"kek": KEK}, {"kek": KEK}, [("cmsenv_add_kek", KEK, 32, None, 0)],
              ("cmsenv_use_kek", KEK, 32, None, 0))
seal_and_open("1,000 iterations", {"password": "x", "iterations": 1000}, {"password": "x"},
              [("cmsenv_set", b"iterations", b"1000"), ("cmsenv_add_password", b"x", 1)],
              ("cmsenv_use_password", b"x", 1))
for title, name in (("RSA-2048", "rsa"), ("P-256", "ec")):
    key, certificate = (Path(f"{name}.{ending}").read_bytes() for ending in ("key", "crt"))
    seal_and_open(title, {"to": cmsenv.Certificate(certificate)}, {"key": cmsenv.Key(key)},
                  [("cmsenv_add_certificate", certificate, len(certificate))],
                  ("cmsenv_use_key", key, len(key), None, 0))
reports()
for size, form in ((1, "der"), (100, "der"), (5000, "der"), (30, "pem"), (30, "smime")):
    beside_cryptography(size, form)
