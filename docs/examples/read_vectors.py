"""Usage: python3 read_vectors.py FOLDER

Runs the password cases of the test vectors through `openssl cms`, and names those that it gets
wrong. Put your own decoder in place of decrypt(). This needs nothing of cmsenv.
"""
import json
import subprocess
import sys
from pathlib import Path


def decrypt(message: bytes, password: str) -> bytes | None:
    """Returns None for a message that is refused."""
    done = subprocess.run(["openssl", "cms", "-decrypt", "-binary", "-inform", "der",
                           "-pwri_password", password], input=message, capture_output=True)
    return None if done.returncode else done.stdout


folder = Path(sys.argv[1])
for case in json.loads((folder / "manifest.json").read_bytes())["cases"]:
    if "password" not in case or "content" in case or case["status"] == 5:
        continue
    plaintext = decrypt((folder / case["file"]).read_bytes(), case["password"])
    if plaintext is None:
        is_right = not case["required"]
    else:
        is_right = case["status"] == 4 or plaintext.hex() == case.get("plaintext")
    print("right:" if is_right else "WRONG:", case["name"],
          "was refused" if plaintext is None else "was opened")
