"""The bodies of a STEP file, and where its assembly places each.

A node of the assembly is a product with all the shape representations that are related to it without a
transformation. Nodes are placed in one another by relationships with one, or by mapped items.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats
from minzone.readers import limits
from minzone.readers.nominals.part21 import Record, Records
from minzone.readers.nominals.step_geometry import length_scale, placement

_EXACT_SOLIDS = ("MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS")
_SOLIDS = (*_EXACT_SOLIDS, "FACETED_BREP")
_OTHER_SHAPES = ("SHELL_BASED_SURFACE_MODEL", "TESSELLATED_SOLID", "TESSELLATED_SHELL")
_PLACING = "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION"
_BYTES_OF_AN_INSTANCE = 1000


@dataclass(frozen=True, eq=False)
class Body:
    """A solid or a shell, in its own coordinates. `scale` turns its lengths into the part's."""

    record: Record
    context: Record
    scale: float

    @property
    def is_solid(self) -> bool:
        return self.record.is_a(*_SOLIDS)

    def faces(self) -> Iterator[tuple[Record, bool]]:
        """Each face, and whether the body uses it reversed. The references must be free of cycles."""
        waiting = [(shell, False) for shell in reversed(self._shells())]
        while waiting:
            record, is_reversed = waiting.pop()
            if record.is_a("ORIENTED_CLOSED_SHELL", "ORIENTED_OPEN_SHELL", "ORIENTED_FACE"):
                waiting.append((record.ref(2), is_reversed == record.flag(3)))
            elif record.is_a("CLOSED_SHELL", "OPEN_SHELL") and record.refs(1):
                waiting += ((face, is_reversed) for face in reversed(record.refs(1)))
            elif record.is_a("ADVANCED_FACE", "FACE_SURFACE", "FACE"):
                yield record, is_reversed
            else:
                raise record.damaged("it should be a face, or a shell of faces")

    def _shells(self) -> list[Record]:
        record = self.record
        if not self.is_solid:
            return [record]
        outer = record.ref(1) if record.kind else record.part("MANIFOLD_SOLID_BREP").ref(0)
        return [outer, *(record.part("BREP_WITH_VOIDS").refs(-1) if record.is_a("BREP_WITH_VOIDS") else ())]


@dataclass(frozen=True)
class Assembly:
    """`left_out` counts the parts that have only surfaces or facets, and the solids that are in no part."""

    instances: list[tuple[Body, Floats]]
    left_out: int


@dataclass(eq=False)
class _Node:
    items: dict[int, tuple[Record, Record]] = field(default_factory=dict)  # each with its context
    children: dict[tuple["_Node", bytes], Floats] = field(default_factory=dict)
    is_product: bool = False

    def place(self, child: "_Node", matrix: Floats) -> None:
        self.children[child, matrix.tobytes()] = matrix  # a file may state one placement in both ways

    def of_kind(self, *kinds: str) -> list[tuple[Record, Record]]:
        return [(item, context) for item, context in self.items.values() if item.is_a(*kinds)]


def read_assembly(records: Records, unit: str) -> Assembly:
    """Every instance of a solid, with its 4 × 4 matrix in `unit`; or of a shell, if there is no solid."""
    graph = _Graph(records, unit)
    placed = list(_instances(graph.roots(), records.size))
    nodes = dict.fromkeys(node for node, _ in placed)
    has_solid = any(node.of_kind(*_SOLIDS) for node in nodes)
    known: dict[int, Body] = {}
    bodies = {
        node: [
            known.setdefault(record.number, Body(record, context, length_scale(context, unit)))
            for record, context in (_solids(node) if has_solid else _shells(node))
        ]
        for node in nodes
    }
    if not known:
        raise ReadError("it holds no solid or shell of exact faces; export it with them, or as a mesh")
    limits.check_unpacked(sum(len(bodies[node]) for node, _ in placed) * _BYTES_OF_AN_INSTANCE, records.size)
    left_out = sum(bool(node.of_kind(*_OTHER_SHAPES)) and not bodies[node] for node in nodes)
    left_out += sum(solid.number not in known for solid in records.of_kind(*_EXACT_SOLIDS))
    return Assembly([(body, matrix) for node, matrix in placed for body in bodies[node]], left_out)


def _solids(node: _Node) -> list[tuple[Record, Record]]:
    """A faceted solid beside an exact one is a copy for display."""
    solids = node.of_kind(*_SOLIDS)
    return [each for each in solids if not each[0].is_a("FACETED_BREP")] or solids


def _shells(node: _Node) -> list[tuple[Record, Record]]:
    models = node.of_kind("SHELL_BASED_SURFACE_MODEL")
    return list(dict.fromkeys((shell, context) for model, context in models for shell in model.refs(1)))


def _instances(roots: list[_Node], size: int) -> Iterator[tuple[_Node, Floats]]:
    waiting = [(root, np.eye(4)) for root in reversed(roots)]
    count = len(waiting)
    while waiting:
        node, matrix = waiting.pop()
        yield node, matrix
        waiting += ((child, matrix @ own) for (child, _), own in reversed(node.children.items()))
        if node.children:  # instances of instances multiply
            count += len(node.children)
            limits.check_unpacked(count * _BYTES_OF_AN_INSTANCE, size)


