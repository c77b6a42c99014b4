"""Finds the user's own code on a stack that ends in the runtime or in libc."""

import os
import re
from typing import Any

import gdb

SYSTEM_LIBRARY = re.compile(r"lib(c|m|pthread|stdc\+\+|c\+\+|c\+\+abi|gcc_s)\.so")
LIBRARY_HEADER = re.compile(r"/c\+\+/|drts/drts\.hpp$")
# The runtime has line tables only in a debug build of drts.
FOLDERS = (
    "background|core|exec|host|io|observers|output|platform|port|posix|realtime|sandbox|signals"
    "|startup"
)
RUNTIME_SOURCE = re.compile(r"/runtime/(" + FOLDERS + r")/(\w+/)?\w+\.(cpp|h|S)$")


def select_user_frame() -> bool:
    """Selects the innermost such frame, if the debug information shows one."""
    frame = gdb.newest_frame()
    while frame is not None and not _is_users(frame):
        frame = frame.older()
    if frame is not None:
        frame.select()
    return frame is not None


def _is_users(frame: Any) -> bool:
    table = frame.find_sal().symtab
    library = os.path.basename(gdb.solib_name(frame.pc()) or "")
    return (
        table is not None
        and not SYSTEM_LIBRARY.match(library)
        and not LIBRARY_HEADER.search(table.filename)
        and not RUNTIME_SOURCE.search(table.filename)
    )
