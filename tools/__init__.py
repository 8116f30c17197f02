"""Scripts that keep the project's files current."""
