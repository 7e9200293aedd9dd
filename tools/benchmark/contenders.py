"""The commands that are compared on content. Each reads `plain` or a message of it."""
from measure import Contender, holds, shell

BUILDS = {"cmsenv": "./default", "mbedTLS only": "./mbedtls"}

# `openssl cms` always derives with 2,048 iterations of SHA-1.
PASS = "--pass pass:x"
EQUAL_KDF = f"{PASS} --iterations 2048 --prf sha1"
OPENSSL_DECRYPT = "openssl cms -decrypt -binary -pwri_password x -inform"
IS_PLAIN = holds("cmp -s out plain")


def piped(command: str, source: str, through_pipe: bool, to_file: str) -> str:
    """command reads standard input and writes standard output; to_file names both files."""
    if through_pipe:
        return f"cat {source} | {command} | cat > out"
    return f"{command} {to_file.format(source)}"


def encrypters(cipher: str, form: str, pipe: bool) -> dict[str, Contender]:
    opens = holds(f"./default decrypt out {PASS} | cmp -s - plain")
    # The default streams from a pipe, as the others do. "--format der" would wait for its end.
    ours = f"encrypt {EQUAL_KDF} --cipher aes-256-{cipher}" + f" --format {form}" * (form != "der")
    # OpenSSL cannot write GCM for a password, so its password users get CBC in either row.
    theirs = f"openssl cms -encrypt -binary -stream -aes-256-cbc -pwri_password x -outform {form}"
    age = "age -R age.pub" + (" -a" if form == "pem" else "")
    return {
        **{
            name: Contender(piped(f"{path} {ours}", "plain", pipe, "{} -o out"), opens)
            for name, path in BUILDS.items()
        },
        "openssl cms": Contender(piped(theirs, "plain", pipe, "-in {} -out out"), opens),
        "age": Contender(piped(age, "plain", pipe, "-o out {}"),
                         holds("age -d -i age.key out | cmp -s - plain")),
    }


def decrypters(cipher: str, form: str, pipe: bool) -> dict[str, Contender]:
    shell(f"./default encrypt plain -o cms {EQUAL_KDF} --cipher aes-256-{cipher} --format {form}")
    shell(f"age -R age.pub {'-a' if form == 'pem' else ''} -o aged plain")
    theirs = piped(f"{OPENSSL_DECRYPT} {form}", "cms", pipe, "-in {} -out out")
    return {
        **{
            name: Contender(piped(f"{path} decrypt {PASS}", "cms", pipe, "{} -o out"), IS_PLAIN)
            for name, path in BUILDS.items()
        },
        "openssl cms": Contender(theirs, IS_PLAIN),
        "age": Contender(piped("age -d -i age.key", "aged", pipe, "-o out {}"), IS_PLAIN),
    }
