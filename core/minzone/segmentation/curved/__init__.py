"""From a part to the points that are fitted. Where a point is decides if it counts, not how far it strays.

1. Find (`hypotheses`, `holes`, `objections`, `search`): a rough ball or wall, wherever normals or a hole in a
   face show one.
2. Bound (`bounding`, `sorting`): its region is the surface that runs along that shape. It ends at a wall's
   `ends`, at other surfaces and machined openings (`borders`), and at the scan's edge. All of it counts.
3. Doubt (`doubt`): a point is doubtful if it strays farther than the rest and lies by an edge, is thinly
   scanned, is afloat over the surface, or is in a hollow that is neither plainly a dent nor machined.
4. Cut (`sections`): a wall is tiled with sections, once what goes all the way round (`profile`) is out.
"""
