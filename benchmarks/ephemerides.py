"""Benchmark `cwverify compare` on long ephemerides: `python -m benchmarks.ephemerides`.

The chief has a state a minute in UTC. The deputy is in TAI on a grid that is 20 s later, so every
sample is interpolated. Each round runs every size and format once, as a fresh process.
"""

import os
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.startup import measure
from cwverify.common.arrays import Array
from cwverify.frames import Orbit

_ROUNDS = 3
_SIZES = (10_000, 100_000)
_KINDS = ("oem", "xml", "csv", "stk", "sp3", "horizons")
_CRAFT = {
    "UTC": (Orbit(6878137.0, 1e-3, inclination=0.9), 0, 0),
    "TAI": (Orbit(6878137.0, 1.1e-3, 1e-4, inclination=0.9001), 20, 37),
}
_KEYS = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")


def ephemeris(kind: str, scale: str, lines: int) -> str:
    """The text of the chief's file (UTC) or the deputy's (TAI)."""
    orbit, delay, ahead = _CRAFT[scale]
    times = 60 * np.arange(lines) + delay
    stamps = (np.datetime64("2024-01-01T00:00:00.000") + 1000 * (times + ahead)).astype(str)
    states = (orbit.inertial_state(times) / 1000).tolist()
    rows = [(stamp, *map(repr, state)) for stamp, state in zip(stamps, states, strict=True)]
    if kind in ("stk", "sp3", "horizons"):
        return _in_one_scale(kind, times.astype(float), orbit)
    meta = {"CENTER_NAME": "EARTH", "REF_FRAME": "EME2000", "TIME_SYSTEM": scale}
    settings = [f"{key} = {value}" for key, value in meta.items()]
    if kind == "csv":
        header = "time,x [km],y [km],z [km],vx [km/s],vy [km/s],vz [km/s]"
        return "\n".join([*settings, header, *map(",".join, rows)])
    if kind == "oem":
        head = ["CCSDS_OEM_VERS = 2.0", "META_START", *settings, "META_STOP"]
        return "\n".join([*head, *map(" ".join, rows)])
    vector = "".join(f"<{key}>{{}}</{key}>" for key in _KEYS)
    metadata = "".join(f"<{key}>{value}</{key}>" for key, value in meta.items())
    data = "\n".join(f"<stateVector>{vector.format(*row)}</stateVector>" for row in rows)
    segment = f"<segment><metadata>{metadata}</metadata><data>{data}</data></segment>"
    return f'<oem version="2.0"><body>{segment}</body></oem>'


def _in_one_scale(kind: str, times: Array, orbit: Orbit) -> str:
    """These formats fix the time system, so both files are in the same one."""
    dates = (np.datetime64("2024-01-01T00:00:00") + times.astype(int)).tolist()
    rows = zip(times, dates, (orbit.inertial_state(times) / 1000).tolist(), strict=True)
    if kind == "stk":
        head = ["stk.v.12.0", "ScenarioEpoch 1 Jan 2024 00:00:00", "CoordinateSystem J2000"]
        head += ["DistanceUnit Kilometers", "EphemerisTimePosVel"]
        return "\n".join([*head, *(" ".join(map(str, [t, *x])) for t, _, x in rows)])
    if kind == "sp3":  # positions alone, from which the velocities must be found
        record = "*  {:%Y %m %d %H %M %S}.00000000\nPL01{:14.6f}{:14.6f}{:14.6f}"
        first = f"#dP2024  1  1  0  0  0.00000000 {len(times):7} ORBIT  GCRF FIT"
        return "\n".join([first, *(record.format(date, *x[:3]) for _, date, x in rows)])
    head = ["Center body name: Earth", "Center-site name: BODY CENTER", "Output units: KM-S"]
    head += ["Output type: GEOMETRIC", "Reference frame: ICRF", "*" * 9, "JDTDB X Y Z VX VY VZ"]
    record = "A.D. {:%Y-%b-%d %H:%M:%S}\n" + " {:.15E}" * 6
    return "\n".join([*head, "$$SOE", *(record.format(d, *x) for _, d, x in rows), "$$EOE"])


def main() -> None:
    """Print each one's median times and peak memory, and its CPU time over that of the short."""
    costs: dict[tuple[str, int], list[tuple[float, float, float]]] = {}
    with tempfile.TemporaryDirectory() as folder:
        jobs = [(kind, lines) for kind in _KINDS for lines in _SIZES]
        commands = {job: _command(Path(folder), *job) for job in jobs}
        measure(commands[jobs[1]], folder)  # fills the cache of compiled kernels
        for job in jobs * _ROUNDS:
            before, cost = _cpu_of_children(), measure(commands[job], folder)
            cpu = _cpu_of_children() - before
            costs.setdefault(job, []).append((cost.seconds, cpu, cost.megabytes))
    print(f"{'format':<9}{'lines':>9}{'seconds':>9}{'CPU':>7}{'ratio':>8}{'MB':>7}")
    for (kind, lines), runs in costs.items():
        wall, cpu, _ = np.median(runs, axis=0)
        ratio, peak = np.median(np.divide(runs, costs[kind, _SIZES[0]])[:, 1]), np.max(runs, 0)[2]
        print(f"{kind:<9}{lines:>9,}{wall:>9.1f}{cpu:>7.1f}{ratio:>8.1f}{peak:>7.0f}")


def _cpu_of_children() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _command(folder: Path, kind: str, lines: int) -> list[str]:
    names = [f"{scale}-{lines}.{kind}" for scale in _CRAFT]
    for scale, name in zip(_CRAFT, names, strict=True):
        (folder / name).write_text(ephemeris(kind, scale, lines), encoding="utf-8")
    return ["-m", "cwverify", "compare", *names]


if __name__ == "__main__":
    main()
