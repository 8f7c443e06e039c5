"""Run every built-in spec's vectors on a Cortex-M4 under QEMU, and print what the code costs.

A spec whose sets are worked out in steps runs on a Cortex-M4F too, which has single precision in
hardware. There it is held to a budget of instructions, and to Python's positions.

With --fpu it measures instead the two processors with a floating-point unit, an M4F and an M7.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import navmsg
from navmsg.firmware.compiler import STRICT_FLAGS
from navmsg.firmware.model_folder import folder_of
from navmsg.firmware.rendering import identifier
from navmsg.firmware.samples import sample_sets
from navmsg.firmware.set_shapes import is_whole_message
from navmsg.models.registry import MODELS
from tools.cortex_m.agreement import largest_difference, scattered_cases

HERE = Path(__file__).parent
GCC = ("arm-none-eabi-gcc", "-mthumb", "-Os")
LINK = ("--specs=rdimon.specs", f"-T{HERE / 'board.ld'}", "-Wl,--no-warn-rwx-segments", "-lm")
QEMU = ("qemu-system-arm", "-display", "none", "-nic", "none", "-semihosting")
WHOLE_MESSAGE_FLASH_BYTES = 16 * 1024  # for further messages, sets and their algorithms
SELF_TEST_RAM_BYTES = 16 * 1024
M4F_INSTRUCTIONS_A_SET = 10_000_000
M4F_DIFFERENCE_M = 0.001
COLUMNS = ("Spec", "RAM, self-test", "Flash", "RAM, decoder", "RAM, a set", "Stack")
INSTRUCTION_COLUMNS = ("Once a set", "A position")
FPU_COLUMNS = (
    "Spec",
    *(
        f"{name}: {cost}"
        for name in ("M4F", "M7")
        for cost in ("flash", "once a set", "a position")
    ),
)
M4F_COLUMNS = ("On a Cortex-M4F", "`prepare`", "Longest step", *INSTRUCTION_COLUMNS, "From Python")


class Processor(NamedTuple):
    flags: tuple[str, ...]
    start_up: tuple[str, ...] = ()  # sources to link
    board: str = "mps2-an386"


FPU_ON = (str(HERE / "fpu.c"),)
M4 = Processor(("-mcpu=cortex-m4", "-mfloat-abi=soft"))
M4F = Processor(("-mcpu=cortex-m4", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16"), FPU_ON)
M7 = Processor(("-mcpu=cortex-m7", "-mfloat-abi=hard", "-mfpu=fpv5-d16"), FPU_ON, "mps2-an500")


class Costs(NamedTuple):
    """As measure.c prints them: bytes, and then instructions."""

    decoder_ram: int
    set_ram: int
    stack: int
    once_a_set: int
    a_position: int
    to_prepare: int
    longest_step: int


def run(folder: Path, *command: str, typed: str = "") -> str:
    done = subprocess.run(
        command, cwd=folder, input=typed, capture_output=True, text=True, timeout=600, check=False
    )
    if done.returncode != 0:
        sys.exit(f"{folder.name}: {command[0]} failed\n{done.stdout}{done.stderr}")
    return done.stdout


def is_in_steps(spec: navmsg.Spec) -> bool:
    """Whether `advance` works out a whole set. One that predicts for days is followed instead."""
    return folder_of(spec).advances and not MODELS[spec.model].predicts


def write_sources(spec: navmsg.Spec, folder: Path) -> None:
    """The generated C, and the sample.h that measure.c includes."""
    header, *_ = navmsg.generate_c(spec, folder)
    prefix = identifier(spec.name).lower()
    model = folder_of(spec)
    stream = ", ".join(map(str, spec.encode(sample_sets(spec))))
    (folder / "sample.h").write_text(
        f'#include "{header.name}"\n'
        f"#define NAME(x) {prefix}_##x\n"
        f"#define CONSTANT(x) {prefix.upper()}_##x\n"
        f"#define EPOCH_IS_OUTSIDE {int(spec.time.epoch_is_outside)}\n"
        f"#define IN_STEPS {int(is_in_steps(spec))}\n"
        f"#define PREPARES_IN_STEPS {int(model.has_beside_algorithm('preparation.c'))}\n"
        f"#define EVALUATES_IN_STEPS {int(model.has_beside_algorithm('evaluation.c'))}\n"
        f"static const uint8_t STREAM[] = {{{stream}}};\n"
    )


def flash_limit(spec: navmsg.Spec) -> int:
    more = WHOLE_MESSAGE_FLASH_BYTES if is_whole_message(spec) else 0
    return folder_of(spec).flash_limit_bytes + more


def build_library(spec: navmsg.Spec, folder: Path, processor: Processor) -> int:
    """Compile library.o, and return its bytes of flash."""
    (source,) = folder.glob("*.c")
    run(folder, *GCC, *processor.flags, *STRICT_FLAGS, "-c", source.name, "-o", "library.o")
    headings, numbers = run(folder, "arm-none-eabi-size", "library.o").splitlines()
    sizes = dict(zip(headings.split(), numbers.split(), strict=True))
    flash = int(sizes["text"])
    in_globals = int(sizes["data"]) + int(sizes["bss"])
    if in_globals or flash > flash_limit(spec):
        sys.exit(f"{spec.name}: {flash} bytes of flash and {in_globals} of globals are too many")
    return flash


def link(folder: Path, processor: Processor, program: str, *sources: str) -> None:
    inputs = (*sources, *processor.start_up, "library.o")
    run(folder, *GCC, *processor.flags, "-I.", *inputs, *LINK, "-o", program)


def run_vectors(folder: Path, processor: Processor) -> int:
    """The self-test's bytes of RAM. It fails if a vector does not agree."""
    sources = ("programs/selftest.c", "programs/protocol.c", str(HERE / "ram.c"))
    link(folder, processor, "selftest", *sources, "-Wl,--wrap=main")
    printed = run(folder, *QEMU, "-M", processor.board, "-kernel", "selftest")
    (ram,) = re.findall(r"RAM (\d+)", printed)
    if int(ram) > SELF_TEST_RAM_BYTES:
        sys.exit(f"{folder.name}: the self-test takes too much RAM\n{printed}")
    return int(ram)


