"""A scan against its nominal: bringing it there from any pose, and taking each feature's points.

1. `surface`: both are seen as samples with normals.
2. `voting`: pairs of samples vote for poses. `refining` settles the likely ones, and `alignment` keeps those
   that explain the scan best, or says why none does.
3. `targets` are the nominal's balls, walls and faces, and `regions` finds each one's points in the aligned
   scan.
"""
