"""Covariance models, fitting, kriging and simulation."""
