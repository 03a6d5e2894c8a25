"""The numbers that finding and bounding a feature depend on. Lengths are in radii of the feature.

Small multiples of them stand where they are used. Judge any change by `make benchmarks ONLY=verdicts`.
"""

import numpy as np

# Looking at a surface
NEIGHBOURS = 16  # the points of a patch: enough for a normal, and few enough to fit on a short wall
SAMPLE = 4000  # points that are enough for a rough fit
SURVEY = 64_000  # and to show a whole part
THINNING = 4  # from one scale to the next, which doubles the spacing
THIN = 0.02  # thickness over width, of what is as good as flat
SIGMAS = 4.0  # standard deviations that noise seldom exceeds
FEWEST = 12  # points that say anything about a circle
MOST = 0.7  # the share that "most of" means
NEARLY_ALL = 0.9  # and the share beside which the rest is no second thing

# Finding
FACING = np.cos(np.radians(25))  # an octagon's faces, and 8 % of seven lobes, still face the axis
BAND = 0.06  # shapes or edges that differ by less may be one, with bad form
GUESS_BAND = 1.5 * BAND  # how near a guess, itself rough, a point must be to speak for it
DIRECTION_STEP = 0.2  # normals that differ by less count as one direction
GUESSES = 1000  # places that are tried at each scale
FAILURES = 40  # guesses in a row that may come to nothing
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
SPARSE = 1.5  # spacing over the usual one, where a scanner's beam grazed the surface
CLIFF = 3.0  # a slope that no scanner follows, so what stands above it is afloat
SQUARE = np.sin(np.radians(8))  # how true a machined face is to its direction, draft included
EDGE_SLOPE = 0.6  # where a rounded edge stops being wall; a 45° chamfer is beyond it
STEP = 0.005  # the least change of radius that makes two walls, or two skins

# Sections
SECTORS = 8  # what is seen in most of these goes all the way round
SECTION = 400  # points
MOST_SECTIONS = 64  # more rings than a probe is run round: they are a scanner's lines
MOST_SLABS = 32  # unless more are asked for: thinner ones show nothing new, and each is a fit
LISTED = 5  # sections in a result, unless more are asked for
AXIS_DOUBT = 0.01  # radians by which a rough axis is seldom off
LEFT_OVER = 0.7  # of the median height of layer lines, or a quarter of their range
POINTS_A_WAVE = 50  # at a filter's cut-off; scattered points need far more than even ones

# What the user asks for
SIZE_RANGE = 0.05  # how far a diameter may be from --nominal-diameter
PARALLEL = np.cos(np.radians(5))  # and an axis from --axis
