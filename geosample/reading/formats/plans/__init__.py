"""geosample's own plans, read back from formats that hold columns badly or not at all."""
