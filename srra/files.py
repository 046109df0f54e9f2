"""Writing files so that a crash never leaves half of one."""

import os
import uuid
from pathlib import Path

from srra.errors import SrraError


def atomic_write(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace `path` with `content` in one step, making its folder if need be. Text is UTF-8."""
    target = Path(path)
    draft = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise SrraError(
            f"{target}: cannot be written ({error.strerror}). Name a file in a writable folder."
        ) from error
