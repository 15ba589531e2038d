"""Reruns each paper's experiment by its design, on generated problems, since none of the papers publishes its own.

    python scripts/experiments.py EXPERIMENT --out DIR [--problems N] [--seeds N] [--time-scale X] [--networks DIR]

The defaults are the paper's own counts and time limits. Tables are also saved as CSV.
An interrupted experiment resumes.
"""

import argparse
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from experiments_of import emami, kumar, martinez, naderi, ours, shadrokh
from experiments_of.laboratory import Laboratory

from ppssp import InputError

EXPERIMENTS: dict[str, Callable[[Laboratory], None]] = {
    "kumar": kumar.run,
    "naderi": naderi.run,
    "naderi-tuning": naderi.tune,
    "martinez": martinez.run,
    "shadrokh": shadrokh.run,
    "shadrokh-model": shadrokh.run_model,
    "emami": emami.run,
    **{f"search-{family}": partial(ours.search, family) for family in ours.SEARCH_SIZES},
    **{f"proofs-{family}": partial(ours.proofs, family) for family in ours.PROOF_SIZES},
}


def main(words: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("experiment", choices=EXPERIMENTS)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--problems", type=int, help="of each size")
    parser.add_argument("--seeds", type=int)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--time-scale", type=float, default=1.0, help="multiplies every time limit")
    parser.add_argument("--networks", type=Path, help="shadrokh: a folder of PSPLIB's j10, j20 and j30 .mm files")
    parser.add_argument("--largest", type=int, metavar="N", help="stop after the N smallest sizes")
    settings = vars(parser.parse_args(words))
    experiment = EXPERIMENTS[settings.pop("experiment")]
    try:
        experiment(lab := Laboratory(**settings))
    except InputError as error:
        parser.error(str(error))
    if planless := sum(each.value is None for each in lab.outcomes):
        print(f"The means leave out the runs with no plan: {planless} of {len(lab.outcomes)}.", file=sys.stderr)
    for each in (contradictions := lab.contradictions()):
        print(f"CONTRADICTION: {each}", file=sys.stderr)
    return bool(contradictions)


if __name__ == "__main__":
    sys.exit(main())
