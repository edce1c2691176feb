"""Saving a user's file so that a failure leaves the earlier one whole."""

import errno
import os
import secrets
import shutil
from collections.abc import Mapping
from pathlib import Path


def write_whole(files: Mapping[Path, bytes]) -> None:
    """Write each file, and any folder that it needs. None takes its name until all have been written in full."""
    drafts: dict[Path, Path] = {}
    try:
        for path, content in files.items():
            target = Path(os.path.realpath(path))  # a link stays a link
            if target.is_dir():
                raise IsADirectoryError(errno.EISDIR, "it is a folder")
            if target.exists() and not os.access(target, os.W_OK):  # a rename would go round its owner's wish
                raise PermissionError(errno.EACCES, "it is read-only")
            target.parent.mkdir(parents=True, exist_ok=True)
            draft = drafts[target] = target.with_name(f".relib-{secrets.token_hex(8)}")
            draft.write_bytes(content)
            if target.exists():
                shutil.copymode(target, draft)
        for path, draft in drafts.items():
            os.replace(draft, path)
    except OSError as error:
        raise OSError(error.errno, f"{path} cannot be written ({error.strerror}), and is as it was") from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
