"""What the module of each cone defines, by the cone's name."""

from importlib import import_module
from typing import Protocol, cast

from opfcore.arrays import Sparse
from opfcore.models import CONES
from opfcore.network.model import Network
from opfcore.relaxation.cones.cliques import CliqueDecomposition
from opfcore.relaxation.cones.lifting import Lifting


class Cone(Protocol):
    def lift(self, network: Network, penalized: bool) -> Lifting:
        """Return its variables and constraints, for a penalized relaxation or for a bound."""

    def decomposition(self, network: Network) -> CliqueDecomposition:
        """Return the sets of buses within which it knows every entry of W."""

    def dual_test_matrix(self, matrix: Sparse) -> Sparse:
        """Return a matrix that is semidefinite exactly when `matrix` is in the dual cone."""


CONE_BY_NAME = {name: cast(Cone, import_module(f"{__package__}.{name}")) for name in CONES}
