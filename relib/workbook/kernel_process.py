"""The program that a build's kernels run. It is a script, and loads nothing of relib.

Given a kernel's arguments, it is an ordinary IPython kernel. Given none, it imports the libraries that every notebook
needs, once, and then forks a kernel for each line of arguments that it reads. A fork shares no later change with the
others, so each notebook still starts from a clean state.
"""

import gc
import importlib
import json
import os
import signal
import sys

_SHARED_IMPORTS = (
    "ipykernel.kernelapp",
    "ipykernel.debugger",
    "pandas",
    "scipy.stats",
    "matplotlib.figure",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
    "fontTools.subset",
)
# Drawing makes millions of small objects. At Python's default of 700, the collector searches them again and again.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000
_PANDAS_COLUMNS_IN_JUPYTER = 20


def _run_kernel(arguments: list[str]) -> None:
    from ipykernel.kernelapp import IPKernelApp

    sys.argv = ["ipykernel_launcher", *arguments]
    IPKernelApp.launch_instance()


def _share_imports() -> None:
    for module in _SHARED_IMPORTS:
        importlib.import_module(module)
    # Imported before there is a kernel, pandas believes that it prints to a terminal.
    sys.modules["pandas"].set_option("display.max_columns", _PANDAS_COLUMNS_IN_JUPYTER)
    gc.freeze()  # the libraries live for ever, so no kernel need search them for garbage


def _become_kernel(arguments: list[str]) -> None:
    """Undo, in a fresh fork, what a kernel should not inherit from the server."""
    server = os.getppid()
    os.setsid()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    sys.modules["numpy.random"].seed()
    _run_kernel([*arguments, f"--IPKernelApp.parent_handle={server}"])  # it ends if the server does


def _serve() -> None:
    """Answer each line of arguments with the id of a new kernel's process, until the build closes the pipe."""
    _share_imports()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # the system clears away kernels that have ended
    while request := sys.stdin.readline():
        pid = os.fork()
        if pid == 0:
            _become_kernel(json.loads(request))
            return
        print(pid, flush=True)
    os._exit(0)  # there is nothing to save, and unloading the libraries takes time


if __name__ == "__main__":
    if not sys.flags.safe_path:
        del sys.path[0]  # this script's folder, whose files would hide a notebook's modules of the same names
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    sys.modules["debugpy"] = None  # type: ignore[assignment]  # slow to load, and a build has nobody to debug it
    if sys.argv[1:]:
        _run_kernel(sys.argv[1:])
    else:
        _serve()
