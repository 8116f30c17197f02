"""From SymPy equations to a DAG, and from the DAG to a tape."""
