"""The parts of `Flowsheet`."""
