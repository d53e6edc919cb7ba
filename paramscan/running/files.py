"""Writing that survives being killed."""

import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

from ..errors import InputError


def write_atomically(path: Path, content: str | bytes, syncs: bool = True) -> None:
    """The file holds what it held before, or all the content. If it `syncs`, also after a power cut."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as stream:
            stream.write(content.encode("utf-8") if isinstance(content, str) else content)
            if syncs:
                stream.flush()
                os.fsync(stream.fileno())
        partial.replace(path)
    except OSError as error:  # It would name the partial file, of which the user knows nothing.
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        partial.unlink(missing_ok=True)


def write_all(folder: Path, files: Iterable[tuple[str, str | bytes]]) -> None:
    """Write every file that can be written, then raise OSError with the names of the others."""
    failures = []
    for name, content in files:
        try:
            write_atomically(folder / name, content)
        except OSError as error:
            failures.append(f"{folder / name} ({error.strerror})")
    if failures:
        raise OSError(
            f"cannot write {', '.join(failures)}; the other files were saved. "
            "If another program holds it open, close it there and run again"
        )


def writable_folder(path: str | os.PathLike[str]) -> Path:
    """The folder, created if need be. Raises InputError if no file can be written there."""
    folder = Path(path).expanduser()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot write to the folder {folder}: {getattr(error, 'strerror', error)}"
        ) from None
    return folder
