"""The structured search: branch on a few tear variables, and march through the stages."""
