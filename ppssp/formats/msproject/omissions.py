"""What an import leaves out or changes, gathered so that each kind is said once."""

from collections import defaultdict

from ppssp.instances.errors import some_of, warn


class Omissions:
    def __init__(self) -> None:
        self._names: dict[str, dict[str, None]] = defaultdict(dict)

    def add(self, what: str, name: str) -> None:
        self._names[what][name] = None

    def report(self) -> None:
        for what, names in self._names.items():
            warn(f"{what}: {some_of(list(names))}")
