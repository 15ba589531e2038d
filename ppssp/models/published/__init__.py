"""The five papers' formulations. Rows carry their papers' equation numbers; docs/papers/ lists each correction."""

from ppssp.models.formulation import Formulation
from ppssp.models.published.emami import Emami
from ppssp.models.published.kumar import Kumar
from ppssp.models.published.martinez import Martinez
from ppssp.models.published.naderi import Naderi
from ppssp.models.published.shadrokh import Shadrokh

PUBLISHED: dict[str, type[Formulation]] = {
    "kumar": Kumar,
    "naderi": Naderi,
    "martinez": Martinez,
    "shadrokh": Shadrokh,
    "emami": Emami,
}
