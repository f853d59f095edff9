"""What the columns of a table of results mean, by their headings and their cells."""
