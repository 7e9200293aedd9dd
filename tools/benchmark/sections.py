"""The measurements of tools/bench."""

import argparse
import contextlib
import os
import statistics
import sys
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from archive import archive
from contenders import (BUILDS, EQUAL_KDF, IS_PLAIN, OPENSSL_DECRYPT, PASS, decrypters, encrypters,
                        piped)
from headline import headline
from measure import Check, Contender, compare, holds, milliseconds, ratio, row, shell, table
from rsa_rate import rsa

ROOT = Path(__file__).resolve().parents[2]
sys.path.append(str(ROOT / "tests/support"))
import large_messages  # noqa: E402

SIZES = {"1 KiB": 1 << 10, "25 MiB": 25 << 20, "256 MiB": 256 << 20}
RELEASES = {"cmsenv": "./default", "1.3.0": "./release"}
OTHER_DATA = {"text": "yes 'key: some value' | head -c {}M",
              "binary data": "head -c {}M /dev/urandom"}
COLUMNS = [*BUILDS, "openssl cms", "age", "copy"]


def content_row(label: str, contenders: dict[str, Contender], pipe: bool, runs: int) -> None:
    contenders["copy"] = Contender(piped("cat", "plain", pipe, "{} > out"), IS_PLAIN)
    results = compare(contenders, runs)
    peaks = " / ".join(f"{results[name].mebibytes:,.0f}" for name in COLUMNS[:3])
    row(label, *(milliseconds(results[name]) for name in COLUMNS),
        ratio(results, "openssl cms"), ratio(results, "age"), peaks)


def content(runs: int) -> None:
    for size_name, size in SIZES.items():
        shell(f"head -c {size} /dev/urandom > plain")
        table(f"{size_name} of content, in milliseconds", "", *COLUMNS, "openssl ÷ cmsenv",
              "age ÷ cmsenv", "peak MiB of the first three")
        jobs = [(cipher, "der", pipe) for pipe in (False, True) for cipher in ("gcm", "cbc")]
        for cipher, form, pipe in [*jobs, ("gcm", "pem", False)]:
            for verb, contenders in (("encrypt", encrypters), ("decrypt", decrypters)):
                way = "PEM" if form == "pem" else "pipe" if pipe else "file"
                label = f"{verb} {cipher.upper()}, {way}"
                content_row(label, contenders(cipher, form, pipe), pipe, runs)


def kdf(runs: int) -> None:
    table("PBKDF2 with 600,000 iterations, in milliseconds", "", *COLUMNS[:3], "openssl ÷ cmsenv")
    shell("echo text > plain")
    for digest in ("sha1", "sha224", "sha256", "sha384", "sha512"):
        shell(f"./default encrypt plain -o cms {PASS} --prf {digest}")
        commands = {name: f"{path} decrypt cms {PASS} -o out" for name, path in BUILDS.items()}
        commands["openssl cms"] = f"{OPENSSL_DECRYPT} der -in cms -out out"
        results = compare({name: Contender(c, IS_PLAIN) for name, c in commands.items()}, runs)
        row(digest, *(milliseconds(results[name]) for name in commands),
            ratio(results, "openssl cms"))


def parse_rates(environment: str) -> list[float]:
    return [float(rate) for rate in shell(f"{environment} ./parse_rate < cms").split()]


def parse(runs: int) -> None:
    table("Envelopes parsed per second", "", "cmsenv_parse_buffer", "d2i_CMS_ContentInfo", "ratio",
          "with every recipient checked", "ratio", "the first ÷ that of 1.3.0")
    release_library = Path("release").resolve().with_name("libcmsenv.so")
    shell("head -c 1024 /dev/urandom > plain && openssl req -x509 -nodes -newkey rsa:2048 "
          "-subj /C=US/O=Example/CN=Bench -keyout rsa.key -out rsa.crt")
    kinds = {"a password": EQUAL_KDF, "a certificate": "--to rsa.crt",
             "three of each": " ".join([f"{EQUAL_KDF} --to rsa.crt"] * 3)}
    for label, recipients in kinds.items():
        shell(f"./default encrypt plain -o cms {recipients}")
        new, old = [], []
        for _ in range(runs):
            new.append(parse_rates(""))
            if release_library.exists():
                old.append(parse_rates(f"LD_PRELOAD={release_library}"))
        ours, theirs, checked = (statistics.median(map(float, column)) for column in zip(*new))
        # OpenSSL's rate in the same process takes the machine's drift out.
        gain = ours / theirs / statistics.median(each[0] / each[1] for each in old) if old else None
        row(label, f"{ours:,.0f}", f"{theirs:,.0f}", f"{ours / theirs:.2f}", f"{checked:,.0f}",
            f"{checked / theirs:.2f}", f"{gain:.2f}" if gain else "")


