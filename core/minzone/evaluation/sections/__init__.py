"""Cutting a feature into the patches that are fitted."""
