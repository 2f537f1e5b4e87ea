"""What the papers say: rules, conventions and claims. No I/O, search or solver calls."""
