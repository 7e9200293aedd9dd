"""Answers `cmsenv conform --batch`. Put your own code in place of the calls to cmsenv.

    cmsenv conform --batch -- python3 batch_driver.py
    cmsenv conform --batch --writer -- python3 batch_driver.py
"""
import json
import sys

import cmsenv


def work(case: dict[str, str]) -> bytes:
    password = case["password"]
    if "cek" in case:
        return cmsenv.wrap(bytes.fromhex(case["cek"]), password=password, iterations=1000)
    if "plaintext" in case:
        return cmsenv.encrypt(bytes.fromhex(case["plaintext"]), password=password, iterations=1000)
    return cmsenv.decrypt(bytes.fromhex(case["message"]), password=password)


for line in sys.stdin.buffer:
    case = json.loads(line)
    answer: dict[str, object] = {"skip": True}
    if "password" in case and "content" not in case:
        try:
            answer = {"output": work(case).hex()}
        except cmsenv.Error as error:  # any other ends the program, and counts as a crash
            answer = {"error": str(error)}
    print(json.dumps(answer), flush=True)
