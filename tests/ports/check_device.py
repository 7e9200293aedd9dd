"""The programs that tools/test-ports has built with CMSENV_SMALL, in the folder CMSENV_PORT.
As a script, this file is a decoder for `cmsenv conform`."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

PORT = Path(os.environ["CMSENV_PORT"])
CMSENV = Path(os.environ["CMSENV_BUILD"], "cmsenv")


def run(program, *words, folder=None):
    command = [PORT / program, *words]
    if PORT.name == "cortex-m":
        arguments = "".join(f",arg={word}" for word in (program, *words))
        command = ["qemu-system-arm", "-M", "mps2-an386", "-display", "none", "-kernel", command[0],
                   "-semihosting-config", f"enable=on,target=native{arguments}"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)


def open_message(password, message, output):
    """The emulator's command line is short, so the names are."""
    folder = Path(output).parent
    shutil.copy(message, folder / "in")
    digits = "x" + os.fsencode(password).hex()
    result = run("device", digits, "in", Path(output).name, folder=folder)
    sys.stderr.write(result.stderr)
    return result.returncode


def test_the_checks_and_the_sizes():
    result = run("device_checks")
    assert result.returncode == 0, result.stdout + result.stderr
    heap, stack = map(int, result.stdout.split())
    placed = (PORT / "device_checks.map").read_text().partition("Linker script and memory map")[2]
    sizes = re.findall(r"^ \.(?:text|rodata|data)\S*\s+0x\S+\s+0x(\S+) \S*libcmsenv", placed, re.M)
    code = sum(int(size, 16) for size in sizes)
    print(f"{PORT.name}: code and data {code}, heap {heap}, stack {stack}")
    assert 0 < heap <= 16 << 10 and 0 < stack <= 16 << 10 and 0 < code <= 160 << 10


def test_the_password_cases_of_the_suite():
    decoder = [sys.executable, __file__, "{password}", "{message}", "{output}"]
    report = subprocess.run([CMSENV, "conform", "--only", "password", "--json", "--", *decoder],
                            capture_output=True)
    cases = [each for each in json.loads(report.stdout)["cases"] if each["result"] != "skipped"]
    lacking = "rc2|rc5|skipjack|idea|cast5|blowfish|ccm|scrypt|hkdf"
    failed = [(each["name"], each.get("error_output")) for each in cases
              if each["result"] != "passed"
              and not (each["result"] == "refused" and re.search(lacking, each["name"]))]
    print(f"{sum(each['result'] == 'passed' for each in cases)} of {len(cases)} cases pass")
    assert len(cases) > 100
    assert not failed, "\n".join(map(str, failed))


def test_a_message_from_openssl(tmp_path):
    content = os.urandom(100_000)
    subprocess.run(["openssl", "cms", "-encrypt", "-binary", "-aes256", "-stream",
                    "-outform", "der", "-pwri_password", "secret", "-out", tmp_path / "theirs"],
                   input=content, check=True)
    assert open_message("secret", tmp_path / "theirs", tmp_path / "out") == 0
    assert (tmp_path / "out").read_bytes() == content


def test_the_example_switches_slots_only_on_success(tmp_path):
    image = os.urandom(100_000)

    def install(*options, changed=0):
        update = bytearray(subprocess.run(
            [CMSENV, "encrypt", "--pass", "pass:secret", "--iterations", "1000", *options],
            input=image, capture_output=True, check=True).stdout)
        update[5000] ^= changed
        (tmp_path / "update").write_bytes(update)
        status = run("update_slot", "secret", "update", folder=tmp_path).returncode
        return status != 0, (tmp_path / "active").read_text()

    (tmp_path / "active").write_text("0")
    assert install(changed=1) == install("--cipher", "aes-256-cbc") == (True, "0")
    assert install() == (False, "1")
    assert (tmp_path / "slot1").read_bytes() == image


if __name__ == "__main__":
    sys.exit(open_message(*sys.argv[1:]))
