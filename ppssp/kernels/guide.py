"""What a relaxation can tell a search about where to begin."""

from typing import NamedTuple

from ppssp.kernels.arrays import Array


class Guide(NamedTuple):
    prices: Array  # by cell
    shares: Array  # by project, how far it is selected
    starts: Array  # by job, its mean start
