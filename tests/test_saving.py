"""A failed save leaves the earlier files whole."""

import errno
from pathlib import Path

import pytest

from relib.saving import write_whole


def test_a_full_disk_changes_no_file_and_leaves_no_draft(tmp_path, monkeypatch):
    first, second = tmp_path / "new" / "a.pdf", tmp_path / "new" / "a.png"
    write_whole({first: b"1", second: b"2"})
    write_bytes = Path.write_bytes

    def fills_the_disk(path, content):
        write_bytes(path, content[:3])
        if len(content) > 3:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fills_the_disk)
    with pytest.raises(OSError, match="a.png cannot be written .No space"):
        write_whole({first: b"3", second: b"too long"})
    assert {path.name: path.read_bytes() for path in first.parent.iterdir()} == {"a.pdf": b"1", "a.png": b"2"}


def test_a_link_and_a_mode_are_kept_and_a_folder_is_refused(tmp_path):
    real, link = tmp_path / "real.csv", tmp_path / "link.csv"
    real.write_bytes(b"old")
    real.chmod(0o600)
    link.symlink_to(real)
    write_whole({link: b"new"})
    assert link.is_symlink() and real.read_bytes() == b"new" and real.stat().st_mode & 0o777 == 0o600
    with pytest.raises(IsADirectoryError, match="it is a folder"):
        write_whole({real: b"newer", tmp_path: b""})
    assert real.read_bytes() == b"new"
