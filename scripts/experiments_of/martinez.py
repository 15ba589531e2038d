"""One problem of each size in the paper's table 1, by its model and by NSGA-II."""

from experiments_of.laboratory import Laboratory, algorithm, sizes
from experiments_of.models import against_the_model

SIZES = sizes(
    "projects resources horizon", (6, 3, 30), (6, 5, 35), (8, 3, 35), (8, 5, 45), (10, 3, 45), (10, 5, 60), (12, 3, 80)
)


def run(lab: Laboratory) -> None:
    problems = [each for size in SIZES[: lab.largest] for each in lab.generated("martinez", size, 1)]
    against_the_model(lab, "martinez", problems, {"NSGA-II": algorithm("martinez-nsga2")})
