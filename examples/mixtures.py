"""The published mixtures that several examples use."""

from cascade.thermo import NRTL, Antoine, Component, Mixture, Wilson

# Baharev and Rév, AIChE J. 54 (2008) 1782, Tables A3 and A6 to A9.
acetone_toluene_water = Mixture(
    ["acetone", "toluene", "water"],
    NRTL(
        b=[[0, -124.774, 377.577], [366.098, 0, 2839.37], [653.885, 2160.78, 0]],
        alpha=[[0, 0.295, 0.5856], [0.295, 0, 0.2], [0.5856, 0.2, 0]],
    ),
)

acetone_methanol_water = Mixture(
    [
        Component("acetone", Antoine(16.732, 2975.9, -34.523, pressure_unit="mmHg"), 29120.64),
        Component("methanol", Antoine(18.51, 3593.4, -35.225, pressure_unit="mmHg"), 35254.384),
        Component("water", Antoine(18.304, 3816.4, -46.13, pressure_unit="mmHg"), 40655.928),
    ],
    Wilson.from_energies(
        volumes=[74.05, 40.729, 18.069],
        energies=[[0, -157.981, 393.27], [592.638, 0, -52.605], [1430.0, 620.63, 0]],
        gas_constant=1.98721,
    ),
)

# A. Baharev's ASOL benchmark mss20.
methanol_butyrate_toluene = Mixture(
    [
        Component("methanol", Antoine(23.4832, 3634.01, -33.768)),
        Component("methyl butyrate", Antoine(20.511, 2664.3, -79.483)),
        Component("toluene", Antoine(20.9064, 3096.52, -53.668)),
    ],
    Wilson(
        a=[[0, 0.7411, 0.9645], [-1.025, 0, -1.435], [-0.9645, 2.747, 0]],
        b=[[0, -477.0, -903.1024], [72.78, 0, 768.2], [-140.9995, -1419.0, 0]],
    ),
)

# NRTL from ChemSep (Kooijman and Taylor), rounded, but for water and benzene: that pair is made up.
# Antoine's constants are from Poling, Prausnitz and O'Connell (5th edition).
ethanol_water_benzene = Mixture(
    [
        Component("ethanol", Antoine(10.33675, 1648.22, -42.232, log="log10")),
        Component("water", Antoine(10.11564, 1687.537, -42.98, log="log10")),
        Component("benzene", Antoine(8.98523, 1184.24, -55.578, log="log10")),
    ],
    NRTL(
        b=[[0, -29.1667, 128.502], [624.868, 0, 1980.0], [526.969, 980.0, 0]],
        alpha=[[0, 0.2937, 0.297], [0.2937, 0, 0.2], [0.297, 0.2, 0]],
    ),
)
