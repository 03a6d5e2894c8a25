"""Inspections in, files and text out."""
