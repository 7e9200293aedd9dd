"""Lets the private keys in the first token do ECDH, which softhsm2-util does not. Usage: MODULE"""

import sys
from ctypes import CDLL, addressof, byref, c_ulong

CLASS, PRIVATE_KEY, DERIVE, READ_WRITE, USER = 0, 3, 0x10C, 6, 1


def template(kind, value, size):
    return (c_ulong * 3)(kind, addressof(value), size)


module = CDLL(sys.argv[1])
slots, found, count, session = (c_ulong * 8)(), (c_ulong * 32)(), c_ulong(8), c_ulong()
wanted, yes = c_ulong(PRIVATE_KEY), c_ulong(1)
assert not module.C_Initialize(None) and not module.C_GetSlotList(1, None, byref(count))
assert not module.C_GetSlotList(1, slots, byref(count))
assert not module.C_OpenSession(c_ulong(slots[0]), READ_WRITE, None, None, byref(session))
assert not module.C_Login(session, USER, b"1234", 4)
assert not module.C_FindObjectsInit(session, template(CLASS, wanted, len(bytes(wanted))), 1)
assert not module.C_FindObjects(session, found, 32, byref(count))
assert not module.C_FindObjectsFinal(session)
for key in found[:count.value]:
    assert not module.C_SetAttributeValue(session, key, template(DERIVE, yes, 1), 1)
module.C_Finalize(None)
