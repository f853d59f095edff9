"""What every tool shares: common options, portfolios, and the record of a call."""
