"""The pose of a scan on its nominal, from any start, and its points' projections onto the nominal's faces.

1. `scan_samples`, `tables`, `salience`: a fair sample of the scan, in which rare directions count more.
2. `hypotheses`: rough poses, by point-pair `voting` and from principal axes. `icp` refines many at once.
3. `best_fit`: the least-squares pose, over what belongs to the part.
4. `rivals`: the poses that the nominal's `symmetries` and `spins` suggest, compared point by point.
5. `acceptance`, `freedom`: the rejection tests.

`search` runs these stages, with more effort while they leave doubt.
`reference` holds what is prepared once for a nominal, and `projection` finds each point's nearest face.
"""
