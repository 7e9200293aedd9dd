"""The jobs on a whole archive."""

from pathlib import Path

from contenders import EQUAL_KDF, PASS
from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from measure import Contender, compare, holds, milliseconds, ratio, row, shell, table

REQUEST = "openssl req -x509 -nodes -newkey rsa:2048 -subj /CN=Bench"


def add_row(label: str, other: str, contenders: dict[str, Contender], runs: int) -> None:
    ours = contenders["cmsenv"]
    old = Contender(ours.command.replace("./default", "./release"), ours.check)
    has_release = Path("release").exists() and "--keep" not in ours.command
    results = compare(contenders | ({"1.3.0": old} if has_release else {}), runs)
    shown = [results[name] for name in contenders]
    row(label, other, *map(milliseconds, shown), ratio(results, other),
        " and ".join(f"{each.mebibytes:.0f}" for each in shown),
        ratio(results, "1.3.0") if has_release else "")


def many_mails(runs: int) -> None:
    shell(f"{REQUEST} -keyout old.key -out old.crt && {REQUEST} -keyout new.key -out new.crt && "
          "mkdir mails && head -c 20000 /dev/urandom > plain && for n in $(seq 1000); do "
          "./default encrypt plain -o mails/$n --to old.crt --format smime --profile pkcs7 "
          "--cipher des3; done")
    fresh = "rm -rf moved opened; mkdir moved;"
    whole = holds("./default decrypt moved --key new.key --output-dir opened 2>/dev/null && "
                  "cat opened/* | cmp -s - <(for n in $(seq 1000); do cat plain; done)")
    pipeline = ("openssl cms -decrypt -binary -inkey old.key -in mails/@ | "
                "openssl cms -encrypt -binary -aes-256-gcm -out moved/@ new.crt")
    add_row("reencrypt 1,000 mails of 20 KB with RSA-2048", "openssl cms", {
        "cmsenv": Contender(f"{fresh} ./default reencrypt mails --key old.key --add-to new.crt "
                            "--profile modern --output-dir moved", whole),
        "openssl cms": Contender(f'{fresh} ls mails | xargs -P2 -I@ sh -c "{pipeline}"', whole)
    }, runs)
    shell("rm -r mails moved; rm -rf opened")


def one_large_file(runs: int) -> None:
    kek = "hex:" + "07" * 32
    shell(f"head -c 1G /dev/zero | ./default encrypt {EQUAL_KDF} -o large")
    whole = holds(f"./default decrypt out --kek {kek} --unverified | cmp - <(head -c 1G /dev/zero)")
    add_row("reencrypt 1 GiB", "decrypt, then encrypt", {
        "cmsenv": Contender(f"./default reencrypt large {PASS} --add-kek {kek} -o out", whole),
        "decrypt, then encrypt": Contender(
            f"./default decrypt large {PASS} --unverified | ./default encrypt --kek {kek} -o out",
            whole)
    }, runs)
    shell("rm large out")


def many_reports(runs: int) -> None:
    size = len(shell(f"echo text | ./default encrypt {EQUAL_KDF} | tee one"))
    contenders = {}
    for name, count in (("cmsenv", 10_000), ("100,000 files", 100_000)):
        shell(f"mkdir {count}; cp one all; for n in $(seq 17); do cat all all > more; mv more all; "
              f"done; head -c {count * size} all | split -b {size} -a 5 - {count}/")
        contenders[name] = Contender(f"./default inspect {count} | tail > out",
                                     holds(f"grep -q '{count}  a password' out"))
    add_row("inspect 10,000 files", "100,000 files", contenders, runs)
    shell("rm -r 10000 100000 all one")


def many_certificates(runs: int) -> None:
    shell("echo text > plain && openssl genpkey -algorithm x25519 -out own.key")
    contenders = {}
    for name, count in (("cmsenv", 2_000), ("20,000", 20_000)):
        keys = (X25519PrivateKey.generate().public_key() for _ in range(count))
        Path(f"{count}.pem").write_bytes(shell("openssl pkey -in own.key -pubout") + b"".join(
            key.public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo) for key in keys))
        shell(f"./default encrypt plain -o {count}.p7m --to {count}.pem")
        contenders[name] = Contender(
            f"./default reencrypt {count}.p7m -o out --key own.key --keep {count}.pem",
            holds("./default decrypt out --key own.key | cmp - plain"))
    add_row("reencrypt and keep 2,000 recipients", "20,000", contenders, runs)


def archive(runs: int) -> None:
    table("An archive", "work", "against", "cmsenv, ms", "the other, ms", "the other ÷ cmsenv",
          "peak MiB", "1.3.0 ÷ cmsenv")
    many_mails(runs)
    one_large_file(runs)
    many_reports(runs)
    many_certificates(runs)
