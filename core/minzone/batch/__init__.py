"""The same checks on many parts, unattended."""
