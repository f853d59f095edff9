"""The searches of the hot-spot tools: for a count, for a confidence, and among grids."""
