"""The expected miss rate of samples that are not taken exactly where they were planned."""
