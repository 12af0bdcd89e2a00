"""The step that both Morlet transforms repeat for each frequency: weight a spectrum and invert it.

SciPy's transform uses only the narrowest vector registers. This one takes `WIDTH` signals at once,
in the stages of Cooley and Tukey, and with the weighting is about twice as fast. The twin
uses SciPy's, and also takes over for long signals and for lengths with a large prime factor.
"""

from functools import cached_property, lru_cache
from math import ceil, prod
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import overload
from scipy import fft

from wmrep.core._checks import Array
from wmrep.core._errors import InputError
from wmrep.core._kernels.compiled import compiled, twin
from wmrep.core._kernels.simd import WIDTH, load, splat, splat_single, store

LONGEST = 2**13  # beyond this length, `WIDTH` signals no longer fit the processor's cache
RADICES = (4, 2, 3, 5)  # the factors of a length that have a stage; fours are the cheapest


def fast_length(needed: int) -> int:
    """Return a length of at least `needed` samples whose transform is quick."""
    return 64 * fft.next_fast_len(ceil(needed / 64), real=True)


class _Terms(NamedTuple):
    """Place k is the sum of the terms from `starts[k]` to before `starts[k + 1]`."""

    low: int  # the first bin of the spectrum that is used
    high: int  # and the one past the last
    starts: Array
    sources: Array  # each term's bin, counted from `low`
    gain: Array
    signs: Array  # of each term's imaginary part


class WeightedInverse:
    """The sum over `bins` of spectrum x gain x exp(2 pi i bin sample / length), for any spectrum.

    Parameters
    ----------
    n_fft : int
        The length of the forward transform.
    bins : array of int
        The bins to use, from 0 to below `n_fft`. Those past the middle mirror the earlier ones.
    gain : complex array, bins
        The factor for each of them. Its precision is that of the result.
    length : int
        The length of the inverse transform. With `n_fft / n`, it gives every n-th sample.
    samples : array of int
        The samples to return, from 0 to below `length`.
    """

    def __init__(self, n_fft: int, bins: Array, gain: Array, length: int, samples: Array) -> None:
        # The kernel checks no index.
        if not 0 <= bins.min() <= bins.max() < n_fft or gain.shape != bins.shape:
            raise InputError(f"bins must lie from 0 to {n_fft - 1}, with one gain for each.")
        if not 0 <= samples.min() <= samples.max() < length:
            raise InputError(f"samples must lie from 0 to {length - 1}.")
        self.n_fft, self.bins, self.gain, self.length = n_fft, bins, gain, length
        self.samples = samples.astype(np.intp)
        self.mirrored = bins > n_fft // 2
        self.sources = np.where(self.mirrored, n_fft - bins, bins)

    def __call__(self, spectrum: Array, out: Array | None = None) -> Array:
        """Return ... x samples, from the `rfft` of real signals as ... x bins.

        The spectrum may end after the last bin that is used. An earlier result, given as `out`,
        is written over if it fits. That spares the cache.
        """
        if not self.sources.max() < spectrum.shape[-1] <= self.n_fft // 2 + 1:
            raise InputError(f"spectrum must be an rfft of length {self.n_fft}, with bins last.")
        shape = (*spectrum.shape[:-1], len(self.samples))
        rows = np.ascontiguousarray(spectrum.reshape(-1, spectrum.shape[-1]), self.gain.dtype)
        if out is not None:
            out = out.reshape(len(rows), -1) if out.shape == shape else None
        return self._inverse(rows, out).reshape(shape)

    def plain_inverse(self, rows: Array, out: Array | None) -> Array:
        """Return `ifft(fft(x) * gain)` at the kept samples, where `rows` is `rfft(x)`."""
        spectrum = rows[:, self.sources]
        # The spectrum of a real signal has a second half that mirrors the first.
        spectrum[:, self.mirrored] = spectrum[:, self.mirrored].conj()
        product = spectrum * self.gain
        # Adding up the bins that lie `length` apart leaves every n-th sample of the inverse.
        folded = np.zeros((len(rows), self.length), rows.dtype)
        laps, places = np.divmod(self.bins, self.length)
        for lap in np.unique(laps):
            folded[:, places[laps == lap]] += product[:, laps == lap]
        return fft.ifft(folded, norm="forward", overwrite_x=True)[:, self.samples]

    @twin(plain_inverse)
    def _inverse(self, rows: Array, out: Array | None) -> Array:
        has_stages = self.length <= LONGEST and prod(_radices(self.length)) == self.length
        if not has_stages or rows.dtype not in (np.complex64, np.complex128):
            return self.plain_inverse(rows, out)
        if out is None or out.dtype != rows.dtype:
            out = np.empty((len(rows), len(self.samples)), rows.dtype)
        radices = np.array(_radices(self.length), np.intp)
        _invert(rows, self._terms, radices, _roots(self.length, rows.dtype), self.samples, out)
        return out

    @cached_property
    def _terms(self) -> _Terms:
        # Before the first stage, a bin stands at the place whose digits are its own, reversed.
        digits = _radices(self.length)[::-1]
        reversed_digits = np.arange(self.length).reshape(digits).transpose().ravel()
        places = reversed_digits[self.bins % self.length]
        order = np.argsort(places, kind="stable")
        # A mirrored bin is a conjugate, and conj(x) gain = conj(x conj(gain)).
        gain = np.where(self.mirrored, self.gain.conj(), self.gain)
        signs = np.where(self.mirrored, -1, 1).astype(gain.real.dtype)
        starts = np.searchsorted(places[order], np.arange(self.length + 1))
        low, high = int(self.sources.min()), int(self.sources.max()) + 1
        return _Terms(low, high, starts, self.sources[order] - low, gain[order], signs[order])


