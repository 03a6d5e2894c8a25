"""From a part to the points of its flat faces. As for round features, where a point is decides if it counts.

1. `surfels`: a sample of the scan with normals, or the triangles of a coarse mesh, linked to their
   neighbours.
2. `cores`: a face is the linked elements that lean less than 12° from one direction, however they warp,
   unless they curve as a wall or a ball does.
3. `regions`: it ends at other surfaces, less a margin that takes in a rounded edge. Inside, every point
   counts. Points that are afloat, stray at an edge, or lie in a steep hollow that is not plainly machined,
   are doubtful.
"""
