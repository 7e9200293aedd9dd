"""Writes a compound file ([MS-CFB], version 3) whose sectors are out of order."""

import random
import struct

END, FREE = 0xFFFFFFFE, 0xFFFFFFFF


def chain(table, sectors, free, data, size):
    """Stores data in the next free sectors, and returns the first."""
    numbers = [free.pop() for _ in range(0, len(data), size)]
    for index, number in enumerate(numbers):
        sectors[number] = data[index * size:][:size].ljust(size, b"\0")
        table[number] = [*numbers, END][index + 1] if index + 1 == len(numbers) else numbers[index
                                                                                             + 1]
    return numbers[0] if numbers else END


def shuffled(count):
    return random.Random(count).sample(range(count), count)


def entry(name, kind, start, size):
    return struct.pack("<64sHBB3I36xIQ", name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, FREE,
                       FREE,
                       FREE, start, size)


def pack(table):
    return struct.pack(f"<{len(table)}I", *table)


def compound_file(streams):
    """The entries are not linked into a tree, since a search needs none."""
    count = (sum(map(len, streams)) // 500 // 128 + 2) * 128
    table, sectors, free = [FREE] * count, [bytes(512)] * count, shuffled(count)
    small_table, small, small_free = [FREE] * 256, [bytes(64)] * 256, shuffled(256)
    entries = [entry(f"stream{index}", 2, chain(small_table, small, small_free, data, 64)
                     if len(data) < 4096
                     else chain(table, sectors, free, data, 512), len(data)) for index,
               data in enumerate(streams)]
    root = entry("Root Entry", 5, chain(table, sectors, free, b"".join(small), 512), 256 * 64)
    directory = chain(table, sectors, free, root + b"".join(entries), 512)
    mini_fat = chain(table, sectors, free, pack(small_table), 512)
    fat = [free.pop() for _ in range(count // 128)]
    listed = fat[109:]
    more = [free.pop() for _ in range(0, len(listed), 127)]
    for index, number in enumerate(more):
        sectors[number] = pack([*listed[127 * index:], *[FREE] * 127][:127]
                               + [[*more, END][index + 1]])
    for index, number in enumerate(fat):
        sectors[number] = pack(table[128 * index:128 * index + 128])
    header = struct.pack("<8s16x5H10x8I", bytes.fromhex("d0cf11e0a1b11ae1"), 0x3E, 3, 0xFFFE, 9, 6,
                         len(fat),
                         directory, 0, 4096, mini_fat, 2, [*more, END][0], len(more))
    return header + pack([*fat, *[FREE] * 109][:109]) + b"".join(sectors)
