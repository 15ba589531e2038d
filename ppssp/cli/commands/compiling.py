"""Compile the searches for this machine and keep them in the cache, so that no later command has to.

The cache is the user's cache folder, or PPSSP_CACHE_DIR if that is set.
"""

from argparse import ArgumentParser, Namespace

from ppssp.cli.output import Exit
from ppssp.instances.errors import InputError

SUMMARY = "fill the cache of compiled code, for images and clusters"


def add_arguments(parser: ArgumentParser) -> None:
    pass


def run(arguments: Namespace) -> Exit:
    from ppssp.solving.installed import compiler_fault

    def require_compiler() -> None:
        if fault := compiler_fault():
            raise InputError(f"compiling needs numba, which {fault}")

    require_compiler()
    from ppssp.kernels.jit.cache import cache_root, is_writable
    from ppssp.solving.compiling.exercises import EXERCISES
    from ppssp.solving.compiling.loading import await_kernels, is_cached

    if not is_writable() and not all(map(is_cached, EXERCISES)):
        raise InputError(
            "the cache cannot be written; set PPSSP_CACHE_DIR to a writable folder", file=str(cache_root())
        )
    for group in EXERCISES:
        seconds = await_kernels([group])
        require_compiler()
        print(f"{group}: compiled in {seconds:.1f} s" if seconds else f"{group}: in the cache already", flush=True)
    print(f"The compiled code is in {cache_root()}")
    return Exit.DONE
