"""AMPL's text .nl format, which Pyomo and IDAES write."""
