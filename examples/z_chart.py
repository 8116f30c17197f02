"""A chart of the gas compressibility factor, written to z_chart.png."""

import matplotlib.pyplot as plt
import numpy as np

from cascade.thermo import z_factor

Pr = np.linspace(0, 15, 501)
Tr = np.array([*range(105, 150, 5), *range(150, 200, 10), *range(200, 301, 20)]) / 100
Z = z_factor(Pr[:, None], Tr, method="dak")

figure, ax = plt.subplots(figsize=(8, 5.5), layout="constrained")
ax.set_prop_cycle(color=plt.get_cmap("viridis")(np.linspace(0, 0.95, len(Tr))))
ax.plot(Pr, Z, linewidth=1, label=[f"{value:g}" for value in Tr])
ax.set(xlabel="pseudo-reduced pressure", ylabel="Z", xlim=(0, 15), title="Dranchuk and Abou-Kassem")
ax.legend(title="Tr", ncols=4, fontsize="small")
figure.savefig("z_chart.png", dpi=110)
print(f"Z runs from {Z.min():.4f} to {Z.max():.4f} over {Z.size} points.")
