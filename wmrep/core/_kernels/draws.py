"""NumPy's own random numbers in single precision, drawn several times as fast.

Most of a simulated person is noise. NumPy calls its bit generator anew for each number, and guesses
wrongly at every other sign. These loops give the same numbers from the same stream, and leave the
generator where NumPy would. So they take NumPy's steps: the bit generator that its manual calls
PCG XSL RR 128/64, and the ziggurat method as NumPy and Numba have it.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from wmrep.core._checks import Array
from wmrep.core._kernels.compiled import compiled, twin
from wmrep.core._kernels.simd import intrinsic

MULTIPLIER = 0x2360ED051FC65DA44385DF649FCCF645  # of PCG64's 128-bit state
TAIL = 3.6541528853610088  # where the lowest of the ziggurat's 256 layers ends
# The state's high and low half, those of its increment, whether 32 bits are left over, and those.
State = tuple[Any, Any, Any, Any, Any, Any]

_inner = compiled(_nrt=False, forceinline=True)  # these allocate nothing


def _ziggurat() -> tuple[Array, Array, Array]:
    """Cover exp(-x^2 / 2) with layers of equal area. Layer 0 is the lowest, and 1 the highest.

    Return the width of a step of 23 bits in each, the steps that lie wholly under the curve, and
    the curve's height at each layer's edge.
    """
    height = math.exp(-(TAIL**2) / 2)
    area = TAIL * height + math.sqrt(math.pi / 2) * math.erfc(TAIL / math.sqrt(2))
    edges = np.full(256, TAIL)
    for k in range(254, 0, -1):
        edges[k] = math.sqrt(
            -2 * math.log(area / edges[k + 1] + math.exp(-(edges[k + 1] ** 2) / 2))
        )
    edges[0] = area / height
    inside = np.round(2**23 * np.r_[TAIL, 0, edges[1:-1]] / edges)
    heights = np.exp(-(np.r_[0, edges[1:]] ** 2) / 2)
    return (edges / 2**23).astype(np.float32), inside.astype(np.int64), heights.astype(np.float32)


_WIDTHS, _INSIDE, _HEIGHTS = _ziggurat()
_SIGNED_WIDTHS = np.r_[_WIDTHS, -_WIDTHS]  # a ninth bit picks the sign, without a branch


@intrinsic
def _stepped(typing: Any, high: Any, low: Any, high_increment: Any, low_increment: Any) -> Any:
    """Return the halves of state x `MULTIPLIER` + increment. Numba has no integer of 128 bits."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide = ir.IntType(128)
        state, increment = (
            builder.or_(builder.shl(builder.zext(a, wide), wide(64)), builder.zext(b, wide))
            for a, b in (args[:2], args[2:])
        )
        state = builder.add(builder.mul(state, wide(MULTIPLIER)), increment)
        halves = [builder.trunc(x, ir.IntType(64)) for x in (builder.lshr(state, wide(64)), state)]
        return context.make_tuple(builder, signature.return_type, halves)

    return types.UniTuple(types.uint64, 2)(*[types.uint64] * 4), generate


@_inner
def _next_bits(state: State) -> tuple[np.int64, State]:
    """Return 32 random bits. Each step of the generator gives twice as many."""
    high, low, high_increment, low_increment, has_spare, spare = state
    if has_spare:
        return np.int64(spare), (high, low, high_increment, low_increment, np.uint64(0), spare)
    high, low = _stepped(high, low, high_increment, low_increment)
    mixed, turn = high ^ low, high >> np.uint64(58)
    bits = (mixed >> turn) | (mixed << (-turn & np.uint64(63)))
    state = high, low, high_increment, low_increment, np.uint64(1), bits >> np.uint64(32)
    return np.int64(bits & np.uint64(0xFFFFFFFF)), state


@_inner
def _next_uniform(state: State) -> tuple[np.float32, State]:
    bits, state = _next_bits(state)
    return np.float32(bits >> 8) * np.float32(2.0**-24), state


@compiled(_nrt=False)
def _add_uniform(state: State, out: Array, width: np.float32) -> State:
    for k in range(len(out)):
        u, state = _next_uniform(state)
        out[k] += (u - np.float32(0.5)) * width
    return state


@compiled(_nrt=False)
def _fill_normal(state: State, out: Array) -> State:
    for k in range(len(out)):
        while True:
            bits, state = _next_bits(state)
            layer, steps = bits & 0xFF, bits >> 9
            x = np.float32(steps) * _SIGNED_WIDTHS[bits & 0x1FF]
            if steps < _INSIDE[layer]:  # 99 times in 100
                break
            u, state = _next_uniform(state)
            if layer:  # the point lies near the curve, and counts if it is below
                height = (_HEIGHTS[layer - 1] - _HEIGHTS[layer]) * u + _HEIGHTS[layer]
                if height < math.exp(-0.5 * x * x):
                    break
                continue
            while True:  # it lies in the tail, which is drawn from an exponential
                beyond = np.float32(-1 / TAIL) * math.log1p(-u)
                u, state = _next_uniform(state)
                if np.float32(-2) * math.log1p(-u) > beyond * beyond:
                    break
                u, state = _next_uniform(state)
            x = np.float32(TAIL) + beyond
            x = -x if steps & 0x100 else x
            break
        out[k] = x
    return state


def _draw(loop: Callable[..., State], rng: np.random.Generator, *arguments: Any) -> None:
    """Take the state out of `rng`, run a loop from it, and put it back."""
    with rng.bit_generator.lock:
        whole = dict(rng.bit_generator.state)
        counter, increment = whole["state"]["state"], whole["state"]["inc"]
        parts = *divmod(counter, 2**64), *divmod(increment, 2**64)
        state = tuple(map(np.uint64, (*parts, whole["has_uint32"], whole["uinteger"])))
        high, low, _, _, whole["has_uint32"], whole["uinteger"] = loop(state, *arguments)
        rng.bit_generator.state = whole | {"state": {"state": high << 64 | low, "inc": increment}}


def plain_add_uniform(rng: np.random.Generator, signal: Array, width: float) -> None:
    """Ask NumPy for each number."""
    signal += (rng.random(signal.shape, dtype=np.float32) - np.float32(0.5)) * np.float32(width)


@twin(plain_add_uniform)
def add_uniform(rng: np.random.Generator, signal: Array, width: float) -> None:
    """Add noise to `signal` that is uniform around 0. Its variance is `width`^2 / 12."""
    if type(rng.bit_generator) is np.random.PCG64 and signal.flags.c_contiguous:
        _draw(_add_uniform, rng, signal.reshape(-1), np.float32(width))
    else:
        plain_add_uniform(rng, signal, width)


def plain_normal(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """Ask NumPy for each number."""
    return rng.standard_normal(shape, dtype=np.float32)


@twin(plain_normal)
def normal(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """Return standard normal numbers, in single precision."""
    if type(rng.bit_generator) is not np.random.PCG64:
        return plain_normal(rng, shape)
    values = np.empty(shape, np.float32)
    _draw(_fill_normal, rng, values.reshape(-1))
    return values


def plain_accumulate(rows: Array) -> None:
    """Overwrite rows x times with its running sum over time."""
    np.cumsum(rows, axis=1, out=rows)


@twin(plain_accumulate)
@compiled(_nrt=False)
def accumulate(rows: Array) -> None:
    """Turn steps, as rows x times in single precision, into a walk."""
    for row in range(rows.shape[0]):
        total = np.float32(0)
        for time in range(rows.shape[1]):
            total += rows[row, time]
            rows[row, time] = total
