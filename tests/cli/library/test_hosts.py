"""The library in host programs that are unusual, but correct."""

import os
import re
import sys
import textwrap
from pathlib import Path

import pytest
from harness import (BUILD, COMMAND, QUICK, decrypt, encrypt, needs, openssl, run, tool,
                     unsanitized)
from hosts import in_host

pytestmark = unsanitized

# The host puts its own function in front of GMP's way to free, and notes which blocks are zeroed.
WATCH = """
gmp, Free = CDLL("libgmp.so.10"), CFUNCTYPE(None, c_void_p, size)
def watch():
    functions, wiped = [c_void_p() for _ in range(3)], []
    gmp.__gmp_get_memory_functions(*map(byref, functions))
    def free(block, count):
        wiped.append(not any(string_at(block, count)))
        Free(functions[2].value)(block, count)
    globals()[str(id(free))] = hook = Free(free)
    gmp.__gmp_set_memory_functions(functions[0], functions[1], hook)
    return wiped
def use_gmp():
    number = (c_void_p * 2)()
    gmp.__gmpz_init_set_ui(number, c_ulong(5))
    gmp.__gmpz_clear(number)
"""


@pytest.fixture
def with_rsa(keys):
    needs("hogweed")
    given = f"key = {keys['rsa'].key.read_bytes()!r}\n"
    given += f"message = {encrypt('--to', keys['rsa'].cert)!r}\n"
    return lambda code: in_host(given + WATCH + textwrap.dedent(code))


def test_gmp_blocks_are_wiped_for_cmsenv_alone_and_a_host_may_wrap_the_hook(with_rsa):
    with_rsa("""
        inner = watch()
        assert open_buffer(with_key(key), message) == 0 and inner and all(inner)
        outer = watch()
        assert open_buffer(with_key(key), message) == 0 and all(inner) and not all(outer)
        use_gmp()
        assert not inner[-1]
        """)


def test_two_copies_work_at_once_and_may_be_unloaded(with_rsa, tmp_path):
    with_rsa(f"""
        copies = [CDLL(shutil.copy(PATH, "{tmp_path}/%d.so" % number)) for number in range(2)]
        def work(copy):
            env = with_key(key, copy)
            return {{open_buffer(env, message, copy) for _ in range(100)}}
        assert list(ThreadPoolExecutor(2).map(work, copies)) == [{{0}}, {{0}}]
        for copy in copies:
            CDLL(None).dlclose(c_void_p(copy._handle))
        use_gmp()
        """)


def test_a_library_that_failed_to_load_is_tried_again(with_rsa):
    with_rsa("""
        if "libhogweed" not in open("/proc/self/maps").read():  # as it is when it is linked
            limits = resource.getrlimit(resource.RLIMIT_NOFILE)
            resource.setrlimit(resource.RLIMIT_NOFILE, (0, limits[1]))
            env = new()
            loading = lib.cmsenv_use_key(env, key, size(len(key)), None, size(0))
            assert (loading or open_buffer(env, message)) == 6
            resource.setrlimit(resource.RLIMIT_NOFILE, limits)
            if loading:  # mbedTLS 4 cannot even check the key
                env = with_key(key)
            assert open_buffer(env, message) == 0
        assert "libhogweed" in open("/proc/self/maps").read()
        """)


def test_the_stated_stack_is_enough(keys):
    twice = encrypt("--to", keys["rsa"].cert, plaintext=encrypt("--to", keys["rsa"].cert))
    in_host(f"""
        threading.stack_size(256 << 10)
        def work():
            env = with_key({keys["rsa"].key.read_bytes()!r})
            assert lib.cmsenv_set(env, b"peel", b"yes") == 0
            return open_buffer(env, {twice!r})
        assert ThreadPoolExecutor(1).submit(work).result() == 0
        """)


