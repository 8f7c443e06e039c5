"""Running a scenario's satellites in parallel, with results kept as they come."""

import json
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import joblib
import numpy as np

from navmsg.accuracy.determination import Determination
from navmsg.api.reports import write_report
from navmsg.errors import NavmsgError, count, naming, warn
from navmsg.formats.files import PathLike, as_paths, write_file
from navmsg.progress import Progress

from .results import Simulation, UserResult
from .scenario import Scenario, load_scenario
from .scenario_file import open_scenario
from .space_scenario import load_space_scenario
from .space_user import run_space_user
from .task import run_satellite


@contextmanager
def _backend(dask: str | None, workers: int) -> Iterator[None]:
    if dask is None:
        yield
        return
    try:
        from distributed import Client
    except ImportError:
        raise NavmsgError(
            "a Dask cluster needs the extra dask: pip install 'dask[distributed]'"
        ) from None
    local: dict[str, Any] = {
        "n_workers": workers,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    try:
        client: Any = Client(**local) if dask == "local" else Client(dask, timeout=10)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise NavmsgError(f"{dask}: cannot reach the Dask scheduler: {error}") from None
    with client, joblib.parallel_config(backend="dask"):
        yield


def _gather(scenario: Scenario, tasks: Path) -> Simulation:
    def joined(key: str) -> Any:
        parts = []
        for satellite in scenario.satellites:
            with np.load(tasks / f"{satellite.name}.npz") as stored:
                parts.append(stored[key])
        return parts

    users = [
        UserResult.of(
            scenario.setting,
            user,
            *(np.concatenate(joined(f"{key}{k}")) for key in ("passes", "rows", "jumps")),
        )
        for k, user in enumerate(scenario.setting.users)
    ]
    samples, orbit, whole = np.sum(joined("sisre"), axis=0)
    notes = [
        f"{s.name}: {note}"
        for s, text in zip(scenario.satellites, joined("notes"), strict=True)
        for note in json.loads(str(text))
    ]
    if notes:
        warn(
            f"{count(len(notes), 'note')} on the satellites, all in report.json; the"
            f" first: {notes[0]}"
        )
    samples = max(samples, 1)
    return Simulation(
        scenario, users, math.sqrt(orbit / samples), math.sqrt(whole / samples), notes
    )


def simulate(
    scenario: PathLike,
    out: PathLike,
    *,
    workers: int | None = None,
    dask: str | None = None,
    gnss: Iterable[PathLike] | PathLike = (),
    progress: Progress | None = None,
) -> Simulation | Determination:
    """Run a scenario file, or a shipped one by name, and write its truth, streams and report.

    `workers` defaults to all cores. `dask` is the address of a scheduler, or "local". Satellites
    that an earlier run of the same scenario finished in `out` are not run again. For a receiver in
    space, the orbit files `gnss` replace the scenario's satellites and start.
    """
    root, folder = open_scenario(scenario)
    result: Simulation | Determination
    if "receiver" in root:
        result = run_space_user(load_space_scenario(root, folder, as_paths(gnss)), out, progress)
    elif gnss:
        raise NavmsgError(f"{scenario}: --gnss is for a scenario with a [receiver]")
    else:
        loaded = load_scenario(root, folder)
        with naming(scenario):
            result = _run_tasks(loaded, out, workers, dask, progress)
    write_report(result, out)
    return result


def _run_tasks(
    loaded: Scenario,
    out: PathLike,
    workers: int | None,
    dask: str | None,
    progress: Progress | None,
) -> Simulation:
    tasks = Path(out, "tasks", loaded.key)

    def paths(name: str) -> dict[str, Path]:
        # The last of them marks the task as done.
        return {
            "sp3": Path(out, "truth", f"{name}.sp3"),
            "bin": Path(out, "streams", f"{name}.bin"),
            "npz": tasks / f"{name}.npz",
        }

    for stale in (path for path in Path(out, "tasks").glob("*/*.npz") if path.parent != tasks):
        for path in (*paths(stale.stem).values(), stale):
            if path.parent != tasks:
                path.unlink(missing_ok=True)
    left = [
        s for s in loaded.satellites if not all(path.exists() for path in paths(s.name).values())
    ]
    cores = workers or joblib.cpu_count()
    with _backend(dask, cores):
        parallel = joblib.Parallel(
            -1 if dask else min(cores, len(left) or 1), return_as="generator_unordered"
        )
        jobs = (joblib.delayed(run_satellite)(loaded.setting, s) for s in left)
        for done, (name, files) in enumerate(parallel(jobs), 1):
            for ending, path in paths(name).items():
                write_file(path, files[ending])
            if progress:
                progress(done / len(left))
    return _gather(loaded, tasks)
