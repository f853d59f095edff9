"""Plane geometry and coordinates."""
