"""One reader for MAT files, v5 to v7.3, that keeps MATLAB's shapes and axis order.

| MATLAB           | Python                                              |
|------------------|-----------------------------------------------------|
| numeric, logical | array of the same shape and class; never squeezed   |
| char             | str, or a list of str for several rows              |
| cell             | object array of the same shape                      |
| struct           | dict; a struct array is an object array of dicts    |
| sparse           | SciPy sparse array                                  |
| objects          | `Opaque`                                            |
"""

import math
import warnings
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import Any, BinaryIO

import h5py
import numpy as np
from scipy import io, sparse

from wmrep.core._checks import Array
from wmrep.core._errors import InputError, MissingDataError, WmrepError
from wmrep.io._matlab.variables import HEADER_SIZE, UNIT_CODECS, byte_order, variables

LAZY_SIZE = 10_000  # elements; smaller arrays are always read at once
_CLASSES = {"double": "f8", "single": "f4", "logical": "?"} | {
    f"{sign}int{bits}": f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


@dataclass(frozen=True)
class Opaque:
    """A value that only MATLAB can read, such as a table, a string or a function handle."""

    kind: str


@dataclass(frozen=True)
class LazyArray:
    """An array in a v7.3 file. Slice it, or pass it to `numpy.asarray`, to read it."""

    path: Path
    location: Any
    shape: tuple[int, ...]
    dtype: np.dtype

    def __getitem__(self, key: Any) -> Array:
        """Read a part, chosen by whole numbers and slices."""
        parts = key if isinstance(key, tuple) else (key,)
        parts += (slice(None),) * (len(self.shape) - len(parts))
        stored_order = tuple(reversed(parts))  # HDF5 holds MATLAB's axes last to first
        try:
            with h5py.File(self.path, "r") as file:
                return _numeric(np.asarray(file[self.location][stored_order]), self.dtype)
        except OSError as error:
            raise _unreadable(self.path, error) from None

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        return np.asarray(self[()], dtype=dtype)


def _unreadable(path: Path, error: Exception) -> InputError:
    return InputError(
        f"{path} is not a readable MAT file ({type(error).__name__}: {error}). It may be cut "
        "short or damaged: get it again, or save it in MATLAB with -v7.3."
    )


def _numeric(stored: Array, dtype: np.dtype) -> Array:
    if stored.dtype.names:
        stored = stored[["real", "imag"]].astype("f8,f8").view("c16")
    return stored.T.astype(dtype, copy=False)


def _objects(items: list[Any], shape: tuple[int, ...]) -> Array:
    return np.fromiter(items, dtype=object, count=len(items)).reshape(shape)


def _text(codes: Array) -> str | list[str]:
    """Return the rows of a char array, given as numbers. Two UTF-16 units may be one character."""
    if not codes.size:
        return ""
    if codes.ndim != 2:
        codes = np.moveaxis(codes, 1, -1).reshape(-1, codes.shape[1], order="F")
    rows = ["".join(map(chr, row)).rstrip("\0") for row in codes.tolist()]
    rows = [row.encode("utf-16", "surrogatepass").decode("utf-16", "replace") for row in rows]
    return rows[0] if len(rows) == 1 else [row.rstrip() for row in rows]


def _sparse(node: Any, kind: str) -> Any:
    shape = (int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1)
    element = np.dtype(_CLASSES.get(kind, "f8"))
    if "data" not in node:
        return sparse.csc_array(shape, dtype=element)
    values = _numeric(node["data"][()], _element_type(node["data"], element))
    return sparse.csc_array((values, node["ir"][()], node["jc"][()]), shape)


def _element_type(node: Any, real: np.dtype) -> np.dtype:
    has_two_parts = bool(node.dtype.names)  # a real and an imaginary one
    return np.result_type(real, np.complex64) if has_two_parts else real


@dataclass(frozen=True)
class _Hdf5Reader:
    path: Path
    lazy: bool
    skip: Collection[str]

    def cells(self, references: Any) -> Array:
        table = references[()].T
        file = references.file
        return _objects([self.value(file[ref]) for ref in table.flat], table.shape)

    def struct(self, group: Any) -> Any:
        fields = {name: node for name, node in group.items() if name not in self.skip}
        if any(isinstance(name, bytes) for name in fields):
            raise ValueError("a field's name is no text")
        if not fields or any("MATLAB_class" in node.attrs for node in fields.values()):
            return {name: self.value(node) for name, node in fields.items()}
        columns = {name: self.cells(node) for name, node in fields.items()}
        shape = next(iter(columns.values())).shape
        if any(column.size != math.prod(shape) for column in columns.values()):
            raise ValueError("the fields of a struct array differ in size")
        structs = []
        for place in range(math.prod(shape)):
            structs.append({name: column.flat[place] for name, column in columns.items()})
        return structs[0] if len(structs) == 1 else _objects(structs, shape)

    def value(self, node: Any) -> Any:
        kind = node.attrs.get("MATLAB_class", b"unknown")
        kind = kind.decode() if isinstance(kind, bytes) else str(kind)
        if "MATLAB_sparse" in node.attrs:
            return _sparse(node, kind)
        if isinstance(node, h5py.Group):
            return self.struct(node) if kind == "struct" else Opaque(kind)
        if node.external or node.is_virtual:  # its values would come from other files
            return Opaque("external")
        if node.attrs.get("MATLAB_empty"):
            shape = tuple(map(int, node[()].flat))
            if math.prod(shape) > 10**6:
                raise ValueError("an empty array has a size")
            if kind in ("cell", "struct"):  # structs without fields count as empty too
                return _objects([{} for _ in range(math.prod(shape))], shape)
            return "" if kind == "char" else np.empty(shape, _CLASSES.get(kind, "f8"))
        if kind == "cell":
            return self.cells(node)
        if kind == "char":
            return _text(np.atleast_2d(node[()].T))
        if kind not in _CLASSES:
            return Opaque(kind)
        element = _element_type(node, np.dtype(_CLASSES[kind]))
        if self.lazy and node.size > LAZY_SIZE:
            return LazyArray(self.path, node.ref, tuple(reversed(node.shape)), element)
        return _numeric(node[()], element)


def _object_class(value: Any) -> str:
    if isinstance(value, io.matlab.MatlabFunction):
        return "function_handle"
    for field in ("s2", "_Class"):  # SciPy's versions name it differently
        if isinstance(value, io.matlab.MatlabOpaque) and field in value.dtype.names:
            name = value[field].flat[0]
            return name.decode() if isinstance(name, bytes) else str(name)
    return getattr(value, "classname", "object")


def _classic(value: Any, stored: Any, skip: Collection[str]) -> Any:
    """Convert what SciPy read. `stored` is the same value with its imaginary parts."""
    if sparse.issparse(value):
        return sparse.csc_array(value)
    if type(value) is not np.ndarray:
        return {} if value is None else Opaque(_object_class(value))
    if value.dtype.names:
        structs = [
            {n: _classic(one[n], other[n], skip) for n in value.dtype.names if n not in skip}
            for one, other in zip(value.flat, stored.flat, strict=True)
        ]
        return structs[0] if len(structs) == 1 else _objects(structs, value.shape)
    if value.dtype == object:
        pairs = zip(value.flat, stored.flat, strict=True)
        return _objects([_classic(one, other, skip) for one, other in pairs], value.shape)
    if value.dtype.kind == "U":
        return _text(value.view("u4"))
    return stored if stored.dtype.kind == "c" else value


def _read_with_scipy(file: BinaryIO, order: str, skip: Collection[str]) -> dict[str, Any]:
    options = {"chars_as_strings": False, "uint16_codec": UNIT_CODECS[order]}
    # mat_dtype restores doubles that MATLAB stored as small integers, but drops imaginary parts.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        typed = stored = io.loadmat(file, mat_dtype=True, **options)
        if any(warning.category is np.exceptions.ComplexWarning for warning in caught):
            stored = io.loadmat(file, **options)
    names = [name for name in typed if not name.startswith("__") and name not in skip]
    for name in names:
        if isinstance(typed[name], str):  # how SciPy reports a variable that it could not read
            raise ValueError(typed[name])
    return {name: _classic(typed[name], stored[name], skip) for name in names}


def _read_classic(path: Path, skip: Collection[str]) -> dict[str, Any]:
    with open(path, "rb") as file:
        order = byte_order(file.read(HEADER_SIZE))
        found = {}
        for variable in variables(file):
            if variable.name in skip:
                continue
            if variable.object_class:
                found[variable.name] = Opaque(variable.object_class)
            else:
                found |= _read_with_scipy(BytesIO(variable.file), order, skip)
        return found


def read_mat(path: Path | str, *, lazy: bool = False, skip: Collection[str] = ()) -> dict[str, Any]:
    """Return a MAT file's variables by name.

    With `lazy`, the large arrays of a v7.3 file stay on disk as `LazyArray`s; older versions
    can only be read whole. Variables and fields named in `skip` are left out.
    """
    path = Path(path)
    if not path.is_file():
        raise MissingDataError(f"There is no file {path}. Check the path.")
    try:
        if not h5py.is_hdf5(path):
            return _read_classic(path, skip)
        with h5py.File(path, "r") as file:
            reader = _Hdf5Reader(path, lazy, skip)
            names = [name for name in file if not name.startswith("#") and name not in skip]
            return {name: reader.value(file[name]) for name in names}
    except (WmrepError, PermissionError):
        raise
    except Exception as error:  # damaged input makes both libraries raise almost anything
        raise _unreadable(path, error) from None


def lookup(variables: Mapping[str, Any], dotted: str) -> Any:
    """Return the field "a.b.c", or None. A field of a struct array comes as an object array."""
    value: Any = variables
    for name in dotted.split("."):
        if isinstance(value, Mapping):
            value = value.get(name)
        elif _is_struct_array(value) and name in value.flat[0]:
            value = _objects([struct.get(name) for struct in value.flat], value.shape)
        else:
            return None
    return value


def _is_struct_array(value: Any) -> bool:
    is_cell = isinstance(value, np.ndarray) and value.dtype == object and value.size > 0
    return is_cell and all(isinstance(item, dict) for item in value.flat)


def walk(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield every variable and field with its dotted name, structs before their fields."""
    for name, value in variables.items():
        yield prefix + name, value
        if isinstance(value, dict):
            yield from walk(value, f"{prefix}{name}.")


def strings(value: Any) -> list[str]:
    """Return the labels in a cell array or a char matrix; nothing if it holds anything else."""
    items = [value] if isinstance(value, str) else list(np.ravel(value))
    return [str(item).strip() for item in items] if all(isinstance(i, str) for i in items) else []


def struct_list(value: Any) -> list[dict[str, Any]]:
    """Return the structs of a struct, a struct array or a cell of structs; nothing otherwise."""
    if isinstance(value, dict):
        return [value]
    return list(value.ravel(order="F")) if _is_struct_array(value) else []


def plain_value(value: Any) -> Any:
    """Return a field as one number or text, with spaces between several; None if it is neither."""
    if isinstance(value, str):
        return value.strip() or None
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, bool):
        return int(value)  # as MATLAB shows it
    if isinstance(value, int | float):
        return value
    if not isinstance(value, np.ndarray | list):
        return None
    items = [plain_value(item) for item in (value if isinstance(value, list) else value.flat)]
    if len(items) == 1:
        return items[0]
    return " ".join(str(item).removesuffix(".0") for item in items if item is not None) or None


def _summary(value: Any) -> str:
    if isinstance(value, Opaque):
        return f"{value.kind} (only MATLAB reads this; save it as a struct or an array)"
    if not hasattr(value, "shape"):
        return f"text {value!r}"[:80]
    shape = " x ".join(map(str, value.shape))
    if _is_struct_array(value):
        return f"{shape} structs with {', '.join(value.flat[0])}"
    if value.dtype == object:
        if value.size == 0:
            return f"{shape} cells"
        return f"{shape} cells, the first {_summary(value.flat[0])}"
    if shape == "1 x 1" and isinstance(value, np.ndarray):
        return f"{value.item()}"
    return f"{shape} {value.dtype}"


def describe(variables: Mapping[str, Any]) -> list[str]:
    """Return a line with the name, shape and class of each variable and field."""
    return [f"{name}: {_summary(v)}" for name, v in walk(variables) if not isinstance(v, dict)]
