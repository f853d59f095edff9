"""Treating or leaving ground: the kriged map, and what more samples are worth."""
