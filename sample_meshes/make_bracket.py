"""The sample bracket: a nominal as STEP and STL, and scans of three parts in poses of their own."""

import numpy as np
import trimesh
from scipy.spatial import Delaunay
from scipy.spatial.transform import Rotation

OUTLINE = np.array([(0, 0), (60, 0), (60, 22), (44, 36), (0, 36)], dtype=float)
HOLES = [(10, 9, 3.0), (10, 27, 3.0), (30, 18, 7.0), (50, 10, 4.0)]  # x, y, radius
THICKNESS = 8.0
NOISE = 0.0015
FAULTS = {"good": {}, "oval": {2: (30, 18, 7.0, 0.015)}, "moved": {3: (50.12, 10.16, 4.0)}}

_HEAD = """ISO-10303-21;
HEADER;
FILE_DESCRIPTION(('The sample bracket of minzone'),'2;1');
FILE_NAME('bracket.step','',(''),(''),'','','');
FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));
ENDSEC;
DATA;
"""


def _ring(sides, x, y, radius, ovality=0.0):
    turns = -np.arange(sides) * 2 * np.pi / sides
    return [x, y] + (radius + ovality * np.cos(2 * turns))[:, None] * np.column_stack(
        [np.cos(turns), np.sin(turns)]
    )


def mesh(holes=HOLES, sides=64):
    loops = [OUTLINE, *(_ring(sides, *hole) for hole in holes)]
    flat, owners = np.vstack(loops), np.repeat(range(len(loops)), list(map(len, loops)))
    top, here, count = Delaunay(flat).simplices, np.arange(len(flat)), len(flat)
    top = top[(np.ptp(owners[top], axis=1) > 0) | (owners[top[:, 0]] == 0)]
    beside = np.concatenate([np.roll(here[owners == number], -1) for number in range(len(loops))])
    walls = [
        np.column_stack([here, beside, beside + count]),
        np.column_stack([here, beside + count, here + count]),
    ]
    points = np.vstack([np.column_stack([flat, np.full(count, z)]) for z in (0, THICKNESS)])
    return trimesh.Trimesh(points, np.vstack([top[:, ::-1], top + count, *walls]), process=False)


def scan(rng, fault):
    """Of the top, the sides and the holes, as a scanner sees a part that lies on a turntable."""
    part = mesh([FAULTS[fault].get(number, hole) for number, hole in enumerate(HOLES)], sides=720)
    areas = part.area_faces * (part.face_normals[:, 2] > -0.5)
    corners = part.triangles[rng.choice(len(areas), 10_000, p=areas / areas.sum())]
    points = np.einsum("nc,ncd->nd", rng.dirichlet(np.ones(3), len(corners)), corners)
    points += rng.normal(0, NOISE, points.shape)
    return Rotation.from_quat(rng.normal(size=4)).apply(points) + rng.normal(0, 50, 3)


