"""Runs the earlier release that the variable CMSENV_RELEASE names."""

import os
import subprocess

from harness import ROOT

VERSION = os.environ["CMSENV_RELEASE"]
OLD_BUILD, OLD_SOURCE = ROOT / f"build/compat-{VERSION}", ROOT / f"build/source-{VERSION}"


def old(*arguments, stdin=b""):
    return subprocess.run([OLD_BUILD / "cmsenv", *arguments], input=stdin, capture_output=True,
                          start_new_session=True)
