"""Finding a hot spot, and spreading samples: plans, grids and their scores."""
