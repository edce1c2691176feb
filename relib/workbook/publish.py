"""Changing a set of files all together, or not at all."""

import errno
import os
import secrets
import shutil
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from .signals import held_back

_LONGEST_TURN_SECONDS = 30  # a lock that outlasts this was left by a process that was killed


class PublishError(OSError):
    """A file could not be written, and all the others are as they were."""


def publish(files: Mapping[Path, bytes | None]) -> None:
    """Give each file its content, or remove it where that is None. After an error or a signal, nothing has changed.

    Each step that succeeds leaves its own undoing on a stack, which unwinds unless the last step is reached.
    """
    set_aside: list[Path] = []
    with held_back() as stop_if_asked:
        with ExitStack() as undo:
            for path, content in files.items():
                try:
                    set_aside += _change(Path(os.path.realpath(path)), content, undo)
                except OSError as error:
                    raise _refusal(path, error.strerror) from None
                stop_if_asked()
            undo.pop_all()
        for path in set_aside:
            with suppress(OSError):
                path.unlink()


@contextmanager
def turn_in(folder: Path) -> Iterator[None]:
    """Wait until no other process is in such a block for this folder, so that none reads what another is changing."""
    lock, deadline = folder / ".relib-lock", time.monotonic() + _LONGEST_TURN_SECONDS
    folder.mkdir(parents=True, exist_ok=True)
    while time.monotonic() < deadline:
        with suppress(FileExistsError):
            lock.touch(exist_ok=False)
            break
        time.sleep(0.05)
    try:
        yield
    finally:
        lock.unlink(missing_ok=True)


def check_writable(folder: Path) -> None:
    """Refuse a folder that cannot be made or written in, before the long work that would fill it."""
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    if not nearest.is_dir():
        raise _refusal(folder, f"{nearest} is not a folder")
    if not os.access(nearest, os.W_OK):
        raise _refusal(folder, os.strerror(errno.EACCES))


def _refusal(path: Path, cause: str | None) -> PublishError:
    return PublishError(
        f"{path} cannot be written ({cause}), so nothing was changed. Is it read-only, or open in another program?"
    )


def _change(path: Path, content: bytes | None, undo: ExitStack) -> list[Path]:
    """Change one file. Returns where its earlier self was set aside, if it had one."""
    existed = path.exists()
    if existed and path.read_bytes() == content:
        return []
    if existed and not os.access(path, os.W_OK):  # a rename would go round its owner's wish
        raise PermissionError(errno.EACCES, "it is read-only")

    # The new file is whole before it takes the name, so that not even a power cut leaves half of one.
    draft, earlier = _spare_name(path), _spare_name(path)
    if content is not None:
        _make_folder(path.parent, undo)
        undo.callback(draft.unlink, missing_ok=True)
        draft.write_bytes(content)
        if existed:
            shutil.copymode(path, draft)
    if existed:
        os.replace(path, earlier)
        undo.callback(os.replace, earlier, path)
    if content is not None:
        os.replace(draft, path)
        undo.callback(path.unlink)
    return [earlier] if existed else []


def _spare_name(path: Path) -> Path:
    return path.with_name(f".relib-{secrets.token_hex(8)}")


def _make_folder(folder: Path, undo: ExitStack) -> None:
    if not folder.is_dir():
        _make_folder(folder.parent, undo)
        folder.mkdir()
        undo.callback(folder.rmdir)
