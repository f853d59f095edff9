"""Samples for the best map of concentrations."""
