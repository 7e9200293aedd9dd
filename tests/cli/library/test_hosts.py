"""The library in host programs that are unusual, but correct."""

import os
import textwrap

import pytest
from harness import QUICK, decrypt, encrypt, needs, run, unsanitized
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
