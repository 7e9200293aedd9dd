"""Who may use an output file."""

import os
import shutil
import stat
import struct
import subprocess
import tempfile
from pathlib import Path

import pytest
from harness import COMMAND, PASS, PLAINTEXT, QUICK, SYSTEM, as_root, run

ACL, DEFAULT_ACL = "system.posix_acl_access", "system.posix_acl_default"
STRANGER, FRIEND, TEAM = 61001, 61002, 61003


def acl(owner, friend, group, mask, others):
    """The kernel's form of an ACL with one named user."""
    entries = [(0x01, owner, -1), (0x02, friend, FRIEND), (0x04, group, -1), (0x10, mask, -1),
               (0x20, others, -1)]
    return struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)


def set_attribute(path, name, value):
    try:
        os.setxattr(path, name, value)
    except OSError as error:
        pytest.skip(f"this file system has no {name}: {error}")


def access(path):
    status = path.stat()
    attributes = {name: os.getxattr(path, name) for name in os.listxattr(path)}
    return status.st_uid, status.st_gid, stat.S_IMODE(status.st_mode), attributes


@pytest.fixture
def sticky():
    """A folder like /tmp, with a copy of the command that any user can run."""
    with tempfile.TemporaryDirectory() as name:
        os.chmod(name, 0o1777)
        shutil.copy(COMMAND, name)
        yield Path(name)


def owned(path, user, group, mode):
    path.write_bytes(b"old")
    os.chown(path, user, group)
    path.chmod(mode)
    return path


def test_in_place_keeps_the_acl_and_attributes(plain):
    set_attribute(plain, ACL, acl(6, 6, 0, 6, 0))
    set_attribute(plain, "user.origin", b"scanner")
    before = access(plain)
    run("encrypt", plain, "-o", plain, *QUICK)
    assert access(plain) == before
    run("decrypt", plain, "-o", plain, *PASS)
    assert access(plain) == (*before[:2], 0o600, {"user.origin": b"scanner"})


def test_a_folder_s_default_acl_reaches_new_files_only(plain):
    plain.chmod(0o640)
    before = access(plain)
    set_attribute(plain.parent, DEFAULT_ACL, acl(6, 6, 0, 6, 0))
    run("encrypt", plain, "-o", plain, *QUICK)
    assert access(plain) == before
    run("encrypt", plain, "-o", plain.with_name("new"), *QUICK, umask=0o022)
    assert access(plain.with_name("new"))[2:] == (0o660, {ACL: acl(6, 6, 0, 6, 0)})


@as_root
def test_root_keeps_the_owner_of_a_message_but_not_of_plaintext(tmp_path, sealed):
    out = owned(tmp_path / "out", FRIEND, TEAM, 0o640)
    run("encrypt", "-o", out, *QUICK, stdin=b"new")
    assert access(out)[:3] == (FRIEND, TEAM, 0o640)
    run("decrypt", "-o", out, *PASS, stdin=sealed)
    assert access(out)[:3] == (0, 0, 0o600)


@as_root
@pytest.mark.parametrize("owner, groups, mode, expected", [
    (FRIEND, [TEAM], 0o664, (TEAM, 0o664)), (0, [TEAM], 0o660, (TEAM, 0o660)),
    (FRIEND, [], 0o664, (FRIEND, 0o644)), (FRIEND, [], 0o604, (FRIEND, 0o600)),
])
def test_a_user_keeps_the_group_or_narrows_access(sticky, owner, groups, mode, expected):
    sticky.chmod(0o777)
    out = owned(sticky / "out", owner, TEAM, mode)
    subprocess.run([sticky / "cmsenv", "encrypt", "-o", out, *QUICK], input=b"new", check=True,
                   user=FRIEND, group=FRIEND, extra_groups=groups)
    assert access(out)[:3] == (FRIEND, *expected)


@as_root
def test_a_planted_file_gets_no_plaintext(sticky, sealed):
    out = owned(sticky / "out", STRANGER, STRANGER, 0o666)
    with out.open("rb") as held_by_stranger:
        run("decrypt", "-o", out, *PASS, stdin=sealed)
        assert held_by_stranger.read() == b"old"
    assert access(out)[:3] == (0, 0, 0o600) and out.read_bytes() == PLAINTEXT
    run("encrypt", "-o", owned(out, STRANGER, STRANGER, 0o666), *QUICK, umask=0o022,
        stdin=b"new")
    assert access(out)[:3] == (0, 0, 0o644)


@as_root
def test_a_planted_link_or_fifo_is_refused(sticky, tmp_path, sealed):
    (tmp_path / "victim").write_bytes(b"old")
    os.mkfifo(sticky / "fifo")
    for name in ("victim", "absent"):
        (sticky / name).symlink_to(tmp_path / name)
    (tmp_path / "own").symlink_to(sticky / "victim")
    for name in ("victim", "absent", "fifo"):
        os.chown(sticky / name, STRANGER, STRANGER, follow_symlinks=False)
    for out in (sticky / "victim", sticky / "absent", sticky / "fifo", tmp_path / "own"):
        assert "denied" in run("decrypt", "-o", out, *PASS, stdin=sealed, status=SYSTEM).error
    assert (tmp_path / "victim").read_bytes() == b"old" and not (tmp_path / "absent").exists()
