"""A feature's points in a scan that is aligned with its nominal.

`targets` are the nominal's balls, walls and faces, and `regions` finds each one's points.
"""
