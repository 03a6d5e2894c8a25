"""What a viewer shows and what its user can do, apart from any window."""
