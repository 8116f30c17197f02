"""The methods behind `find_root`."""
