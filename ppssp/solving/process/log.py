"""The solver's own log. Its process writes it to a file, because CBC could block on a full pipe."""

import contextlib
import os
import sys
import tempfile
from pathlib import Path

from ppssp.formats.files import FilePath, write_atomically


class SolverLog:
    """For the user's file, or with True for a temporary one that is copied to standard error as it grows."""

    def __init__(self, wanted: bool | FilePath) -> None:
        self.path, self._shown, self._temporary = "", 0, wanted is True
        if wanted is True:
            handle, self.path = tempfile.mkstemp(suffix=".log")
            os.close(handle)
        elif wanted:
            write_atomically(wanted, "")
            self.path = str(Path(wanted).absolute())

    def pass_on(self) -> None:
        with contextlib.suppress(OSError):
            if self._temporary:
                with Path(self.path).open("rb") as stream:
                    stream.seek(self._shown)
                    text, self._shown = stream.read(), stream.tell()
                print(text.decode(errors="replace"), end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        self.pass_on()
        with contextlib.suppress(OSError):
            if self._temporary:
                Path(self.path).unlink()