def scale(runs: int) -> None:
    table("Decrypting ten times as much", "", "milliseconds", "ten times as much", "ratio",
          "peak MiB")
    shell("head -c 1000000 /dev/urandom > plain")
    base = shell(f"./default encrypt plain {EQUAL_KDF} --profile compat")
    growths = {
        "10,000 recipients": (large_messages.with_recipients, 10_000),
        "100,000 attributes": (large_messages.with_attributes, 100_000),
        "100,000 chunks": (large_messages.with_chunks, 100_000),
    }
    for label, (grow, count) in growths.items():
        Path("few").write_bytes(grow(base, count))
        Path("many").write_bytes(grow(base, 10 * count))
        scale_row(label, runs, IS_PLAIN)
    for name, size in (("few", 100), ("many", 1000)):
        shell(f"head -c {size}M /dev/zero | ./default encrypt {EQUAL_KDF} -o {name}")
    scale_row("100 MiB of content", runs, holds("test $(tr -d '\\0' < out | wc -c) = 0 -a -s out"))
    shell("rm few many out")


def scale_row(label: str, runs: int, check: Check, command: str = "decrypt {} " + PASS) -> None:
    results = compare({name: Contender(f"./default {command.format(name)} -o out", check)
                       for name in ("few", "many")}, runs)
    few, many = results.values()
    row(label, milliseconds(few), milliseconds(many), ratio(results, "many", "few"),
        f"{few.mebibytes:.0f} and {many.mebibytes:.0f}")


def layers(runs: int) -> None:
    table("Layers, and ten times as much", "", "milliseconds", "ten times as much", "ratio",
          "peak MiB")
    for name, size in (("few", 102), ("many", 1024)):
        shell(f"head -c {size}M /dev/zero | ./default encrypt {EQUAL_KDF} | gzip -1 > {name}")
    scale_row("a gzip file of 102 MiB", runs,
              holds("test $(tr -d '\\0' < out | wc -c) = 0 -a -s out"))
    shell("rm few many out; head -c 4000 /dev/urandom > plain")
    mail = "From a Mon Jan  5 10:00:00 2026\n" + shell(
        f"./default encrypt plain {EQUAL_KDF} --format smime").decode() + "\n"
    for name, count in (("few", 1000), ("many", 10_000)):
        Path(name).write_text(mail * count)
    scale_row(
        "rewrap all of an mbox of 1,000 mails", runs,
        holds(f"./default decrypt out --kek hex:{'07' * 32} --envelope 1000 | cmp -s - plain"),
        f"rewrap {{}} {PASS} --envelope all --add-kek hex:{'07' * 32}")
    shell(f"rm few many; ./default encrypt plain {EQUAL_KDF} -o last.p7m")
    for name, size in (("few", 102), ("many", 1024)):
        shell(f"head -c {size}M /dev/zero | ./default encrypt {EQUAL_KDF} -o big.p7m && "
              f"tar cf {name} --remove-files big.p7m")
    scale_row("a tar file of 102 MiB", runs,
              holds("test $(tr -d '\\0' < out | wc -c) = 0 -a -s out"))
    for name, count in (("few", 1000), ("many", 10_000)):
        shell(f"rm {name}; mkdir members; head -c {2000 * (count - 1)} <(yes 'some text') | "
              f"split -b 2000 -a 4 - members/ && tar cf {name} members last.p7m && rm -r members")
    scale_row("the last of 1,000 members of a tar file", runs, IS_PLAIN)
    shell("rm few many out")


def features(runs: int) -> None:
    table("Other work, and ten times as much", "", "milliseconds", "ten times as much", "ratio",
          "peak MiB")
    shell("head -c 25M /dev/urandom > few.bin && head -c 250M /dev/urandom > many.bin && "
          "head -c 1024 /dev/urandom > plain && openssl genpkey -algorithm x25519 -out x.key && "
          "openssl pkey -in x.key -pubout -out x.pub && "
          "openssl req -x509 -nodes -newkey rsa:2048 -subj /CN=Bench -keyout rsa.key -out rsa.crt"
          " && ./default encrypt plain -o cms --to rsa.crt")
    sizes = {"few": 1, "many": 10}
    for name in sizes:
        shell(f"./default encrypt {name}.bin -o {name} {EQUAL_KDF} --cipher chacha20-poly1305")
    scale_row("decrypt 25 MiB of ChaCha20-Poly1305", runs,
              holds("cmp -s out few.bin || cmp -s out many.bin"))
    for name, times in sizes.items():
        shell(f"rm {name}; mkdir {name}; for n in $(seq {50 * times}); do "
              f"openssl genpkey -algorithm x25519 | openssl pkey -pubout > {name}/$n.pem; done")
    scale_row("encrypt to 51 X25519 keys", runs,
              holds("./default decrypt out --key x.key | cmp -s - plain"),
              "encrypt plain --to x.pub --to {}")
    for name, times in sizes.items():
        shell(f"rm -r {name}; openssl pkcs12 -export -inkey rsa.key -in rsa.crt -passout pass:x "
              f"-iter {2048 * times} -out {name}")
    scale_row("open a PKCS #12 file of 2,048 iterations", runs, IS_PLAIN,
              "decrypt cms --key {} --key-pass pass:x")
    for label, data in OTHER_DATA.items():
        for name, times in sizes.items():
            shell(f"({data.format(2 * times)}; echo; base64 cms) > {name}")
        scale_row(f"find an envelope after 2 MiB of {label}", runs, IS_PLAIN,
                  "decrypt {} --key rsa.key")
    shell("rm few* many*")