class _Graph:
    def __init__(self, records: Records, unit: str) -> None:
        self._records, self._unit = records, unit
        self._nodes: dict[int, _Node] = {}  # by the number of a product definition or a representation
        self._related: defaultdict[int, list[Record]] = defaultdict(list)
        self._mapped: list[tuple[_Node, Record, Record]] = []
        usages = {
            _relationship(each.ref(0)).number: each.ref(1).ref(2)
            for each in records.of_kind("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION")
        }
        placing = [records[number] for number in usages]
        for record in records.of_kind("SHAPE_REPRESENTATION_RELATIONSHIP"):
            if record.number not in usages and record.is_a(_PLACING):
                placing.append(record)
            elif record.number not in usages:
                self._relate(_relationship(record).ref(2), _relationship(record).ref(3))
        for product in self._relate_products():
            self._node(product).is_product = True
        for record in placing:
            self._place(record, usages.get(record.number))
        while self._mapped:
            self._place_mapped(*self._mapped.pop(0))

    def roots(self) -> list[_Node]:
        children = {node: [child for child, _ in node.children] for node in self._nodes.values()}
        try:
            TopologicalSorter(children).prepare()
        except CycleError:
            raise ReadError("the assembly contains itself") from None
        placed = {child for each in children.values() for child in each}
        for usage in self._records.of_kind("NEXT_ASSEMBLY_USAGE_OCCURRENCE"):
            node = self._nodes.get(usage.ref(4).number)
            if node and node not in placed and (node.children or node.of_kind(*_SOLIDS, *_OTHER_SHAPES)):
                raise usage.damaged("the file does not say where this component is placed")
        return [node for node in children if node.is_product and node not in placed]

    def _relate_products(self) -> list[Record]:
        products = []
        for definition in self._records.of_kind("SHAPE_DEFINITION_REPRESENTATION"):
            shape = definition.ref(0)
            if shape.kind == "PRODUCT_DEFINITION_SHAPE" and shape.ref(2).is_a("PRODUCT_DEFINITION"):
                products.append(shape.ref(2))
                self._relate(shape.ref(2), definition.ref(1))
        return products

    def _relate(self, first: Record, second: Record) -> None:
        self._related[first.number].append(second)
        self._related[second.number].append(first)

    def _node(self, record: Record) -> _Node:
        node, waiting = _Node(), [record]
        while waiting:
            if (member := waiting.pop()).number in self._nodes:
                continue
            self._nodes[member.number] = node
            waiting += reversed(self._related[member.number])
            if not member.is_a("PRODUCT_DEFINITION"):
                context = _representation(member).ref(2)
                for item in _representation(member).refs(1):
                    node.items[item.number] = item, context
                    if item.kind == "MAPPED_ITEM":
                        self._mapped.append((node, item, context))
        return self._nodes[record.number]

    def _place(self, record: Record, usage: Record | None) -> None:
        inner, outer = (_relationship(record).ref(index) for index in (2, 3))
        matrix = self._transformation(record, inner, outer) if record.is_a(_PLACING) else np.eye(4)
        child, parent = self._node(inner), self._node(outer)
        # The component should come first, but some exporters write the assembly first.
        if usage:
            is_reversed = self._node(usage.ref(3)) is child or self._node(usage.ref(4)) is parent
        else:
            is_reversed = child.is_product and not parent.is_product
        if is_reversed:
            child, parent, matrix = parent, child, np.linalg.inv(matrix)
        parent.place(child, matrix)

    def _transformation(self, record: Record, inner: Record, outer: Record) -> Floats:
        operator = record.part(_PLACING).ref(-1)
        if operator.kind != "ITEM_DEFINED_TRANSFORMATION":
            raise _not_rigid(operator)
        origin, target = operator.ref(2), operator.ref(3)
        inner, outer = _representation(inner), _representation(outer)
        inside, outside = inner.refs(1), outer.refs(1)
        if (origin not in inside or target not in outside) and origin in outside and target in inside:
            origin, target = target, origin
        return self._motion(origin, inner.ref(2), target, outer.ref(2))

    def _place_mapped(self, parent: _Node, item: Record, context: Record) -> None:
        origin, mapped = item.ref(1).ref(0), item.ref(1).ref(1)
        matrix = self._motion(origin, _representation(mapped).ref(2), item.ref(2), context)
        parent.place(self._node(mapped), matrix)

    def _motion(self, origin: Record, inner_context: Record, target: Record, outer_context: Record) -> Floats:
        if target.is_a("CARTESIAN_TRANSFORMATION_OPERATOR_3D"):
            raise _not_rigid(target)
        start = placement(origin, length_scale(inner_context, self._unit))
        return placement(target, length_scale(outer_context, self._unit)) @ np.linalg.inv(start)


def _not_rigid(operator: Record) -> ReadError:
    return ReadError(
        f"record #{operator.number} places a component by an operator that may scale or mirror it, "
        "which is not supported; export the assembly as one part"
    )


def _representation(record: Record) -> Record:
    return record if record.kind else record.part("REPRESENTATION")


def _relationship(record: Record) -> Record:
    return record if record.kind else record.part("REPRESENTATION_RELATIONSHIP")
