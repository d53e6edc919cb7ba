"""Finished tasks on disk, one file each, named by a hash of the task."""

from hashlib import sha256
from pathlib import Path

from .files import write_atomically


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def get(self, key: str) -> str | None:
        """None if the task is not there, or if its file is damaged: it is then done again."""
        path = self.folder / f"{key}.task"
        if not path.is_file():
            return None
        digest, _, text = path.read_text("utf-8", "replace").partition("\n")
        return text if digest == _digest(key, text) else None

    def put(self, key: str, text: str) -> None:
        """The digest exposes a file that never reached the disk, so there is no need to wait for that."""
        write_atomically(self.folder / f"{key}.task", f"{_digest(key, text)}\n{text}", syncs=False)


def _digest(key: str, text: str) -> str:
    return sha256((key + text).encode()).hexdigest()
