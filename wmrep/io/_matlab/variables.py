"""A MAT file before v7.3, taken apart into variables that are safe for SciPy to read.

SciPy 1.17 trusts a file's types and counts, so one damaged byte can crash Python. It loses the
names of tables, strings and other objects. It also joins the two UTF-16 units of a character
beyond U+FFFF, such as an emoji, and then has too few to fill the array.
"""

import codecs
import math
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from io import BytesIO
from typing import BinaryIO

import numpy as np

HEADER_SIZE = 128
# The format's numbers for the types of data elements, and for the classes of arrays.
UINT16, MATRIX, COMPRESSED, UTF16 = 4, 14, 15, 17
_VALUE_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE = 1, 2, 3, 4, 5
FUNCTION, OPAQUE = 16, 17
_COMPLEX = 0x800  # among an array's flags
_PIECE = 2**20  # bytes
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


@dataclass
class _Walk:
    """A pass over a variable's data elements, in the order in which SciPy will read them."""

    data: memoryview
    order: str
    position: int = HEADER_SIZE

    def values(self) -> memoryview:
        """Pass an element of numbers or text, and return its content."""
        tag = self.position
        word, size = struct.unpack_from(f"{self.order}II", self.data, tag)
        kind, start = word % 2**16, tag + 8
        if word >= 2**16:  # a small element packs its size and content into the tag
            size, start = word // 2**16, tag + 4
        if kind not in _VALUE_TYPES or start + size > len(self.data):
            raise ValueError("an array's values are incomplete or of no known type")
        if kind == UTF16:  # for plain 16-bit units, SciPy lets us choose the codec
            struct.pack_into(f"{self.order}I", self.data, tag, word - UTF16 + UINT16)
        self.position = (start + size + 7) // 8 * 8
        return self.data[start : start + size]

    def numbers(self) -> tuple[int, ...]:
        """Pass an element of counts, and return them."""
        content = self.values()
        return struct.unpack(f"{self.order}{len(content) // 4}I", content)

    def array(self) -> tuple[bytes, bytes]:
        """Pass an array and all within it. Return its name, and its class if it is an object."""
        kind, size = struct.unpack_from(f"{self.order}II", self.data, self.position)
        if kind != MATRIX:
            raise ValueError("an array is missing")
        if not size:
            self.position += 8
            return b"", b""
        (flags,) = struct.unpack_from(f"{self.order}I", self.data, self.position + 16)
        self.position += 24
        array_class = flags % 256
        if array_class == OPAQUE:
            name, _, object_class = (bytes(self.values()) for _ in range(3))
            self.array()
            return name, object_class
        shape, name = self.numbers(), bytes(self.values())
        n_items = math.prod(shape)
        if array_class != _SPARSE and n_items > max(size, _PIECE):
            raise ValueError("an array has more items than the file has room for")
        if array_class == _OBJECT:
            self.values()  # the name of its class
        if array_class in (_STRUCT, _OBJECT):
            (name_length,) = self.numbers()
            n_items *= len(self.values()) // name_length
        if array_class in (_CELL, _STRUCT, _OBJECT, FUNCTION):
            for _ in range(1 if array_class == FUNCTION else n_items):
                self.array()
        else:
            has_imaginary_part = bool(flags & _COMPLEX) and array_class != _CHAR
            for _ in range((3 if array_class == _SPARSE else 1) + has_imaginary_part):
                self.values()
        return name, b"function_handle" if array_class == FUNCTION else b""


def variables(file: BinaryIO) -> Iterator[Variable]:
    """Yield the variables of an open file. Read a `Variable.file` with one of `UNIT_CODECS`."""
    file.seek(0)
    header = file.read(HEADER_SIZE)
    order = byte_order(header)
    while tag := file.read(8):
        kind, left = struct.unpack(f"{order}II", tag)
        is_packed, alone, unpacker = kind == COMPRESSED, BytesIO(), zlib.decompressobj()
        alone.write(header if is_packed else header + tag)
        while piece := file.read(min(left, _PIECE)):  # in pieces, so that it is held only once
            alone.write(unpacker.decompress(piece) if is_packed else piece)
            left -= len(piece)
        with alone.getbuffer() as data:
            walk = _Walk(data, order)
            name, object_class = (text.decode("latin-1") for text in walk.array())
            if is_packed and (left or walk.position < len(data)):
                raise ValueError("a compressed variable has the wrong length")
        if name:  # a last variable without a name holds the objects' contents
            yield Variable(name, object_class, b"" if object_class else alone.getvalue())
