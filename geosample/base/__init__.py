"""What every package may use: checks, limits, progress, array types and plain chart data."""
