"""Reading sites, tables and rasters, and writing results."""
