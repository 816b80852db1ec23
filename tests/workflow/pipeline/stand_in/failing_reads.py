"""Makes one read of the working folder fail, as a network disk or a busy machine does."""

import builtins
import fcntl
import io
import os
import sys
import zlib
from contextlib import contextmanager

_OWN_CODE = ("covercrack_workflow", ".smk", "Snakefile")


class Reads:
    """Calls `meet(operation, path)` before each read. That may raise."""

    def __init__(self, folder, meet):
        self._folder, self._meet = f"{folder}/", meet
        self.descriptors = set()  # a process that ends would close these

    def _before(self, operation, path):
        if isinstance(path, str | os.PathLike):
            path = os.fspath(path).removeprefix(self._folder)
            if not path.startswith("/") and path != "solves.txt":
                self._meet(operation, path)
                return True
        return False

    def install(self):
        """Returns what it has replaced."""
        real_open, real_descriptor, before = builtins.open, os.open, self._before

        class File(io.FileIO):
            def read(self, *size):
                before("read", self.name)
                return super().read(*size)

            def readall(self):
                before("read", self.name)
                return super().readall()

            def readinto(self, buffer):
                before("read", self.name)
                return super().readinto(buffer)

        def opening(path, mode="r", buffering=-1, encoding=None, errors=None, newline=None, **more):
            if mode not in ("r", "rb", "rt") or not before("open", path):
                return real_open(path, mode, buffering, encoding, errors, newline, **more)
            file = io.BufferedReader(File(path)) if buffering else File(path)
            return file if "b" in mode else io.TextIOWrapper(file, encoding, errors, newline)

        def opening_locks(path, *arguments, **keywords):
            is_locks = str(path).endswith("locks") and before("open", path)
            descriptor = real_descriptor(path, *arguments, **keywords)
            self.descriptors |= {descriptor} if is_locks else set()
            return descriptor

        def closing(descriptor, real=os.close):
            self.descriptors.discard(descriptor)
            real(descriptor)

        def guarded(real, place=None):
            def function(path=".", *arguments, **keywords):
                if keywords.get("dir_fd") is None:
                    before(real.__name__, place or path)
                return real(path, *arguments, **keywords)

            return function

        new = {(builtins, "open"): opening, (io, "open"): opening}
        new |= {(os, "open"): opening_locks, (os, "close"): closing}
        for name in ("stat", "lstat", "scandir", "listdir"):
            new[os, name] = guarded(getattr(os, name))
        for module in (os, fcntl):
            new[module, "lockf"] = guarded(module.lockf, f"{self._folder}results/_runs/locks")
        old = {place: getattr(*place) for place in new}
        for place, function in new.items():
            setattr(*place, function)
        return old

    @contextmanager
    def watched(self):
        old = self.install()
        try:
            yield
        finally:
            for place, function in old.items():
                setattr(*place, function)
            for descriptor in self.descriptors:
                os.close(descriptor)


def place_in_code(operation):
    """Names a read by the last lines that led to it: our own, or else those of the library."""
    frame, lines = sys._getframe(1), []
    while frame:
        lines.append((frame.f_code.co_filename, frame.f_lineno))
        frame = frame.f_back
    own = [line for line in lines if any(part in line[0] for part in _OWN_CODE)]
    library = [line for line in lines if "/snakemake/" in line[0]]
    if library and (not own or lines.index(library[0]) < lines.index(own[0])):
        own = library[:1]
    return " ".join([operation, *(f"{os.path.basename(file)}:{line}" for file, line in own[:3])])


def fail_once_in_any_process(notes, place, number):
    """For real calls. Each place that is met leaves a file in `notes`, and `place` fails once."""
    create = os.open

    def meet(operation, path):
        if path.startswith("results"):
            here = place_in_code(operation)
            try:
                note = create(f"{notes}/{zlib.crc32(here.encode())}", os.O_CREAT | os.O_EXCL | 1)
            except FileExistsError:
                return
            os.write(note, here.encode())
            os.close(note)
            if here == place:
                raise OSError(number, os.strerror(number), path)

    Reads(os.getcwd(), meet).install()
