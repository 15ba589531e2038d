"""numba pipelines for functions that only compiled code calls, and for the kernels that take them in.

numba optimises every function and makes machine code of it, then does both again inside each caller. Here that is
done once, in the kernel, which takes about half off the time to compile.
"""

from typing import Any

from llvmlite import binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _LinkOnlyLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        """Keep the code for linking, and run only a stub with the variables that numba writes to."""
        self._finalize_dynamic_globals()
        whole: Any = self._final_module  # type: ignore[has-type]
        for function in whole.functions:
            if not function.is_declaration and function.linkage == llvm.Linkage.external:
                function.linkage = "linkonce_odr"
        variables = (str(each) for each in whole.global_variables if "NumbaEnv" in each.name)
        stub = llvm.parse_assembly("\n".join(variables))
        stub.name, stub.triple, stub.data_layout = whole.name, whole.triple, whole.data_layout
        self._shared_module, self._final_module = whole, stub
        super()._finalize_final_module()


class _WholeLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        """A call passes every field of every array. LLVM drops the unused ones only from a private function."""
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr and function.name.startswith("_ZN5ppssp"):
                function.linkage = "internal"
        super()._optimize_final_module()


class LinkOnly(Compiler):  # type: ignore[misc]
    _LIBRARY: type[Any] = _LinkOnlyLibrary

    def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
        if library is None:
            library = self._LIBRARY(target.codegen(), "ppssp")
            library.enable_object_caching()
        super().__init__(typing, target, library, *rest)


class Whole(LinkOnly):
    _LIBRARY = _WholeLibrary
