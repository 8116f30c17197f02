"""The parts of `Network`: its nodes, their equations, and what follows from its graph."""
