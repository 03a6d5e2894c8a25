"""Readers of point clouds and spreadsheets, registered in the group "minzone.readers"."""
