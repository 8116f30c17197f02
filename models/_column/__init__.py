"""The parts of `Column`: its equations, specifications, starting points and march."""
