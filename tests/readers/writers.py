"""Files of each format, as bytes."""

import io
import json
import struct
import tempfile
import zipfile
from pathlib import Path

import numpy as np

CORE_3MF = "http://schemas.microsoft.com/3dmanufacturing/core/2015/02"
PRODUCTION_3MF = "http://schemas.microsoft.com/3dmanufacturing/production/2015/06"
ROOT_3MF = "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"


def _saved(save):
    stream = io.BytesIO()
    save(stream)
    return stream.getvalue()


def _lines(rows):
    return "".join(" ".join(map(repr, row)) + "\n" for row in rows)


def npy(array):
    return _saved(lambda stream: np.save(stream, array))


def off(points, faces=()):
    polygons = [[len(face), *face] for face in faces]
    return (
        f"OFF\n{len(points)} {len(faces)} 0\n{_lines(np.asarray(points).tolist())}{_lines(polygons)}".encode()
    )


def pcd(columns, encoding="binary"):
    """`columns` maps the name of each field to its values."""
    records = np.rec.fromarrays(list(columns.values()), names=list(columns))
    types = [values.dtype for values in columns.values()]
    header = (
        f"# .PCD v0.7\nVERSION 0.7\nFIELDS {' '.join(columns)}\n"
        f"SIZE {' '.join(str(each.itemsize) for each in types)}\n"
        f"TYPE {' '.join(each.kind.upper() for each in types)}\n"
        f"WIDTH {len(records)}\nHEIGHT 1\nVIEWPOINT 5 5 5 0 1 0 0\nPOINTS {len(records)}\nDATA {encoding}\n"
    ).encode()
    if encoding != "binary_compressed":
        return header + (records.tobytes() if encoding == "binary" else _lines(records.tolist()).encode())
    plain = b"".join(values.tobytes() for values in columns.values())
    runs = (plain[start : start + 32] for start in range(0, len(plain), 32))
    packed = b"".join(bytes([len(run) - 1]) + run for run in runs)
    return header + struct.pack("<II", len(packed), len(plain)) + packed


def xlsx(**sheets):
    import openpyxl

    workbook = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return _saved(workbook.save)


def las(points, *, compressed=False, records=(), withheld=None, point_format=6, extra_bytes=0):
    import laspy

    cloud = laspy.create(point_format=point_format, file_version="1.4")
    for number in range(extra_bytes):
        cloud.add_extra_dim(laspy.ExtraBytesParams(f"extra{number}", "u1"))
    cloud.header.scales, cloud.header.offsets = np.full(3, 2**-10), np.array([1e6, 0, 0])
    cloud.header.vlrs.extend(records)
    cloud.x, cloud.y, cloud.z = np.transpose(points)
    cloud.withheld = withheld or [0] * len(points)
    return _saved(lambda stream: cloud.write(stream, do_compress=compressed))


def e57(*scans, scale=None):
    """Each scan maps fields to values, and perhaps "pose" to {"rotation": {"w": ...}, ...}."""
    import pye57

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scans.e57")
        with pye57.E57(str(path), "w") as file:
            file.image_file.extensionsAdd("nor", "http://www.libe57.org/E57_NOR_surface_normals.txt")
            for scan in scans:
                _add_scan(file, dict(scan), scale)
        return path.read_bytes()


def _add_scan(file, columns, scale):
    from pye57 import libe57

    image = file.image_file

    def node(content):
        if not isinstance(content, dict):
            return libe57.FloatNode(image, float(content))
        structure = libe57.StructureNode(image)
        for name, member in content.items():
            structure.set(name, node(member))
        return structure

    scan = node({"pose": columns.pop("pose")} if "pose" in columns else {})
    prototype, buffers = node({}), libe57.VectorSourceDestBuffer()
    arrays = {name: np.array(values, dtype=float) for name, values in columns.items()}
    for name, values in arrays.items():
        prototype.set(
            name, libe57.ScaledIntegerNode(image, 0, -(10**6), 10**6, scale, 0.0) if scale else node(0)
        )
        buffers.append(libe57.SourceDestBuffer(image, name, values, len(values), True, True))
    records = libe57.CompressedVectorNode(image, prototype, libe57.VectorNode(image, True))
    scan.set("points", records)
    file.data3d.append(scan)
    writer = records.writer(buffers)
    writer.write(len(values))
    writer.close()


def glb(*arrays, change=lambda document: None, **entries):
    """One mesh from accessor 0, with the indices in accessor 1 if there is one, unless `entries` differ."""
    components = {"int16": 5122, "uint16": 5123, "float32": 5126}
    views, accessors, buffer = [], [], b""
    for array in arrays:
        kind = "VEC3" if array.ndim == 2 else "SCALAR"
        component = components[array.dtype.name]
        accessors.append(
            {"bufferView": len(views), "componentType": component, "count": len(array), "type": kind}
        )
        views.append({"buffer": 0, "byteOffset": len(buffer), "byteLength": array.nbytes})
        buffer += array.tobytes() + bytes(-array.nbytes % 4)
    primitive = {"attributes": {"POSITION": 0}} | ({"indices": 1} if len(arrays) > 1 else {"mode": 0})
    document = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [primitive]}],
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{"byteLength": len(buffer)}],
    } | entries
    change(document)
    text = json.dumps(document).encode()
    text += b" " * (-len(text) % 4)
    body = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(buffer), b"BIN") + buffer
    return struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body


def object_3mf(points, faces=((0, 1, 2),)):
    vertices = "".join(
        '<vertex x="{}" y="{}" z="{}"/>'.format(*point) for point in np.asarray(points).tolist()
    )
    triangles = "".join('<triangle v1="{}" v2="{}" v3="{}"/>'.format(*face) for face in faces)
    mesh = f"<vertices>{vertices}</vertices><triangles>{triangles}</triangles>"
    return f'<object id="1"><mesh>{mesh}</mesh></object>'


def model_3mf(objects, items='<item objectid="1"/>', unit="millimeter"):
    return (
        f'<model xmlns="{CORE_3MF}" xmlns:p="{PRODUCTION_3MF}" unit="{unit}">'
        f"<resources>{objects}</resources><build>{items}</build></model>"
    )


def threemf(root, extra=None, **others):
    relationships = (
        f'<Relationships><Relationship Type="{ROOT_3MF}" Target="/3D/root.model"/></Relationships>'
    )
    models = {f"3D/{name}.model": model for name, model in {"root": root, **others}.items()}
    return zipped((extra or {}) | {"_rels/.rels": relationships, **models})


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def rezipped(content, old, new):
    """An archive with `old` replaced in each of its members."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return zipped({name: archive.read(name).replace(old, new) for name in archive.namelist()})


def patched(content, position, layout, value):
    changed = bytearray(content)
    struct.pack_into(layout, changed, position, value)
    return bytes(changed)
