"""Findings in, files and text out."""
