"""The fewest points that leave no wide gap in bearing round each of some places."""
