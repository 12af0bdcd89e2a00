"""The compiled inner loop of the binding network (Barbosa et al. 2021).

Time is in ms, potentials in mV, and conductances in units of the cell's leak conductance.
The cells of a ring are stored excitatory (E) first, then inhibitory (I).
"""

import numpy as np

from wmrep.core._checks import Array
from wmrep.core._kernels.compiled import compiled, twin

N_E, N_I = 2048, 512
N_CELLS = N_E + N_I
VOLTAGE, AMPA, NMDA, NMDA_RISE, GABA, RESOURCE, TRIGGER, READY = range(8)
N_VARIABLES = 8
REST, THRESHOLD, RESET = -70.0, -50.0, -60.0
TAU_E, TAU_I, REFRACTORY_E, REFRACTORY_I = 20.0, 10.0, 2.0, 1.0
BACKGROUND_E, BACKGROUND_I = 0.14, 0.137
_OTHER_RING = np.repeat([0.018, 0.01], [N_E, N_I])  # AMPA from any E cell of the other ring
_FLOOR = 1e-100  # keeps decaying variables out of the subnormal range, where arithmetic is slow
_BLOCK_AT_RESET = float(np.exp(-RESET / 16.129) / 3.57)

# No fast maths: a seed must give the same spikes on any processor.
_compiled = compiled(error_model="numpy")


@_compiled
def unblocked(voltage: float) -> float:
    """Return the share of NMDA channels free of magnesium, 1 / (1 + exp(-V / 16.129) / 3.57).

    A series around the reset stands in for exp, so that the loop over cells is vectorised.
    """
    z = (RESET - voltage) * (0.25 / 16.129)
    root = 1 + z * (1 + z * (1 / 2 + z * (1 / 6 + z * (1 / 24 + z * (1 / 120 + z * (1 / 720))))))
    square = root * root
    return 1 / (1 + _BLOCK_AT_RESET * square * square)


def plain_advance(
    state: Array,
    weights: Array,
    first_step: int,
    dt: float,
    background: Array,
    background_ends: Array,
    stimulus: Array,
    stimulus_rows: Array,
) -> Array:
    """Take forward Euler steps of all cells at once, and deliver each step's spikes.

    The network is chaotic, so this rounds exactly as `advance` does, to give the same spikes.
    """
    v, ampa, nmda, rise, gaba, resource, trigger, ready = state.swapaxes(0, 1)  # rings x cells
    s, y = resource[:, :N_E], trigger[:, :N_E]
    is_e = np.arange(N_CELLS) < N_E
    tau, kick = np.where(is_e, TAU_E, TAU_I), np.where(is_e, BACKGROUND_E, BACKGROUND_I)
    spikes = []
    for step, hits in enumerate(np.split(background, background_ends)[:-1], first_step):
        excitation = ampa + nmda * unblocked(v)
        v += dt / tau * ((REST - v) * (1 + gaba) - excitation * v)
        v[~is_e & (ready > step)] = RESET
        nmda[:] = nmda * (1 - dt / 100) + dt / 2 * rise
        rise[:] = rise * (1 - dt / 2) + _FLOOR
        ampa *= 1 - dt / 2
        gaba *= 1 - dt / 10
        s += dt / 100 * (1 - s) - dt / 2 * y * s
        y[:] = y * (1 - dt / 2) + _FLOOR
        fired = (v > THRESHOLD) & (ready <= step)
        for ring, cell in np.argwhere(fired):
            spikes.append((step, ring, cell))
            if is_e[cell]:
                ampa[ring] += weights[0, cell]
                rise[ring] += s[ring, cell] * weights[1, cell]
                y[ring, cell] += 1
            else:
                gaba[ring] += weights[0, cell]
            v[ring, cell] = RESET
            ready[ring, cell] = step + round((REFRACTORY_E if is_e[cell] else REFRACTORY_I) / dt)
        ampa += fired[::-1, :N_E].sum(axis=1, keepdims=True) * _OTHER_RING
        rings, cells = np.divmod(hits, N_CELLS)
        np.add.at(ampa, (rings, cells), kick[cells])
        for _, ring, row in stimulus[stimulus[:, 0] == step]:
            ampa[ring, : stimulus_rows.shape[1]] += stimulus_rows[row]
    return np.array(spikes, dtype=np.int64).reshape(-1, 3)


