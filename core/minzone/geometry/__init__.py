"""Arrays of points and directions, whatever they are of."""
