"""The methods of a campaign by name: ours, and other people's functions, programs and folders of plans."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import count

from ppssp.formats.files import FilePath
from ppssp.instances.errors import InputError
from ppssp.solving.functions.function import Function, Heuristic, find, short_name
from ppssp.studies.bench.folders import Folder
from ppssp.studies.bench.programs import Program
from ppssp.studies.bench.runs import OURS, is_function, method_keywords

Method = str | Heuristic
Outsider = Function | Program | Folder


def entrants(
    methods: Sequence[Method] | Mapping[str, Method],
    programs: Mapping[str, str | Sequence[str]],
    plans: Mapping[str, FilePath],
    travel: bool,
) -> dict[str, Outsider | None]:
    """None stands for one of ours, whose name says it all."""
    found: dict[str, Outsider | None] = {}
    if isinstance(methods, str) or callable(methods):
        methods = [methods]
    for label, method in methods.items() if isinstance(methods, Mapping) else ((None, each) for each in methods):
        if isinstance(method, str):
            if label not in (None, method):
                raise InputError(f"only a function can be given a name; write {method!r}: {method!r}", repr(label))
            found[method] = _named(method, travel) if is_function(method) else None
        elif callable(method):
            found[_vacant(label or _own_name(method, found), found)] = Function.of(method, travel)
        else:
            raise InputError(f"a method is a name or a function, not {type(method).__name__}")
    for label, command in programs.items():
        found[_vacant(label, found)] = Program.of(label, command, here=not travel)
    for label, folder in plans.items():
        found[_vacant(label, found)] = Folder.of(folder)
    return found


def _named(spec: str, travel: bool) -> Function:
    keywords = method_keywords(spec)
    name, given = keywords["method"], keywords.get("parameters", {})
    function = find(name, OURS)
    if given:
        whole = {key: int(each) for key, each in given.items() if isinstance(each, float) and each.is_integer()}
        function = partial(function, **given | whole)
    return replace(Function.of(function, travel), name=name)


def _own_name(function: Heuristic, taken: Mapping[str, object]) -> str:
    name = short_name(function)
    names = (f"{name}-{number}" if number > 1 else name for number in count(1))
    return next(each for each in names if each not in taken and each not in OURS)


def _vacant(label: str, taken: Mapping[str, object]) -> str:
    if label in OURS or label in taken:
        raise InputError("another method has this name; choose a new one", repr(label))
    if not isinstance(label, str) or not label or set(label) & set(":@"):
        raise InputError("a name of your own should be text without : or @", repr(label))
    return label
