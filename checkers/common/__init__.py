"""What every method shares: requests, findings, limits and processes."""