def measure(folder: Path, processor: Processor) -> Costs:
    link(folder, processor, "measure", str(HERE / "measure.c"))
    printed = run(folder, *QEMU, "-M", processor.board, "-icount", "shift=0", "-kernel", "measure")
    return Costs(*map(int, printed.split()))


def difference_from_python(spec: navmsg.Spec, folder: Path, processor: Processor) -> float:
    """The largest among positions from all over the fields, in metres."""
    link(folder, processor, "driver", "programs/driver.c", "programs/protocol.c")
    cases = scattered_cases(spec)
    requests = "".join(f"{case.request}\n" for case in cases)
    replies = run(folder, *QEMU, "-M", processor.board, "-kernel", "driver", typed=requests)
    return largest_difference(cases, replies.splitlines())


def table_line(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def table(columns: tuple[str, ...], lines: list[str]) -> str:
    return "\n".join([table_line(*columns), "|---" * len(columns) + "|", *lines])


def spec_line(spec: navmsg.Spec, folder: Path) -> str:
    flash = build_library(spec, folder, M4)
    self_test_ram = run_vectors(folder, M4)
    costs = measure(folder, M4)
    sizes = self_test_ram, flash, costs.decoder_ram, costs.set_ram, costs.stack
    cells = (f"{cost:,}" for cost in (*sizes, costs.once_a_set, costs.a_position))
    step = f"{costs.longest_step:,}" if costs.longest_step else ""
    return table_line(f"`{spec.name}`", *cells, step)


def m4f_line(spec: navmsg.Spec, folder: Path) -> str:
    build_library(spec, folder, M4F)
    run_vectors(folder, M4F)
    costs = measure(folder, M4F)
    if costs.once_a_set > M4F_INSTRUCTIONS_A_SET:
        sys.exit(f"{spec.name}: a set takes a Cortex-M4F {costs.once_a_set:,} instructions")
    difference = difference_from_python(spec, folder, M4F)
    if not difference <= M4F_DIFFERENCE_M:
        sys.exit(f"{spec.name}: a Cortex-M4F is {difference:.2g} m from Python")
    instructions = costs.to_prepare, costs.longest_step, costs.once_a_set, costs.a_position
    cells = (f"{count:,}" for count in instructions)
    return table_line(f"`{spec.name}`", *cells, f"{difference * 1e3:.2f} mm")


def fpu_line(spec: navmsg.Spec, folder: Path) -> str:
    cells = []
    for processor in (M4F, M7):
        flash = build_library(spec, folder, processor)
        run_vectors(folder, processor)
        costs = measure(folder, processor)
        cells += [f"{cost:,}" for cost in (flash, costs.once_a_set, costs.a_position)]
    return table_line(f"`{spec.name}`", *cells)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.cortex_m", description=__doc__)
    parser.add_argument("specs", nargs="*", help="by default, all that are built in")
    parser.add_argument("--fpu", action="store_true", help="measure an M4F and an M7")
    options = parser.parse_args()
    specs = [navmsg.load_spec(name) for name in options.specs] or navmsg.builtin_specs()
    with tempfile.TemporaryDirectory() as root, ThreadPoolExecutor(os.cpu_count()) as pool:
        folders = [Path(root, spec.name) for spec in specs]
        for spec, folder in zip(specs, folders, strict=True):
            write_sources(spec, folder)
        if options.fpu:
            print(table(FPU_COLUMNS, list(pool.map(fpu_line, specs, folders))))
            return
        columns = (*COLUMNS, *INSTRUCTION_COLUMNS, "Longest step")
        print(table(columns, list(pool.map(spec_line, specs, folders))))
        in_steps = [spec for spec in specs if is_in_steps(spec)]
        if in_steps:
            lines = [m4f_line(spec, Path(root, spec.name)) for spec in in_steps]
            print(f"\n{table(M4F_COLUMNS, lines)}")


main()
