"""Writes a formulation as an MPS or LP file, for any other solver."""

import tempfile
from pathlib import Path
from typing import Any

from pyomo.core.base.label import ShortNameLabeler, TextLabeler

from ppssp.instances.formats.files import write_atomically

_LONGEST_NAME = 200


def write_model(model: Any, path: str | Path) -> None:
    """Names stay readable; where two would become the same in the file's character set, one gets a number."""
    text = TextLabeler()
    labeler = ShortNameLabeler(
        _LONGEST_NAME, "_", labeler=lambda part: text(part).encode("ascii", "replace").decode().replace("?", "_")
    )
    suffix, name = Path(path).suffix.lower(), model.name
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder) / f"model{suffix}"
        model.name = "".join(each if each.isascii() and each.isalnum() else "_" for each in name)
        try:
            model.write(str(draft), io_options={"labeler": labeler})
        finally:
            model.name = name
        write_atomically(Path(path), draft.read_bytes())
