"""The branch-and-prune search."""
