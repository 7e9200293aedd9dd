"""The jobs on a whole archive."""

from contenders import EQUAL_KDF, PASS
from measure import Contender, compare, holds, milliseconds, ratio, row, shell, table

REQUEST = "openssl req -x509 -nodes -newkey rsa:2048 -subj /CN=Bench"


def add_row(label: str, other: str, contenders: dict[str, Contender], runs: int) -> None:
    results = compare(contenders, runs)
    row(label, other, *map(milliseconds, results.values()), ratio(results, other),
        " and ".join(f"{each.mebibytes:.0f}" for each in results.values()))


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
                            "--output-dir moved", whole),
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


def archive(runs: int) -> None:
    table("An archive", "work", "against", "cmsenv, ms", "the other, ms", "the other ÷ cmsenv",
          "peak MiB")
    many_mails(runs)
    one_large_file(runs)
    many_reports(runs)
