"""RSA private operations within one process, where the time to start does not count."""
import os

from measure import Contender, compare, holds, row, shell, table

MESSAGES = 200


def openssl_seconds(program: str, bits: int) -> float:
    """The first rate in the line that starts with +F2 is that of private operations."""
    lines = shell(f"{program} speed -mr -seconds 1 rsa{bits}").decode().splitlines()
    return 1 / float(next(line for line in lines if line.startswith("+F2:")).split(":")[3])


def rsa(runs: int) -> None:
    table("One RSA private operation on one core, in milliseconds", "bits", "cmsenv",
          "--engine mbedtls", "openssl speed", "openssl ÷ cmsenv")
    programs = ["openssl", *filter(None, [os.environ.get("SECOND_OPENSSL")])]
    whole = holds(f"test $(cat opened/* | grep -cx text) = {MESSAGES}")
    for bits in (2048, 4096):
        shell(f"openssl req -x509 -nodes -newkey rsa:{bits} -subj /CN=Bench -keyout rsa.key "
              "-out rsa.crt && echo text | ./default encrypt --to rsa.crt -o one && "
              f"for n in $(seq {MESSAGES}); do cat one; done > cms")
        command = ("rm -rf opened; ./default decrypt cms --envelope all --output-dir opened "
                   "--key rsa.key --threads 1 --engine ")
        results = compare({name: Contender(command + name, whole) for name in ("auto", "mbedtls")},
                          runs)
        ours, plain = (result.seconds / MESSAGES for result in results.values())
        theirs = min(openssl_seconds(program, bits) for program in programs)
        row(str(bits), *(f"{1000 * each:.2f}" for each in (ours, plain, theirs)),
            f"{theirs / ours:.2f}")
