"""Simulated studies that measure the criteria of the findings that deposited data can decide.

Two findings are missing. `not-power` needs the time courses and `coupling-predicts-score` needs
each person's score, and the authors deposited neither.
"""

from wmrep.calibration._papers.mamashli2021 import coupling, impulse

EXPERIMENTS = {
    "coupling-holds-sound": coupling.HOLDS_SOUND,
    "not-visual-cortex": coupling.NOT_VISUAL,
    "impulse-reveals-sound": impulse.REVEALS_SOUND,
}
