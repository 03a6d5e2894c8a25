"""From a part to the points of its flat faces. As for round features, where a point is decides if it counts.

1. `geometry.surfels`: surface samples with normals, or the triangles of a coarse mesh, linked to their
   neighbours.
2. `growing`: region growing on normals. A face is the linked surfels that lean less than 12° from a seed's
   direction, however they warp, unless they curve as a wall or a ball does.
3. `regions`: it ends at other surfaces, less a margin that takes in a rounded edge. Points that are afloat,
   by an edge, or in a steep hollow that is not plainly machined, are suspected. `labelling` decides.
"""
