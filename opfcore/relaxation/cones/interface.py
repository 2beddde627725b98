"""What the module of each cone defines, by the cone's name."""

from typing import Protocol, cast

from opfcore.arrays import Sparse
from opfcore.models import CONES, MODELS
from opfcore.network.model import Network
from opfcore.relaxation.cones.lifting import Lifting


class Cone(Protocol):
    def lift(self, network: Network, penalized: bool) -> Lifting:
        """Its variables and constraints, for a penalized relaxation or for a bound."""

    def blocks(self, network: Network) -> list[list[int]]:
        """The sets of buses within which it knows every entry of W."""

    def dual_test_matrix(self, matrix: Sparse) -> Sparse:
        """A Hermitian matrix that is semidefinite exactly when `matrix` is in the dual cone."""


CONE_BY_NAME = {name: cast(Cone, MODELS[name].implementation()) for name in CONES}
