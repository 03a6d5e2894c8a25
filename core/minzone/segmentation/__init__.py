"""Which points are which feature's, with or without a nominal."""
