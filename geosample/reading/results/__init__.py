"""Laboratory results in any layout, read into one model; and tables of screening levels."""