@lru_cache
def _radices(length: int) -> tuple[int, ...]:
    """Return the factors of `length` that are among `RADICES`, one for each stage."""
    radices = []
    for radix in RADICES:
        while length % radix == 0:
            radices.append(radix)
            length //= radix
    return tuple(radices)


@lru_cache
def _roots(length: int, kind: np.dtype) -> Array:
    return np.exp(2j * np.pi * np.arange(length) / length).astype(kind)


def _repeated(value: Any) -> Any:
    """Repeat a number in every lane, in its own precision. Only kernels can call this."""
    raise NotImplementedError


@overload(_repeated)
def _by_precision(value: Any) -> Any:
    repeat = splat_single if value == types.float32 else splat

    def repeated(value: Any) -> Any:
        return repeat(value)

    return repeated


_inner = compiled(_nrt=False, forceinline=True)  # these allocate nothing


@_inner
def _turned(work: Array, place: int, factor: complex) -> tuple[Any, Any]:
    """Return the real and the imaginary parts of `work[place] * factor`."""
    real, imaginary = load(work, 2 * place), load(work, 2 * place + 1)
    cos, sin = _repeated(factor.real), _repeated(factor.imag)
    return real * cos - imaginary * sin, real * sin + imaginary * cos


@_inner
def _put(work: Array, place: int, real: Any, imaginary: Any) -> None:
    store(work, 2 * place, real)
    store(work, 2 * place + 1, imaginary)


@_inner
def _put_mirrored(work: Array, place: int, mirror: int, even: Any, odd: Any) -> None:
    """Write even + i odd at `place` and even - i odd at `mirror`; each is (real, imaginary)."""
    _put(work, place, even[0] - odd[1], even[1] + odd[0])
    _put(work, mirror, even[0] + odd[1], even[1] - odd[0])