def shapes(runs: int) -> None:
    commands = {"decrypt": f"decrypt {PASS}", "lint": "lint", "inspect": "inspect --json"}
    table("60 MiB outside the content, in seconds and peak MiB", "", *commands)
    base = shell(f"echo text | ./default encrypt {EQUAL_KDF}")
    for label, grow in large_messages.COSTLY_SHAPES.items():
        Path("in").write_bytes(grow(base, 60 << 20))
        # Some of these must be refused, but none for lack of memory. The one limit that they may
        # pass is that on the attributes that inspect lists.
        limit = {"inspect": "5" * ("attr" in label.lower())}
        results = compare({name: Contender(f"./default {command} in >/dev/null; echo $? > out",
                                           holds(f"grep -qx [013{limit.get(name, '')}] out"))
                           for name, command in commands.items()}, min(runs, 3))
        row(label, *(f"{each.seconds:.1f} s, {each.mebibytes:.0f}" for each in results.values()))
    shell("rm in")


def release(runs: int) -> None:
    if not Path("release").exists():
        print("\nSkipped: there is no history to build release 1.3.0 from.")
        return
    table("Against release 1.3.0, in milliseconds", "", "cmsenv", "1.3.0", "1.3.0 ÷ cmsenv")
    jobs = [("gcm", "der", False), ("cbc", "der", False), ("gcm", "der", True),
            ("cbc", "der", True), ("gcm", "pem", False), ("gcm", "smime", False)]
    for size_name, size in SIZES.items():
        shell(f"head -c {size} /dev/urandom > plain")
        for cipher, form, pipe in jobs if size > 25 << 20 else jobs[:3]:
            for verb, contenders in (("encrypt", encrypters), ("decrypt", decrypters)):
                ours = contenders(cipher, form, pipe)["cmsenv"]
                old = Contender(ours.command.replace("./default", "./release"), ours.check)
                results = compare({"cmsenv": ours, "1.3.0": old}, runs)
                row(f"{verb} {size_name}, {cipher.upper()}, {'pipe' if pipe else form}",
                    *map(milliseconds, results.values()), ratio(results, "1.3.0"))
    shell(f"head -c 1024 /dev/urandom > plain && ./default encrypt plain -o cms {EQUAL_KDF}")
    for label, data in OTHER_DATA.items():
        shell(f"({data.format(25)}; echo; base64 cms) > in")
        results = compare({name: Contender(f"{program} decrypt in -o out {PASS}", IS_PLAIN)
                           for name, program in RELEASES.items()}, runs)
        row(f"find an envelope after 25 MiB of {label}", *map(milliseconds, results.values()),
            ratio(results, "1.3.0"))
    corpus = ROOT.parent / "shared/corpus"
    if corpus.is_dir():
        every_file = f"find {corpus} -type f | xargs -n1 {{}} inspect > out 2>&1 || true"
        results = compare({name: Contender(every_file.format(program), holds("grep -q aes out"))
                           for name, program in RELEASES.items()}, runs)
        row("inspect each file of the corpus", *map(milliseconds, results.values()),
            ratio(results, "1.3.0"))


def interfaces(_runs: int) -> None:
    subprocess.run([ROOT / "tools/benchmark/interfaces"], check=True)


@contextlib.contextmanager
def fresh_folder(parent: str) -> Iterator[None]:
    """Works in a folder that has only the programs, so that no section meets another's files."""
    with tempfile.TemporaryDirectory(dir=parent) as folder, contextlib.chdir(folder):
        os.environ["TMPDIR"] = os.getcwd()
        Path("default").symlink_to(ROOT / "build/run/cmsenv")
        Path("mbedtls").symlink_to(ROOT / "build/bench-mbedtls/cmsenv")
        Path("release").symlink_to(ROOT / "build/release-1.3.0/cmsenv")
        Path("parse_rate").symlink_to(ROOT / "build/run/parse_rate")
        shell("age-keygen -o age.key && age-keygen -y age.key > age.pub")
        yield


def main() -> None:
    sections = {
        "headline": headline, "kdf": kdf, "rsa": rsa, "content": content, "parse": parse,
        "scale": scale, "layers": layers, "features": features, "shapes": shapes,
        "archive": archive, "interfaces": interfaces, "release": release
    }
    parser = argparse.ArgumentParser(prog="tools/bench")
    parser.add_argument("--runs", type=int, default=5, help="runs for each median (5)")
    parser.add_argument("--folder", default="/dev/shm", help="where files go; it needs 3 GiB")
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)} (all)")
    options = parser.parse_args()
    if not set(options.sections) <= set(sections):
        parser.error(f"the sections are {', '.join(sections)}")
    with fresh_folder(options.folder):
        print(shell("./default --version; openssl version; ${SECOND_OPENSSL:-:} version; "
                    "echo age $(age --version); "
                    "echo $(nproc) cores, $(grep -m1 'model name' /proc/cpuinfo)").decode(), end="")
    for name in options.sections or sections:
        with fresh_folder(options.folder):
            sections[name](options.runs)


if __name__ == "__main__":
    main()
