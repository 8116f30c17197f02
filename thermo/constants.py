"""Physical constants and units, in SI."""

GAS_CONSTANT = 8.31446261815324
ATMOSPHERE = 101325.0
CELSIUS_ZERO = 273.15
ROOM_TEMPERATURE = 298.15  # enthalpies from heat capacities are zero here

PRESSURE_UNITS = {"Pa": 1.0, "kPa": 1e3, "bar": 1e5, "atm": ATMOSPHERE, "mmHg": ATMOSPHERE / 760}
