"""Tokens that behave as real cards do, through programs/odd_token.c."""

import pytest
from harness import BUILD, PLAINTEXT, SYSTEM, encrypt, run, unsanitized
from hosts import in_host
from tokens import MODULE, PIN, Token, uri

ODD = f"pkcs11:token=t?module-path={BUILD}/tests/libodd_token.so"


@pytest.fixture(scope="module")
def token(keys, tmp_path_factory):
    made = Token(tmp_path_factory.mktemp("token"), keys)
    made.environment["ODD_MODULE"] = MODULE
    return made


def decrypt(token, habits, message, **options):
    return run("decrypt", "--key", ODD, *PIN, stdin=message,
               env={**token.environment, "ODD_HABITS": habits}, **options)


@pytest.mark.parametrize("habits", ["one-at-a-time", "no-ids"])
def test_each_key_is_found(keys, token, habits):
    for pair in keys.values():
        assert decrypt(token, habits, encrypt("--to", pair.cert)).stdout == PLAINTEXT


@pytest.mark.parametrize("habits", ["sign-only", "says-sign-only"])
@pytest.mark.parametrize("scheme", ["oaep", "pkcs1"])
def test_a_key_that_only_signs_gives_way(keys, token, habits, scheme):
    message = encrypt("--to", keys["other"].cert, "--to", keys["rsa"].cert, "--rsa", scheme)
    assert decrypt(token, habits, message).stdout == PLAINTEXT


def test_only_an_allowed_mechanism_is_used(keys, token):
    message = encrypt("--to", keys["rsa"].cert, "--oaep-hash", "sha1")
    assert decrypt(token, "only-oaep", message).stdout == PLAINTEXT


def test_a_shared_secret_gets_its_leading_zero_back(keys, token):
    # One secret in two has one, since the first byte of a coordinate on P-521 holds a single bit.
    for _ in range(20):
        message = encrypt("--to", keys["p521"].cert)
        assert decrypt(token, "drops-zeros", message).stdout == PLAINTEXT


@pytest.mark.parametrize("habits", ["removed", "removed only-oaep"])
def test_a_removed_card_is_no_wrong_key(keys, token, habits):
    message = encrypt("--to", keys["rsa"].cert, "--oaep-hash", "sha1")
    assert "removed" in decrypt(token, habits, message, status=SYSTEM).error


def test_a_pin_in_the_uri_may_have_escapes(keys, token):
    result = run("decrypt", "--key", uri("token=t") + "&pin-value=1%3234", env=token.environment,
                 stdin=encrypt("--to", keys["rsa"].cert))
    assert result.stdout == PLAINTEXT


@unsanitized
def test_a_wrong_pin_fails_beside_a_handle_that_is_logged_in(token):
    in_host(f"""
        assert lib.cmsenv_use_pkcs11_key(new(), {uri("token=t")!r}.encode(), b"1234", size(4)) == 0
        assert lib.cmsenv_use_pkcs11_key(new(), {uri("token=t")!r}.encode(), b"4321", size(4)) == 1
        """, token.environment)


@unsanitized
def test_a_key_works_again_after_its_pin_was_refused(keys, token):
    in_host(f"""
        env, message = new(), {encrypt("--to", keys["rsa"].cert)!r}
        assert lib.cmsenv_use_pkcs11_key(env, {ODD!r}.encode(), b"1234", size(4)) == 0
        assert [open_buffer(env, message) for _ in range(2)] == [6, 0]
        """, {**token.environment, "ODD_HABITS": "refuses-pin-once"})


@unsanitized
def test_threads_share_the_module_and_the_hosts_session_survives(keys, token):
    in_host(
        f"""
        module, slots, session = CDLL({MODULE!r}), (c_ulong * 8)(), c_ulong()
        assert module.C_Initialize((c_ulong * 6)(0, 0, 0, 0, 2, 0)) == 0
        assert module.C_GetSlotList(1, slots, byref(c_ulong(8))) == 0
        assert module.C_OpenSession(c_ulong(slots[0]), c_ulong(4), None, None, byref(session)) == 0

        def work(_):
            env = new()
            name = {uri("object=rsa")!r}.encode()
            status = lib.cmsenv_use_pkcs11_key(env, name, b"1234", size(4))
            status = status or open_buffer(env, {encrypt("--to", keys["rsa"].cert)!r})
            lib.cmsenv_free(env)
            return status

        assert set(ThreadPoolExecutor(4).map(work, range(40))) == {{0}}
        assert module.C_GetSessionInfo(session, (c_ulong * 4)()) == 0
        """, token.environment)
