"""One account of what was planned, where it was taken, when, and what it gave."""
