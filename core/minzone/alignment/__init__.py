"""The pose of a scan on its nominal, from any start.

1. `surface`: both are seen as samples with normals.
2. `voting`: pairs of samples vote for rough poses (point-pair features), and `icp` refines the likely ones.
3. `search` keeps those that explain the scan best, and `acceptance` says why none does.
"""
