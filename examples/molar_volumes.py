"""Every root of a cubic equation of state, with no guess."""

from cascade.thermo import PengRobinson, RedlichKwong, VanDerWaals

carbon_dioxide = PengRobinson(a=0.402036, b=2.66646e-5, gas_constant=8.314)
for volume in carbon_dioxide.volumes(T=298.15, P=63e5):
    print(f"CO2: {volume:.6e} m3/mol, {volume.phase}{', stable' if volume.stable else ''}")

for equation in (VanDerWaals, RedlichKwong):
    ammonia = equation(Tc=407.5, Pc=111.3, gas_constant=0.08206)  # litres and atmospheres
    (volume,) = ammonia.volumes(T=523.15, P=10)
    print(f"Ammonia by {equation.__name__}: {volume:.6f} L/mol")
