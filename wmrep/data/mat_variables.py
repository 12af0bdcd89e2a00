"""A MAT file before v7.3, taken apart into its variables for the cases that SciPy misreads.

SciPy 1.17 loses the names of tables, strings and other objects. It also joins the two UTF-16 units
of a character beyond U+FFFF, such as an emoji, and then has too few to fill the array.
"""

import codecs
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

HEADER_SIZE = 128
# The format's numbers for the types of data elements, and for the classes of arrays.
UINT16, MATRIX, COMPRESSED, UTF16 = 4, 14, 15, 17
FUNCTION, OPAQUE = 16, 17
# Codecs that make one character of each 16-bit unit, as MATLAB counts them, by byte order.
UNIT_CODECS = {"<": "wmrep_units_le", ">": "wmrep_units_be"}


def _find_codec(name: str) -> codecs.CodecInfo | None:
    if name not in UNIT_CODECS.values():
        return None
    is_little = name == UNIT_CODECS["<"]

    def decode(data: bytes, errors: str = "strict") -> tuple[str, int]:
        units = np.frombuffer(data, "<u2" if is_little else ">u2")
        return "".join(map(chr, units.tolist())), units.nbytes

    encode = codecs.getencoder("utf-16-le" if is_little else "utf-16-be")
    return codecs.CodecInfo(encode, decode, name=name)  # type: ignore[arg-type]


codecs.register(_find_codec)


@dataclass(frozen=True)
class Variable:
    """One variable: the class of an object, or else a MAT file that holds it alone."""

    name: str
    object_class: str = ""
    file: bytes = b""


def byte_order(header: bytes) -> str:
    """Return "<" or ">", as the file's first 128 bytes state it."""
    if header[126:] not in (b"IM", b"MI"):
        raise ValueError("it lacks the header of version 5 or later")
    return "<" if header[126:] == b"IM" else ">"


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview, memoryview]]:
    """Yield the type, the tag and the content of each data element in `data`."""
    while len(data):
        kind, size = struct.unpack_from(f"{order}II", data)
        start = 8
        if kind >= 2**16:  # a small element packs its size and content into the tag
            size, kind = divmod(kind, 2**16)
            start = 4
        yield kind, data[:4], data[start : start + size]
        data = data[(start + size + 7) // 8 * 8 :]


def _retag_text(data: memoryview, order: str) -> None:
    """Mark UTF-16 text as plain 16-bit units, for which SciPy lets us choose the codec."""
    for kind, tag, content in _elements(data, order):
        if kind == MATRIX:
            _retag_text(content, order)
        elif kind == UTF16:
            (word,) = struct.unpack(f"{order}I", tag)
            tag[:] = struct.pack(f"{order}I", word - UTF16 + UINT16)


def variables(file: BinaryIO) -> Iterator[Variable]:
    """Yield the variables of an open file. Read a `Variable.file` with one of `UNIT_CODECS`."""
    file.seek(0)
    header = file.read(HEADER_SIZE)
    order = byte_order(header)
    while tag := file.read(8):
        kind, size = struct.unpack(f"{order}II", tag)
        stored = file.read(size)
        if len(stored) < size:
            raise ValueError("its last variable is incomplete")
        matrix = memoryview(
            bytearray(zlib.decompress(stored) if kind == COMPRESSED else tag + stored)
        )
        flags, *parts = [content for _, _, content in _elements(matrix[8:], order)]
        array_class = struct.unpack_from(f"{order}I", flags)[0] % 256
        if array_class == OPAQUE:  # its parts are the name, the type system and the class
            yield Variable(str(parts[0], "utf-8"), str(parts[2], "utf-8"))
        elif array_class == FUNCTION:  # the parts of any other begin with the shape and the name
            yield Variable(str(parts[1], "utf-8"), "function_handle")
        elif len(parts[1]):  # a last variable without a name holds the objects' contents
            _retag_text(matrix, order)
            yield Variable(str(parts[1], "utf-8"), file=header + matrix)
