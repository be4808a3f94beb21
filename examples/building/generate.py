"""Writes the schedule and the recorder files of a made-up building. Usage: python generate.py [FOLDER]

A shear building with yielding storeys is shaken by filtered noise, and each beam end takes a share of the drifts
beside it. That gives histories of a realistic look; it is no way to analyse a real frame.
"""

import sys
from pathlib import Path

import numpy as np
from scipy.signal import butter, sosfilt

STOREYS, HEIGHT, STEP = 6, 4.0, 0.01  # m, s
YIELD_DRIFT, HARDENING, DAMPING, PERIOD = 1 / 150, 0.1, 0.02, 0.9
# By bay: span in mm, yield rotation in mrad, and the share of the drift that ends i and j take.
BAYS = [(7200, 6.8, (0.80, 0.72)), (4200, 4.3, (0.66, 0.62)), (8400, 7.7, (0.74, 0.84))]
# Duration in s, band in Hz, peak acceleration in m/s².
MOTIONS = {"near-fault": (20, (0.4, 2), 5.0), "standard": (40, (0.5, 6), 7.0), "long-duration": (120, (0.4, 3), 5.0)}


def ground_acceleration(duration, band, peak, seed):
    time = np.arange(1, round(duration / STEP) + 1) / round(duration / STEP)
    noise = np.random.default_rng(seed).standard_normal(len(time))
    shaking = sosfilt(butter(2, band, "bandpass", fs=1 / STEP, output="sos"), noise) * time * np.exp(-5 * time)
    return peak * shaking / np.abs(shaking).max()


def storey_drifts(ground):
    """Unit masses, with stiffnesses that make the first mode a straight line."""
    frequency = 2 * np.pi / PERIOD
    stiffness = frequency**2 * np.cumsum(np.arange(STOREYS, 0, -1))[::-1]
    strength = stiffness * YIELD_DRIFT * HEIGHT
    drift, rate, spring = np.zeros((3, STOREYS))
    for acceleration in ground:
        shear = (1 - HARDENING) * spring + stiffness * (HARDENING * drift + 2 * DAMPING / frequency * rate)
        rate = rate + STEP * np.diff(np.diff(shear, append=0) - acceleration, prepend=0)
        drift = drift + STEP * rate
        spring = np.clip(spring + stiffness * STEP * rate, -strength, strength)
        yield drift / HEIGHT


def write_recorder(path, ground):
    """As OpenSees writes one: no header, time first, then both ends of each beam."""
    drifts = np.array(list(storey_drifts(ground)))
    at_floors = (drifts + np.pad(drifts[:, 1:], ((0, 0), (0, 1)))) / 2
    shares = np.ravel([ends for *_, ends in BAYS])
    rotations = (at_floors[:, :, None] * shares).reshape(len(ground), -1)
    np.savetxt(path, np.column_stack([STEP * np.arange(1, len(ground) + 1), rotations])[1::2], fmt="%.6g")


def write_schedule(path):
    """As an office keeps one: a title, a row of units, the roof first, and a footnote."""
    lines = ["Beam schedule,,,,,,", "Floor,Mark,Element,Span,Yield rotation,F,Detail", ",,,(mm),(×10⁻³ rad),(N/mm²),"]
    for floor in range(STOREYS + 1, 1, -1):
        level = "R" if floor > STOREYS else floor
        for bay, (span, rotation, _) in enumerate(BAYS, 1):
            detail = "no-scallop" if floor == 2 else "scallop"
            lines.append(f"{level}F,{level}G{bay},{100 * floor + bay},{span},{rotation},325,{detail}")
    path.write_text("\n".join([*lines, "Note: the slab is left out.,,,,,,", ""]), encoding="utf-8-sig")


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / "project.toml").exists():
        (folder / "project.toml").write_bytes(Path(__file__).with_name("project.toml").read_bytes())
    write_schedule(folder / "beams.csv")
    for seed, (name, motion) in enumerate(MOTIONS.items()):
        write_recorder(folder / f"{name}.out", ground_acceleration(*motion, seed))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