@_compiled
def _integrate(cells: Array, start: int, stop: int, tau: float, dt: float) -> None:
    """Take one forward Euler step for the cells from `start` to `stop`."""
    v, a, g = cells[VOLTAGE][start:stop], cells[AMPA][start:stop], cells[GABA][start:stop]
    n, x = cells[NMDA][start:stop], cells[NMDA_RISE][start:stop]
    for i in range(len(v)):
        excitation = a[i] + n[i] * unblocked(v[i])
        v[i] += dt / tau * ((REST - v[i]) * (1 + g[i]) - excitation * v[i])
    for i in range(len(v)):
        n[i] = n[i] * (1 - dt / 100) + dt / 2 * x[i]
        x[i] = x[i] * (1 - dt / 2) + _FLOOR
    for i in range(len(v)):
        a[i] *= 1 - dt / 2
        g[i] *= 1 - dt / 10


@_compiled
def _recover(s: Array, y: Array, dt: float) -> None:
    """Take one step of the presynaptic NMDA resource `s` and its trigger `y`."""
    for i in range(N_E):
        s[i] += dt / 100 * (1 - s[i]) - dt / 2 * y[i] * s[i]
        y[i] = y[i] * (1 - dt / 2) + _FLOOR


@_compiled
def _add(target: Array, row: Array, scale: float) -> None:
    for i in range(len(row)):
        target[i] += scale * row[i]


@_compiled
def _count_above(v: Array) -> int:
    count = 0
    for i in range(len(v)):
        count += v[i] > THRESHOLD
    return count


@_compiled
def _fire(cells: Array, cell: int, step: int, dt: float, weights: Array) -> None:
    """Deliver one spike within its ring, and reset its sender."""
    if cell < N_E:
        _add(cells[AMPA], weights[0, cell], 1.0)
        _add(cells[NMDA_RISE], weights[1, cell], cells[RESOURCE, cell])
        cells[TRIGGER, cell] += 1
    else:
        _add(cells[GABA], weights[0, cell], 1.0)
    cells[VOLTAGE, cell] = RESET
    cells[READY, cell] = step + round((REFRACTORY_E if cell < N_E else REFRACTORY_I) / dt)


@twin(plain_advance)
@_compiled
def advance(
    state: Array,
    weights: Array,
    first_step: int,
    dt: float,
    background: Array,
    background_ends: Array,
    stimulus: Array,
    stimulus_rows: Array,
) -> Array:
    """Move `state` (rings x variables x cells) on, and return spikes x (step, ring, cell).

    `weights` is (fast, NMDA) x sender x target. `background` lists the cells that background
    spikes hit, numbered through both rings, and `background_ends` where each step's end in it.
    `stimulus` is events x (step, ring, row of `stimulus_rows`), in order of time.
    """
    spikes = []
    hit = event = 0
    n_fired = np.zeros(2)
    for index in range(len(background_ends)):
        step = first_step + index
        for cells in (state[0], state[1]):
            _integrate(cells, 0, N_E, TAU_E, dt)
            _integrate(cells, N_E, N_CELLS, TAU_I, dt)
            _recover(cells[RESOURCE], cells[TRIGGER], dt)
            # I cells are held at the reset while refractory; E cells integrate but cannot fire.
            v, ready = cells[VOLTAGE][N_E:], cells[READY][N_E:]
            for i in range(N_I):
                v[i] = RESET if ready[i] > step else v[i]
        for ring in range(2):
            cells = state[ring]
            n_fired[ring] = 0
            for start in range(0, N_CELLS, 128):  # most stretches hold no spike
                if _count_above(cells[VOLTAGE][start : start + 128]):
                    for cell in range(start, start + 128):
                        if cells[VOLTAGE, cell] > THRESHOLD and cells[READY, cell] <= step:
                            _fire(cells, cell, step, dt, weights)
                            spikes.append((step, ring, cell))
                            if cell < N_E:
                                n_fired[ring] += 1
        for ring in range(2):
            if n_fired[1 - ring]:
                _add(state[ring, AMPA], _OTHER_RING, n_fired[1 - ring])
        while hit < background_ends[index]:
            ring = int(background[hit] >= N_CELLS)
            cell = background[hit] - ring * N_CELLS
            state[ring, AMPA, cell] += BACKGROUND_E if cell < N_E else BACKGROUND_I
            hit += 1
        while event < len(stimulus) and stimulus[event, 0] == step:
            _add(state[stimulus[event, 1], AMPA], stimulus_rows[stimulus[event, 2]], 1.0)
            event += 1
    return np.array(spikes, dtype=np.int64).reshape(-1, 3)