@pytest.mark.parametrize("cipher", ["aes-256-gcm", "chacha20-poly1305"])
def test_libgcrypt_in_fips_mode_gives_way(cipher):
    content, fips = os.urandom(5 << 20), {**os.environ, "LIBGCRYPT_FORCE_FIPS_MODE": "1"}
    message = run("encrypt", *QUICK, "--cipher", cipher, stdin=content, env=fips).stdout
    assert decrypt(message, *QUICK[:2]) == content
    assert run("decrypt", *QUICK[:2], stdin=message, env=fips).stdout == content


def hogweed_without(folder, *names):
    """A copy of the system's hogweed in which some functions have other names."""
    maps = tool(sys.executable, "-c", f"""import ctypes
ctypes.CDLL("{BUILD}/libcmsenv.so").cmsenv_libraries()
print(open("/proc/self/maps").read())""").decode()
    path = Path(re.search(r"/\S*libhogweed\.so\.\d+", maps)[0])
    if b"libhogweed" in tool("ldd", COMMAND):
        pytest.skip("hogweed is linked")
    data = path.read_bytes()
    for name in names:
        assert name + b"\0" in data
        data = data.replace(name + b"\0", name[:-1] + b"X\0")
    (folder / path.name).write_bytes(data)
    paths = [str(folder), os.environ.get("LD_LIBRARY_PATH")]
    return {**os.environ, "LD_LIBRARY_PATH": ":".join(filter(None, paths))}


def test_a_curve_that_hogweed_lacks_falls_back_alone(keys, tmp_path):
    needs("hogweed")
    environment = hogweed_without(tmp_path, b"nettle_get_secp_224r1", b"nettle_get_secp_521r1")
    version = run("--version", env=environment).stdout.decode()
    assert "; with P-256, P-384; without P-224, P-521\n" in version
    for name in ("p256", "p521", "rsa"):
        message = openssl("cms", "-encrypt", "-binary", "-aes256", keys[name].cert, stdin=b"text")
        result = run("decrypt", "--key", keys[name].key, stdin=message, env=environment)
        assert result.stdout == b"text"


@pytest.mark.parametrize("options", [["--profile", "compat"], []])
def test_a_host_may_empty_the_table_of_psa_keys(options):
    if b"mbedTLS: 4" not in run("--version").stdout:
        pytest.skip("only mbedTLS 4 has that table")
    message = encrypt(*QUICK, *options, plaintext=b"A" * 300_000)
    in_host(f"""
        message, at, out, keys = {message!r}, [0], [], []
        def import_host_keys():
            lib.mbedtls_psa_crypto_free()
            assert lib.psa_crypto_init() == 0
            # An AES key of 256 bits, for encrypting and decrypting with CBC.
            attributes = (c_uint32 * 16)(0x2400 | 256 << 16, 0, 0x300, 0x04404000)
            for _ in range(3):
                keys.append(c_uint32())
                assert lib.psa_import_key(attributes, bytes(32), size(32), byref(keys[-1])) == 0
        @CFUNCTYPE(c_ssize_t, c_void_p, c_void_p, size)
        def read(context, room, count):
            piece = message[at[0]:at[0] + min(count, 20_000)]
            if at[0] >= 100_000 and not keys:
                import_host_keys()
            at[0] += len(piece)
            memmove(room, piece, len(piece))
            return len(piece)
        @CFUNCTYPE(c_int, c_void_p, c_void_p, size)
        def write(context, data, count):
            out.append(string_at(data, count))
            return 0
        env = new()
        assert lib.cmsenv_set(env, b"engine", b"mbedtls") == 0
        assert lib.cmsenv_use_password(env, b"secret", size(6)) == 0
        streams = [(c_void_p * 2)(cast(each, c_void_p)) for each in (write, read)]
        assert lib.cmsenv_open(env, *streams, 1) == 0 and b"".join(out) == b"A" * 300_000
        assert [lib.psa_get_key_attributes(key, (c_uint32 * 16)()) for key in keys] == [0] * 3
        """)
