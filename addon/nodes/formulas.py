"""Arithmetic that builds nodes, so that a node tree reads as the formula that it computes."""

from collections.abc import Callable, Sequence
from typing import Any

import bpy

from .graph import Graph, output


class Value:
    """A number or a vector, as a socket. Operators mix it with other values, numbers and tuples."""

    def __init__(self, graph: Graph, source: Any) -> None:
        self.graph = graph
        self.socket = output(source) if isinstance(source, bpy.types.Node) else source

    def math(self, operation: str, *others: Any) -> "Value":
        return self._apply(operation, self, *others)

    def __add__(self, other: Any) -> "Value":
        return self._apply("ADD", self, other)

    def __sub__(self, other: Any) -> "Value":
        return self._apply("SUBTRACT", self, other)

    def __rsub__(self, other: Any) -> "Value":
        return self._apply("SUBTRACT", other, self)

    def __mul__(self, other: Any) -> "Value":
        return self._apply("MULTIPLY", self, other)

    def __truediv__(self, other: Any) -> "Value":
        return self._apply("DIVIDE", self, other)

    def __gt__(self, other: Any) -> "Value":
        return self._apply("GREATER_THAN", self, other)

    def __lt__(self, other: Any) -> "Value":
        return self._apply("LESS_THAN", self, other)

    __radd__ = __add__
    __rmul__ = __mul__

    def sin(self) -> "Value":
        return self.math("SINE")

    def cos(self) -> "Value":
        return self.math("COSINE")

    def length(self) -> "Value":
        return Value(self.graph, self.graph.add("ShaderNodeVectorMath", {0: self}, operation="LENGTH"))

    def ramp(self, low: Any, high: Any, smooth: bool = False) -> "Value":
        """0 up to `low`, and 1 from `high` on."""
        kind = "SMOOTHSTEP" if smooth else "LINEAR"
        return Value(
            self.graph, self.graph.add("ShaderNodeMapRange", {0: self, 1: low, 2: high}, interpolation_type=kind)
        )

    def xyz(self) -> list["Value"]:
        return [Value(self.graph, each) for each in self.graph.add("ShaderNodeSeparateXYZ", {0: self}).outputs]

    def rotate(self, angle: Any, axis: Any = (0, 0, 1)) -> "Value":
        return Value(
            self.graph, self.graph.add("ShaderNodeVectorRotate", {"Vector": self, "Axis": axis, "Angle": angle})
        )

    def _apply(self, operation: str, *operands: Any) -> "Value":
        if not any(_is_vector(each) for each in operands):
            return Value(self.graph, self.graph.math(operation, *operands))
        inputs = {at: (each,) * 3 if isinstance(each, int | float) else each for at, each in enumerate(operands)}
        return Value(self.graph, self.graph.add("ShaderNodeVectorMath", inputs, operation=operation))


class Transform:
    """A 4 by 4 matrix, as a socket."""

    def __init__(self, graph: Graph, source: Any) -> None:
        self.graph = graph
        self.socket = output(source) if isinstance(source, bpy.types.Node) else source

    @classmethod
    def of_columns(cls, graph: Graph, columns: Sequence[Value]) -> "Transform":
        cells = {4 * at + row: cell for at, column in enumerate(columns) for row, cell in enumerate(column.xyz())}
        return cls(graph, graph.add("FunctionNodeCombineMatrix", cells))

    def __matmul__(self, other: "Transform") -> "Transform":
        return Transform(self.graph, self.graph.add("FunctionNodeMatrixMultiply", {0: self, 1: other}))

    def inverse(self) -> "Transform":
        return Transform(self.graph, self.graph.add("FunctionNodeInvertMatrix", {0: self}))

    def determinant(self) -> Value:
        return Value(self.graph, self.graph.add("FunctionNodeMatrixDeterminant", {0: self}))

    def point(self, point: Any) -> Value:
        return Value(self.graph, self.graph.add("FunctionNodeTransformPoint", {0: point, 1: self}))

    def direction(self, direction: Any) -> Value:
        return Value(self.graph, self.graph.add("FunctionNodeTransformDirection", {0: direction, 1: self}))


def _is_vector(operand: Any) -> bool:
    return isinstance(operand, tuple) or (isinstance(operand, Value) and operand.socket.type == "VECTOR")


def function(name: str, build: Callable[..., Value], **kinds: str) -> Callable[..., Value]:
    """A node group of its own, from these Float or Vector inputs to a vector.

    Blender looks at the whole tree after each new link, so small trees are far quicker to build than one large one.
    """
    group: Any = bpy.data.node_groups.new(f".Nervure {name}", "GeometryNodeTree")
    group.interface.new_socket("Result", in_out="OUTPUT", socket_type="NodeSocketVector")
    for label, kind in kinds.items():
        group.interface.new_socket(label, socket_type=f"NodeSocket{kind}")
    inner = Graph(group)
    sockets = inner.add("NodeGroupInput").outputs[: len(kinds)]
    inner.add("NodeGroupOutput", {0: build(inner, *(Value(inner, each) for each in sockets))})
    inner.arrange()
    return lambda graph, *values: Value(graph, graph.add("GeometryNodeGroup", dict(enumerate(values)), node_tree=group))


