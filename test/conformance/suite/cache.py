"""Keeps what does not depend on drts, such as the results of plain clang, for the next run."""

import hashlib
import json
import tempfile
from collections.abc import Callable
from pathlib import Path

from suite.builds import PLAIN_CLANG, succeed


class Cache:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)
        self.compiler = succeed([PLAIN_CLANG, "--version"], folder)

    def get(self, inputs: list[str], make: Callable[[], str]) -> str:
        """`inputs` is all that the result of `make` depends on, apart from clang's version."""
        digest = hashlib.sha256(json.dumps([self.compiler, *inputs]).encode()).hexdigest()
        path = self.folder / digest[:32]
        if not path.exists():
            text = make()
            # Renamed once it is whole, so that an interrupted run leaves no part of it.
            with tempfile.NamedTemporaryFile("w", dir=self.folder, delete=False) as file:
                file.write(text)
            Path(file.name).replace(path)
        return path.read_text()
