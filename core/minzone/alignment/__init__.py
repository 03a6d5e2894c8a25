"""The pose of a scan on its nominal."""
