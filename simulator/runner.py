"""Running a scenario: its satellites in parallel, with results kept as they come."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

from navmsg import NavmsgError, write_report
from navmsg.determination.result import Determination
from navmsg.errors import count, offering
from navmsg.files.io import PathLike, as_paths, write_file
from navmsg.progress import Progress, silent

from .notes import announce, collecting, merged
from .output_folder import OutputFolder, claimed
from .ownership import REPORTS, SPACE_FILES, satellite_files
from .results import Simulation
from .scenario import Scenario, load_scenario
from .scenario_file import named_files, open_scenario
from .space_scenario import SpaceScenario, load_space_scenario
from .space_user import run_space_user
from .task import Outcome, attempt
from .task_file import read_task, task_path
from .workers import run_tasks


def simulate(
    scenario: PathLike,
    out: PathLike,
    *,
    workers: int | None = None,
    dask: str | None = None,
    gnss: Iterable[PathLike] | PathLike = (),
    progress: Progress | None = None,
) -> Simulation | Determination:
    """Run a scenario, and write its truth, streams and report.

    Args:
        scenario: A TOML file, "-" for standard input, or the name of a shipped scenario.
        out: The folder. Satellites that a run of the same scenario finished there are not run
            again. Earlier results are replaced only once the new ones are whole, and other files
            are kept.
        workers: The number of processes; one for each core if None.
        dask: The address of a Dask scheduler, or "local".
        gnss: For a receiver in space, orbit files in place of the scenario's satellites and start.
        progress: Is told the share that is done, from 0 to 1.

    Example:
        simulate("polar", "polar").to_dict()["users"]["Svalbard"]["valid_share"]
    """
    gnss_files = as_paths(gnss)
    # A scenario has none of the options or arguments that the fitter and the readers advise.
    with offering(()):
        with collecting() as notes:
            root, scenario_folder = open_scenario(scenario)
            loaded: Scenario | SpaceScenario
            if "receiver" in root:
                loaded = load_space_scenario(root, scenario_folder, gnss_files)
            elif gnss_files:
                raise NavmsgError(f"{scenario}: GNSS orbits are for a scenario with a [receiver]")
            else:
                loaded = load_scenario(root, scenario_folder)
        announce(notes)
        inputs = [Path(scenario), *map(Path, gnss_files), *named_files(root, scenario_folder)]
        with claimed(Path(out), inputs) as folder:
            if isinstance(loaded, SpaceScenario):
                return _run_in_space(loaded, folder, notes, progress)
            folder.check(_result_files(satellite.name for satellite in loaded.satellites))
            failures = _finish_tasks(loaded, folder.path, workers, dask, progress or silent)
            return _publish(loaded, folder, failures, notes)


def _run_in_space(
    scenario: SpaceScenario, folder: OutputFolder, notes: list[str], progress: Progress | None
) -> Determination:
    names = [*SPACE_FILES, *REPORTS]
    folder.check(names)
    with collecting() as run_notes:
        result = run_space_user(scenario, folder.draft, progress)
    new_notes = [note for note in run_notes if note not in notes]
    further = [note.replace(str(folder.draft), str(folder.path)) for note in new_notes]
    announce(further)
    result = replace(result, run_notes=[*notes, *further])
    write_report(result, folder.draft)
    folder.publish(names, key=None)
    return result


def _result_files(satellites: Iterable[str]) -> list[str]:
    files = [file for name in satellites for file in satellite_files(name)]
    return [*files, *REPORTS]


def _finish_tasks(
    scenario: Scenario, out: Path, workers: int | None, dask: str | None, progress: Progress
) -> dict[str, str]:
    """Store the task of every satellite that has none; return why each of the others failed."""
    unfinished = [
        satellite
        for satellite in scenario.satellites
        if read_task(task_path(out, scenario.key, satellite.name)) is None
    ]
    failures: dict[str, str] = {}
    done = 0

    def keep(outcome: Outcome) -> None:
        nonlocal done
        if outcome.failure is None:
            path = task_path(out, scenario.key, outcome.satellite)
            if path.is_symlink():  # what it points to is not ours to replace
                path.unlink()
            write_file(path, outcome.task_file)
        else:
            failures[outcome.satellite] = outcome.failure
            _stop_if_most_failed(scenario, failures)
        done += 1
        progress(done / len(unfinished))

    tasks = [
        partial(attempt, scenario.setting, satellite, scenario.key) for satellite in unfinished
    ]
    run_tasks(tasks, keep, workers, dask)
    return dict(sorted(failures.items()))


def _stop_if_most_failed(scenario: Scenario, failures: dict[str, str]) -> None:
    total = len(scenario.satellites)
    if len(failures) > total / 2:
        name = min(failures)
        most = f"most of the {count(total, 'satellite')} fail, such as " if total > 1 else ""
        raise NavmsgError(f"{scenario.source}: {most}{name}: {failures[name]}")


def _publish(
    scenario: Scenario, folder: OutputFolder, failures: dict[str, str], notes: list[str]
) -> Simulation:
    tables, task_notes = [], {}
    names = [satellite.name for satellite in scenario.satellites]
    for name in names:
        if name in failures:
            continue
        path = task_path(folder.path, scenario.key, name)
        if (task := read_task(path)) is None:
            raise NavmsgError(f"{path}: the file was changed during the run")
        truth, stream = satellite_files(name)
        write_file(folder.draft / truth, task.truth)
        write_file(folder.draft / stream, task.stream)
        tables.append(task.tables)
        task_notes[name] = task.notes
    further = [f"{name} is left out: {cause}" for name, cause in failures.items()]
    further += merged(task_notes, notes)
    announce(further)
    result = Simulation.of(scenario, tables, [*notes, *further], failures)
    write_report(result, folder.draft)
    folder.publish(_result_files(task_notes), scenario.key)
    return result