class Step:
    """The bracket as a solid with flat and round faces. Adding an entity returns its name."""

    def __init__(self):
        self.lines = []

    def add(self, text):
        self.lines.append(f"#{len(self.lines) + 1}={text};")
        return f"#{len(self.lines)}"

    def triple(self, kind, values):
        return self.add(f"{kind}('',({','.join(f'{value + 0.0:.12f}' for value in values)}))")

    def frame(self, origin, axis=(0, 0, 1), across=(1, 0, 0)):
        names = (
            self.triple("CARTESIAN_POINT", origin),
            *(self.triple("DIRECTION", one) for one in (axis, across)),
        )
        return self.add(f"AXIS2_PLACEMENT_3D('',{','.join(names)})")

    def vertex(self, place):
        return self.add(f"VERTEX_POINT('',{self.triple('CARTESIAN_POINT', place)})"), np.array(place)

    def line(self, start, end):
        way = self.triple("DIRECTION", (end[1] - start[1]) / np.linalg.norm(end[1] - start[1]))
        vector = self.add(f"VECTOR('',{way},1.)")
        curve = self.add(f"LINE('',{self.triple('CARTESIAN_POINT', start[1])},{vector})")
        return self.add(f"EDGE_CURVE('',{start[0]},{end[0]},{curve},.T.)")

    def face(self, surface, is_outward, *loops):
        """Each loop lists edges, with whether it runs along them."""
        bounds = []
        for loop in loops:
            edges = ",".join(
                self.add(f"ORIENTED_EDGE('',*,*,{edge},.{'FT'[along]}.)") for edge, along in loop
            )
            edge_loop = self.add(f"EDGE_LOOP('',({edges}))")
            bounds.append(self.add(f"FACE_BOUND('',{edge_loop},.T.)"))
        return self.add(f"ADVANCED_FACE('',({','.join(bounds)}),{self.add(surface)},.{'FT'[is_outward]}.)")

    def solid(self):
        count, faces = len(OUTLINE), []
        corners = [[self.vertex((x, y, z)) for x, y in OUTLINE] for z in (0, THICKNESS)]
        low, high = ([self.line(ring[n], ring[(n + 1) % count]) for n in range(count)] for ring in corners)
        posts = [self.line(*pair) for pair in zip(*corners, strict=True)]
        for n in range(count):
            x, y = (side := OUTLINE[(n + 1) % count] - OUTLINE[n]) / np.linalg.norm(side)
            loop = [(low[n], True), (posts[(n + 1) % count], True), (high[n], False), (posts[n], False)]
            faces.append(
                self.face(f"PLANE('',{self.frame((*OUTLINE[n], 0), (y, -x, 0), (x, y, 0))})", True, loop)
            )
        bottom, top = [[(edge, False) for edge in low[::-1]]], [[(edge, True) for edge in high]]
        for x, y, radius in HOLES:
            ends, rims = [self.vertex((x + radius, y, z)) for z in (0, THICKNESS)], []
            for name, place in ends:
                circle = self.add(f"CIRCLE('',{self.frame((x, y, place[2]))},{radius})")
                rims.append(self.add(f"EDGE_CURVE('',{name},{name},{circle},.T.)"))
            seam = self.line(*ends)
            loop = [(rims[0], False), (seam, True), (rims[1], True), (seam, False)]
            faces.append(self.face(f"CYLINDRICAL_SURFACE('',{self.frame((x, y, 0))},{radius})", False, loop))
            bottom.append([(rims[0], True)])
            top.append([(rims[1], False)])
        for z, loops in ((0, bottom), (THICKNESS, top)):
            faces.append(self.face(f"PLANE('',{self.frame((0, 0, z))})", z > 0, *loops))
        shell = self.add(f"CLOSED_SHELL('',({','.join(faces)}))")
        return self.add(f"MANIFOLD_SOLID_BREP('',{shell})")

    def text(self):
        add, kinds = (
            self.add,
            (
                "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))",
                "(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))",
            ),
        )
        units = ",".join(map(add, kinds))
        space = add(
            f"(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT(({units}))REPRESENTATION_CONTEXT('',''))"
        )
        shape = add(f"ADVANCED_BREP_SHAPE_REPRESENTATION('',({self.solid()}),{space})")
        field = add("APPLICATION_CONTEXT('automotive design')")
        trade, stage = (
            add(f"PRODUCT_CONTEXT('',{field},'mechanical')"),
            add(f"PRODUCT_DEFINITION_CONTEXT('',{field},'design')"),
        )
        product = add(f"PRODUCT('bracket','bracket','',({trade}))")
        version = add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
        definition = add(f"PRODUCT_DEFINITION('design','',{version},{stage})")
        holder = add(f"PRODUCT_DEFINITION_SHAPE('','',{definition})")
        add(f"SHAPE_DEFINITION_REPRESENTATION({holder},{shape})")
        return _HEAD + "\n".join([*self.lines, "ENDSEC;", "END-ISO-10303-21;", ""])
