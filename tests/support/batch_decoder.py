"""Answers `cmsenv conform --batch` with the reference decoder, less the check that is named."""

import json
import sys

from reference_decoder import Decoder

for line in sys.stdin.buffer:
    case, pieces = json.loads(line), []
    if "key" in case or "content" in case:
        print('{"skip": true}', flush=True)
        continue
    try:
        secret = {name: case[name].encode("latin-1" if sys.argv[1] == "Latin-1" else "utf-8")
                  for name in ("password", "kek") if name in case}
        Decoder(sys.argv[1]).decode(bytes.fromhex(case["message"]), pieces.append, **secret)
        answer = {}
    except Exception as refusal:
        answer = {"error": repr(refusal)}
    print(json.dumps({**answer, "output": b"".join(pieces).hex()}), flush=True)
