"""What all units have in common."""

from cascade import Model
from cascade.thermo import Mixture

from ._network.scope import checked_mixture


class Unit(Model):
    """A model of a mixture."""

    def __init__(self, mixture: Mixture) -> None:
        super().__init__()
        self.mixture = checked_mixture(mixture)
