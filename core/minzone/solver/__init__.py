"""Arrays in, centres and proofs out. docs/method.md explains the mathematics."""
