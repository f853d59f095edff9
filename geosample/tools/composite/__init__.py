"""Composite samples."""
