"""One checker for each claim, grouped by what the claim is about."""
