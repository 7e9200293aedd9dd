"""The table of docs/performance.md."""
from pathlib import Path

from contenders import IS_PLAIN, OPENSSL_DECRYPT, PASS, decrypters, encrypters
from measure import Contender, compare, holds, milliseconds, ratio, row, shell, table

REQUEST = "openssl req -x509 -nodes -newkey"


def add_rows(label: str, contenders: dict[str, Contender], others: list[str], runs: int) -> None:
    if Path("release").exists():
        ours = contenders["cmsenv"]
        old = Contender(ours.command.replace("./default", "./release"), ours.check)
        contenders, others = contenders | {"1.3.0": old}, [*others, "1.3.0"]
    results = compare({name: contenders[name] for name in ["cmsenv", *others]}, runs)
    for other in others:
        row(label, other, milliseconds(results["cmsenv"]), milliseconds(results[other]),
            ratio(results, other), f"{results['cmsenv'].mebibytes:.0f}")


def content_rows(runs: int) -> None:
    shell("head -c 256M /dev/urandom > plain")
    copy = {"dd": Contender("dd bs=256K if=plain of=out", IS_PLAIN)}
    add_rows("Encrypt 256 MiB, file to file", encrypters("gcm", "der", False) | copy,
             ["dd", "openssl cms", "age"], runs)
    for way, pipe in (("file to file", False), ("pipe to pipe, verified first", True)):
        add_rows(f"Decrypt 256 MiB, {way}", decrypters("gcm", "der", pipe), ["openssl cms", "age"],
                 runs)


def opening_row(label: str, making: str, ours: str, theirs: str, runs: int) -> None:
    shell(f"./default encrypt plain -o cms {making}")
    add_rows(label, {"cmsenv": Contender(f"./default decrypt cms -o out {ours}", IS_PLAIN),
                     "openssl cms": Contender(f"{theirs} -in cms -out out", IS_PLAIN)},
             ["openssl cms"], runs)


def key_rows(runs: int) -> None:
    shell(f"mkdir team && for n in $(seq 500); do {REQUEST} ec -pkeyopt ec_paramgen_curve:P-256 "
          "-subj /CN=$n -keyout ec.key -out team/$n.crt; done && "
          f"{REQUEST} rsa:4096 -subj /CN=Bench -keyout rsa.key -out rsa.crt")
    opens = holds("./default decrypt out --key ec.key --cert team/500.crt | cmp -s - plain")
    theirs = "openssl cms -encrypt -binary -aes-256-gcm -outform der -in plain -out out team/*"
    add_rows("Encrypt 1 KiB to 500 P-256 certificates",
             {"cmsenv": Contender("./default encrypt plain -o out --to team", opens),
              "openssl cms": Contender(theirs, opens)}, ["openssl cms"], runs)
    opening_row("Decrypt 1 KiB with RSA-4096", "--to rsa.crt", "--key rsa.key",
                "openssl cms -decrypt -binary -inform der -inkey rsa.key", runs)


def mail_row(runs: int) -> None:
    shell(f"{REQUEST} rsa:2048 -subj /CN=Bench -keyout rsa.key -out rsa.crt && mkdir mails && "
          "head -c 20000 /dev/urandom > plain && for n in $(seq 1000); do "
          "./default encrypt plain -o mails/$n.eml --to rsa.crt --format smime; done")
    fresh = "rm -rf opened; mkdir opened;"
    whole = holds("cat opened/* | cmp -s - <(for n in $(seq 1000); do cat plain; done)")
    theirs = ("ls mails | xargs -P2 -I@ openssl cms -decrypt -inkey rsa.key -in mails/@ "
              "-out opened/@")
    add_rows(
        "Decrypt 1,000 mails of 20 KB with RSA-2048", {
            "cmsenv":
            Contender(f"{fresh} ./default decrypt mails/* --key rsa.key --output-dir opened",
                      whole), "openssl cms":
            Contender(f"{fresh} {theirs}", whole)
        }, ["openssl cms"], runs)


def headline(runs: int) -> None:
    table("What a user would ask", "work", "against", "cmsenv, ms", "the other, ms",
          "the other ÷ cmsenv", "cmsenv's MiB")
    content_rows(runs)
    shell("head -c 1024 /dev/urandom > plain")
    add_rows("Encrypt 1 KiB", encrypters("gcm", "der", False), ["openssl cms"], runs)
    key_rows(runs)
    for digest in ("sha256", "sha512", "sha1"):
        opening_row(f"PBKDF2-{digest.upper()}, 2,000,000 iterations",
                    f"{PASS} --prf {digest} --iterations 2000000", PASS,
                    f"{OPENSSL_DECRYPT} der", runs)
    mail_row(runs)
