"""Segmenting balls and walls. Where a point is decides if it counts, not how far it deviates.

`selection` is the entry. It takes the source as one feature (`whole`; `traces` and `rings` for profiles), or
asks `query` for the features that the options describe. `search` finds those, one after another:

1. Hypothesise (`hypotheses`): localised RANSAC on pairs of oriented points, then region growing. A wall too
   short for that is found by its hole in a flat face (`holes`).
2. Bound (`extent`): the surface that runs along the shape, between a wall's `ends` or `bends`, without a
   tube's other surface (`tubes`), and less what goes all the way round (`profile`).
3. Classify (`classification`): on a grid of `voxels`, the region ends at other surfaces and machined openings
   (`borders`). Its points are inliers, and the rest outliers. A point is doubtful (`doubt`) if it deviates
   more than the rest and lies by an edge, is thinly scanned, floats over the surface, or is in a hollow that
   is neither plainly a dent nor machined.
4. Test (`rejection`): a grown hypothesis, and then its region, is rejected if it is a fillet, a cone, a
   polygon or part of another shape.

Lengths are in radii of the shape, unless said otherwise. A stage's thresholds are at the top of its module.
Judge a change to any by `make benchmarks ONLY=verdicts`.
"""
