"""Where results were taken, and the plans and lists that they join."""
