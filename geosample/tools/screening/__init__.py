"""Comparing laboratory results with screening levels, and bounding what exceeds them."""
