"""A cooled stirred reactor: the proved number of states for every Damköhler number.

It writes proved_diagram.png, with a map of where there are three states.
"""

import matplotlib.pyplot as plt
from sympy import exp

from cascade import Guide, Model, bifurcation, trace_folds


class Dynamics(Guide):
    """The equations are the rates of change of the variables."""

    def holdups(self) -> dict[str, tuple[str, float]]:
        return {"mass": ("conversion", 1.0), "heat": ("heating", 1.0)}


reactor = Model(Dynamics())
conversion, heating = reactor.variable("conversion", 0, 1), reactor.variable("heating", 0, 20)
rate = reactor.parameter("Da", 0.1) * (1 - conversion) * exp(heating)
reactor.equation(rate - conversion, "mass")
reactor.equation(reactor.parameter("B", 14) * rate - 3 * heating, "heat")

diagram = bifurcation(reactor, "Da", 0.05, 0.2, prove=True)
folds = trace_folds(reactor, diagram, "B", 10, 20)
print(diagram, folds, sep="\n\n")

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.9), layout="constrained")
diagram.plot("conversion", left)
folds.plot(right)
figure.savefig("proved_diagram.png", dpi=110)
