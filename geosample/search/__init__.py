"""Ways to improve a score. Searches know no soil."""
