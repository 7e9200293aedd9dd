"""A SoftHSM token in a temporary folder."""

import os
import sys
from pathlib import Path

from harness import needs, tool

MODULE = "/usr/lib/softhsm/libsofthsm2.so"
KEK = b"softhsm2-util reads a key as text"[:32]
PIN = ["--key-pass", "pass:1234"]


class Token:
    """It is labelled t. Its objects are labelled by the names of the keys, and k is an AES key."""

    def __init__(self, folder, keys, mechanisms="ALL"):
        needs("p11-kit")
        (folder / "tokens").mkdir()
        (folder / "conf").write_text(f"directories.tokendir = {folder}/tokens\n"
                                     f"slots.mechanisms = {mechanisms}\n")
        (folder / "kek").write_bytes(KEK)
        self.environment = {**os.environ, "SOFTHSM2_CONF": str(folder / "conf")}
        self.add_token("t")
        sources = {**{name: [pair.key] for name, pair in keys.items()},
                   "k": [folder / "kek", "--aes"]}
        for number, (name, source) in enumerate(sources.items()):
            self.manage("--import", *source, "--token", "t", "--label", name, "--id", f"0{number}")
        tool(sys.executable, Path(__file__).with_name("allow_derive.py"), MODULE,
             env=self.environment)

    def manage(self, *arguments):
        tool("softhsm2-util", *arguments, "--pin", "1234", env=self.environment)

    def add_token(self, label):
        self.manage("--init-token", "--free", "--label", label, "--so-pin", "5678")


def uri(path):
    return f"pkcs11:{path}?module-path={MODULE}"
