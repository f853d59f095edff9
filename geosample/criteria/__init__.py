"""Scores for a set of points. Criteria know no files and no search."""
