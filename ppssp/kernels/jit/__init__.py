"""The decorators that compile with numba, and the cache of compiled code."""