@_inner
def _join(work: Array, radix: int, part: int, roots: Array) -> None:
    """Join every `radix` transforms of length `part` into one.

    Each is turned by its root of unity. Their sums then share products, since the turns by
    1 / `radix` of a circle come in mirror images.
    """
    step = len(roots) // (radix * part)
    once, twice = roots[part * step], roots[2 * part * step % len(roots)]
    cos, sin = _repeated(once.real), _repeated(once.imag)
    cos2, sin2 = _repeated(twice.real), _repeated(twice.imag)
    for start in range(0, len(roots), radix * part):
        for k in range(part):
            at = start + k
            ar, ai = load(work, 2 * at), load(work, 2 * at + 1)
            br, bi = _turned(work, at + part, roots[np.uint64(k * step)])
            if radix == 2:
                _put(work, at, ar + br, ai + bi)
                _put(work, at + part, ar - br, ai - bi)
                continue
            cr, ci = _turned(work, at + 2 * part, roots[np.uint64(2 * k * step)])
            if radix == 3:
                _put(work, at, ar + (br + cr), ai + (bi + ci))
                even = ar + cos * (br + cr), ai + cos * (bi + ci)
                _put_mirrored(
                    work, at + part, at + 2 * part, even, (sin * (br - cr), sin * (bi - ci))
                )
                continue
            dr, di = _turned(work, at + 3 * part, roots[np.uint64(3 * k * step)])
            if radix == 4:
                _put(work, at, (ar + cr) + (br + dr), (ai + ci) + (bi + di))
                _put(work, at + 2 * part, (ar + cr) - (br + dr), (ai + ci) - (bi + di))
                _put_mirrored(
                    work, at + part, at + 3 * part, (ar - cr, ai - ci), (br - dr, bi - di)
                )
                continue
            er, ei = _turned(work, at + 4 * part, roots[np.uint64(4 * k * step)])
            br, bi, er, ei = br + er, bi + ei, br - er, bi - ei
            cr, ci, dr, di = cr + dr, ci + di, cr - dr, ci - di
            _put(work, at, ar + br + cr, ai + bi + ci)
            even = ar + cos * br + cos2 * cr, ai + cos * bi + cos2 * ci
            odd = sin * er + sin2 * dr, sin * ei + sin2 * di
            _put_mirrored(work, at + part, at + 4 * part, even, odd)
            even = ar + cos2 * br + cos * cr, ai + cos2 * bi + cos * ci
            odd = sin2 * er - sin * dr, sin2 * ei - sin * di
            _put_mirrored(work, at + 2 * part, at + 3 * part, even, odd)


@compiled()
def _invert(
    rows: Array, terms: _Terms, radices: Array, roots: Array, samples: Array, result: Array
) -> None:
    """Fill rows x samples. The work arrays are places x (real, imaginary) x signals."""
    low, high, starts, sources, gain, signs = terms
    band = np.zeros((high - low, 2, WIDTH), signs.dtype)
    work = np.zeros((len(roots), 2, WIDTH), signs.dtype)
    zero = load(work, 0)
    last = len(rows) - 1  # lanes that are left over repeat this row
    for first in range(0, len(rows), WIDTH):
        for k in range(high - low):
            for lane in range(WIDTH):
                value = rows[np.uint64(min(first + lane, last)), np.uint64(low + k)]
                band[k, 0, lane], band[k, 1, lane] = value.real, value.imag
        for place in range(len(roots)):
            real = imaginary = zero
            for k in range(np.uint64(starts[place]), np.uint64(starts[place + 1])):
                term = _turned(band, sources[k], gain[k])
                real, imaginary = real + term[0], imaginary + _repeated(signs[k]) * term[1]
            _put(work, place, real, imaginary)
        part = 1
        for radix in radices:
            _join(work, radix, part, roots)
            part *= radix
        for k in range(len(samples)):
            at = np.uint64(samples[k])
            for lane in range(WIDTH):
                value = complex(work[at, 0, lane], work[at, 1, lane])
                result[np.uint64(min(first + lane, last)), k] = value
