"""Readers of mesh files, one module for each format, registered in the group "minzone.readers"."""