def vector(graph: Graph, x: Any, y: Any, z: Any) -> Value:
    return Value(graph, graph.add("ShaderNodeCombineXYZ", {0: x, 1: y, 2: z}))


def attribute(graph: Graph, name: str, kind: str = "FLOAT") -> Value:
    """Of the geometry, in geometry nodes."""
    return Value(graph, graph.add("GeometryNodeInputNamedAttribute", {"Name": name}, data_type=kind))


def vector_attribute(graph: Graph, name: str) -> Value:
    return attribute(graph, name, "FLOAT_VECTOR")


def position(graph: Graph) -> Value:
    return Value(graph, graph.add("GeometryNodeInputPosition"))


def element_index(graph: Graph) -> Value:
    return Value(graph, graph.add("GeometryNodeInputIndex"))


def material_slot(graph: Graph) -> Value:
    return Value(graph, graph.add("GeometryNodeInputMaterialIndex"))


def set_slot(graph: Graph, geometry: Any, slot: Value, faces: Any = True) -> Any:
    # A little more, since the number is cut to a whole one.
    inputs = {"Geometry": geometry, "Selection": faces, "Material Index": slot + 0.01}
    return graph.add("GeometryNodeSetMaterialIndex", inputs)


def own_transform(graph: Graph) -> Transform:
    """Of the object that has the modifier."""
    info = graph.add("GeometryNodeObjectInfo", {0: graph.add("GeometryNodeSelfObject")})
    return Transform(graph, output(info, "Transform"))


def statistic(graph: Graph, name: str, geometry: Any, value: Value, among: Any = True, domain: str = "POINT") -> Value:
    """The "Mean" or the "Sum" of a number or a vector."""
    kind = "FLOAT_VECTOR" if _is_vector(value) else "FLOAT"
    inputs = {"Geometry": geometry, "Selection": among, "Attribute": value}
    node = graph.add("GeometryNodeAttributeStatistic", inputs, data_type=kind, domain=domain)
    return Value(graph, output(node, name))


def sample(graph: Graph, geometry: Any, value: Value, index: Any = 0, domain: str = "POINT") -> Value:
    """A number or a vector, at one element."""
    kind = "FLOAT_VECTOR" if _is_vector(value) else "FLOAT"
    inputs = {"Geometry": geometry, "Value": value, "Index": index}
    return Value(graph, graph.add("GeometryNodeSampleIndex", inputs, data_type=kind, domain=domain))


def has_attribute(graph: Graph, geometry: Any, name: str) -> Value:
    node = graph.add("GeometryNodeInputNamedAttribute", {"Name": name})
    return sample(graph, geometry, Value(graph, output(node, "Exists")))


def separate(graph: Graph, geometry: Any, faces: Value) -> Any:
    """Those faces, and the others."""
    return graph.add("GeometryNodeSeparateGeometry", {"Geometry": geometry, "Selection": faces}, domain="FACE").outputs


def join(graph: Graph, first: Any, *others: Any) -> Any:
    node = graph.add("GeometryNodeJoinGeometry", {0: first})
    for geometry in others:
        graph.connect(geometry, node, 0)
    return node


def only_if(graph: Graph, condition: Value, changed: Any, unchanged: Any) -> Any:
    """One geometry or the other. The one that is not chosen costs nothing."""
    return graph.add(
        "GeometryNodeSwitch", {"Switch": condition, "False": unchanged, "True": changed}, input_type="GEOMETRY"
    )


def move_to(graph: Graph, geometry: Any, to: Value) -> Any:
    return graph.add("GeometryNodeSetPosition", {"Geometry": geometry, "Position": to})


def move_by(graph: Graph, geometry: Any, offset: Value) -> Any:
    return graph.add("GeometryNodeSetPosition", {"Geometry": geometry, "Offset": offset})


def delete_points(graph: Graph, geometry: Any, points: Value) -> Any:
    return graph.add("GeometryNodeDeleteGeometry", {"Geometry": geometry, "Selection": points})


def store_attribute(graph: Graph, geometry: Any, name: str, value: Value | Transform, **properties: str) -> Any:
    """A number on each vertex, unless a `data_type` or a `domain` is given."""
    inputs = {"Geometry": geometry, "Name": name, "Value": value}
    return graph.add("GeometryNodeStoreNamedAttribute", inputs, **properties)
