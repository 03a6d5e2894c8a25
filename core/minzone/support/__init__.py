"""The words and services that every layer shares. Nothing here needs NumPy."""
