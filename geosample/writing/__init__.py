"""Safe writes, and a writer for each format."""
