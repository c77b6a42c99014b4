"""The worst input of 64 bytes for each harness in worst_case/, worked out from its algorithm."""

import string

LENGTH = 64


def insertion_sort() -> bytes:
    return bytes(range(LENGTH, 0, -1))


def parser() -> bytes:
    """The cost of a record of options is convex in its length, so one long record is worst."""
    options = b"compat=\x87\x19"
    length = LENGTH - len(b"TLM1O.")
    return b"TLM1O" + bytes([length]) + (options + string.ascii_letters.encode())[:length]


def hash_table() -> bytes:
    keys = [key for key in range(1 << 16) if (key * 2654435761 & 0xFFFFFFFF) >> 24 == 0]
    return b"".join(key.to_bytes(2, "little") for key in keys[: LENGTH // 2])


def quicksort() -> bytes:
    """Makes each pivot the second least key, so that each pass removes only two.

    All the others are greater, and so are swapped, which is the costlier branch.
    """
    undecided = 255
    values = [undecided] * LENGTH
    order = list(range(LENGTH))
    for least in range(0, LENGTH, 2):
        values[order[0]], values[order[len(order) // 2]] = least, least + 1
        less, at, more = 0, 0, len(order)
        while at < more:
            if values[order[at]] > least + 1:
                more -= 1
                order[at], order[more] = order[more], order[at]
                continue
            if values[order[at]] == least:
                order[at], order[less] = order[less], order[at]
                less += 1
            at += 1
        order = order[more:]
    return bytes(values)
