"""Starting a build's kernels cheaply, and ending them all at once."""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning import LocalProvisioner

_COMMAND = [sys.executable, str(Path(__file__).with_name("kernel_process.py"))]
# Windows has no fork, and the system libraries of macOS do not survive one. There, each kernel does its own imports.
_CAN_FORK = sys.platform == "linux"
_ENVIRONMENT = {
    "TQDM_DISABLE": "1",
    "OPENBLAS_NUM_THREADS": "1",  # the notebooks fill the cores between them
}
_INLINE_FIGURES = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}  # as a kernel sets before any import


class Kernels:
    """The kernels of one build. They run this Python in `folder`, whatever kernels the machine has registered."""

    def __init__(self, folder: Path, settings: Mapping[str, str]) -> None:
        self.folder = folder
        self.environment = {**_INLINE_FIGURES, **os.environ, **_ENVIRONMENT, **settings}
        self._processes: list[psutil.Process] = []
        self._killed = False
        self._one_request = threading.Lock()
        self._server: subprocess.Popen[str] | None = None
        if _CAN_FORK:
            self._server = subprocess.Popen(
                _COMMAND,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
                cwd=folder,
                env=self.environment,
                start_new_session=True,  # Ctrl-C reaches the build alone, which then ends the kernels
            )
            self._track(self._server.pid)

    def manager(self) -> AsyncKernelManager:
        """A manager for one more kernel."""
        manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        manager.provisioner = _Provisioner(parent=manager, kernel_spec=manager.kernel_spec)
        manager.provisioner.kernels = self
        return manager

    def kill(self) -> None:
        """End every kernel now, with the processes that it started, and any kernel that is still starting."""
        self._killed = True
        for process in self._processes:
            _kill_family(process)

    def close(self) -> None:
        """End whatever is left, once no notebook is running."""
        self.kill()
        if self._server:
            self._server.communicate()

    def _track(self, pid: int) -> None:
        with suppress(psutil.NoSuchProcess):
            self._processes.append(psutil.Process(pid))
        if self._killed:
            self.kill()

    def _fork(self, arguments: list[str]) -> int:
        assert self._server and self._server.stdin and self._server.stdout
        with self._one_request, suppress(BrokenPipeError):
            os.write(self._server.stdin.fileno(), f"{json.dumps(arguments)}\n".encode())
            if answer := self._server.stdout.readline():
                return int(answer)
        raise RuntimeError("its kernel could not start")


def _kill_family(parent: psutil.Process) -> None:
    with suppress(psutil.NoSuchProcess):
        for process in [parent, *parent.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                process.kill()


class _Fork:
    """A forked kernel, with as much of `subprocess.Popen` as jupyter_client uses."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int) -> None:
        self.pid = pid

    def poll(self) -> int | None:
        with suppress(psutil.NoSuchProcess):
            if psutil.Process(self.pid).status() != psutil.STATUS_ZOMBIE:
                return None
        return 0

    def wait(self) -> int:
        return 0  # it is asked only after `poll` has seen the end

    def send_signal(self, number: int) -> None:
        with suppress(ProcessLookupError):
            os.kill(self.pid, number)


class _Provisioner(LocalProvisioner):
    """jupyter_client's hook for how a kernel's process comes to be."""

    kernels: Kernels
    process: Any

    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> Any:
        arguments = cmd[cmd.index("-f") :]
        if self.kernels._server:
            self.process = _Fork(self.kernels._fork(arguments))
        else:
            await super().launch_kernel([*_COMMAND, *arguments], **kwargs)
        self.kernels._track(self.process.pid)
        return self.connection_info
