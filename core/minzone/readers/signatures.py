"""Files that would be taken for what they are not: formats without a reader, and wrong suffixes."""

from pathlib import Path

from minzone.errors import ReadError

_SIGNATURE_BYTES = 32
_SUFFIXES_OF = {
    (b"ply\nformat binary", b"ply\r\nformat binary"): ("ply",),
    (b"glTF",): ("glb",),
    (b"# .PCD",): ("pcd",),
    (b"\x93NUMPY",): ("npy",),
    (b"ASTM-E57",): ("e57",),
    (b"LASF",): ("las", "laz"),
    (b"PK\x03\x04",): ("3mf", "xlsx"),
}
_FOREIGN_CONTENT = {
    (b"PK\x03\x04",): "a zip archive; unpack it, or give it the suffix .3mf or .xlsx if it is one of those",
    (b"\x1f\x8b",): "compressed; unpack it, or add .gz to its name",
    (b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!", b"\x28\xb5\x2f\xfd"): "compressed; unpack it",
    (b"\xd0\xcf\x11\xe0",): "an old or encrypted Office file; save it as plain XLSX or as CSV",
    (b"%PDF", b"\x89PNG", b"\xff\xd8\xff"): "a document or a picture, not geometry",
}
_UNREAD_SUFFIXES = {
    ("npz", "mat", "h5", "hdf5", "parquet", "pkl"): "save the points as NPY or CSV",
    ("ods", "xlsb", "xlsm", "numbers"): "save it as XLSX or CSV",
    (
        "fbx",
        "dae",
        "3ds",
        "blend",
        "usd",
        "usdz",
        "wrl",
        "x3d",
        "vtk",
        "vtp",
        "amf",
    ): "export it as PLY or STL",
    ("igs", "iges", "dxf", "dwg", "3dm", "sldprt", "ipt", "catpart", "x_t", "jt"): "export it as STEP or STL",
    ("fls", "rcp", "rcs"): "export it as E57 or PLY",
}


def check_content(path: Path, suffix: str, has_reader: bool) -> None:
    """Refuse a file that is known to be of another format than the one it would be read as."""
    if has_reader and not any(suffix in suffixes for suffixes in _SUFFIXES_OF.values()):
        return  # a third party's format may be built on any of these
    for suffixes, advice in _UNREAD_SUFFIXES.items():
        if suffix in suffixes:
            raise ReadError(f".{suffix} files are not supported; {advice}")
    with path.open("rb") as stream:
        start = stream.read(_SIGNATURE_BYTES)
    fitting = next((suffixes for marks, suffixes in _SUFFIXES_OF.items() if start.startswith(marks)), ())
    if suffix in fitting:
        return
    for marks, description in _FOREIGN_CONTENT.items():
        if start.startswith(marks):
            raise ReadError(f"the content is {description}")
    if fitting:
        raise ReadError(f"the content is {fitting[0].upper()}; it needs the suffix .{fitting[0]}")
