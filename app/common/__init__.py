"""What the other rooms share: arguments, numbers, safe files and sweeps."""
