"""The numbers that finding and bounding a feature share. Lengths are in radii of the feature.

One that a single module needs stands at the top of that. Only doubles, halves and the facts of geometry stand
bare in the code. Judge any change by `make benchmarks ONLY=verdicts`.
"""

import numpy as np

# Counts
FEW = 4  # more than fix a circle, or than chance brings together
BARELY = 10  # points that can be a feature: the corners of a prism of five sides
FEWEST = 12  # points that say anything about a circle
ENOUGH = 24  # and about a ball or a wall
NEIGHBOURS = 16  # the points of a patch: enough for a normal, and few enough to fit on a short wall
WINDOW = 11  # of a running median, which a flaw in fewer than half of so many points does not move
GLANCE = 200  # points that are enough for a median or a share
SMALL_SAMPLE = 1000  # for a fit that is only tried
SAMPLE = 4000  # for a rough fit
LARGE_SAMPLE = 20_000  # to show a wall's layer lines
SURVEY = 64_000  # and to show a whole part
THINNING = 4  # from one scale to the next, which doubles the spacing
ROUNDS = 12  # in which an iteration settles, or is given up
PASSES = 3  # of one that starts close
LOBES = 8  # the most that are fitted: finer ones do not pull a section's centre

# Comparing
LITTLE = 1 / 8  # the share below which a thing is by the way
SOME = 1 / 4  # the share that can speak for the whole
MOST = 0.7  # the share that "most of" means
BULK = 0.85  # the share that leaves room for a flaw, but not for a side that is missing
NEARLY_ALL = 0.9  # and the share beside which the rest is no second thing
CLEARLY = 1.5  # the ratio by which one rough measure exceeds another beyond doubt
ODD = 3.0  # standard deviations from which a point is worth a second look
SIGMAS = 4.0  # and those that noise seldom exceeds
THIN = 0.02  # thickness over width, of what is as good as flat
LEVEL = 1e-4  # heights that differ by less are one: the rounding of a file
EXACT = 1e-5  # and what is left of a length that CAD made zero

# Finding
FACING = np.cos(np.radians(25))  # an octagon's faces, and 8 % of seven lobes, still face the axis
BAND = 0.06  # shapes or edges that differ by less may be one, with bad form
GROWTH = 1.5  # of a reach or a cell from one try to the next: quick, yet it oversteps by little
ROUGHEST = 0.11  # RMS scatter: 8 % with room for its own uncertainty
LOBED = 0.031  # RMS of smooth form: 8 % of lobing has 0.028, and a hexagon 0.043
TAPER = 0.1  # the slope at which a wall becomes a cone
SHORT = 0.6  # a wall shorter than this shows its axis less well than the face beside it does

# Bounding
CELL = 0.02  # points are averaged in cubes of this size, so that density decides nothing
ON = 0.03  # a smooth patch this near the shape is the feature's
STEEP = 0.3  # 8 % of seven lobes has a slope of 0.28
DEEP = 0.15  # beyond this, a stretch of surface is asked whether it is a flaw or something else
AWAY = 1.0  # a surface that leads this far off is another one
RIM = 0.2  # how far an edge's influence reaches: a scanner's fringe, or a groove that parts two walls
HORIZON = 0.6  # beyond which no edge matters, so none is looked for
MARGIN = 0.75  # of a cell's reach: the neighbours that may hold some points of another surface
SPARSE = 1.5  # spacing over the usual one, where a scanner's beam grazed the surface
SQUARE = np.sin(np.radians(8))  # how true a machined face is to its direction, draft included
EDGE_SLOPE = 0.6  # where a rounded edge stops being wall; a 45° chamfer is beyond it
STEP = 0.005  # the least change of radius that makes two walls, or two skins

# Sections
SECTORS = 8  # what is seen in most of these goes all the way round
SECTION = 400  # points
MOST_SECTIONS = 64  # more rings than a probe is run round: they are a scanner's lines
LISTED = 5  # sections in a result, unless more are asked for

# What the user asks for
SIZE_RANGE = 0.05  # how far a diameter may be from --nominal-diameter
PARALLEL = np.cos(np.radians(5))  # and an axis from --axis
