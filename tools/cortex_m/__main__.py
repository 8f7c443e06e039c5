"""Run every built-in spec's vectors on a Cortex-M4 under QEMU, and print what the code costs."""

import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import navmsg
from navmsg.firmware.compiler import STRICT_FLAGS
from navmsg.firmware.model_folder import folder_of
from navmsg.firmware.rendering import identifier
from navmsg.firmware.samples import sample_sets
from navmsg.firmware.set_shapes import is_whole_message

HERE = Path(__file__).parent
GCC = ("arm-none-eabi-gcc", "-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=soft", "-Os")
LINK = ("--specs=rdimon.specs", f"-T{HERE / 'board.ld'}", "-Wl,--no-warn-rwx-segments", "-lm")
QEMU = ("qemu-system-arm", "-M", "mps2-an386", "-display", "none", "-nic", "none", "-semihosting")
WHOLE_MESSAGE_FLASH_BYTES = 16 * 1024  # for further messages, sets and their algorithms
MEASURED = ("RAM, decoder", "RAM, a set", "Stack", "Once a set", "A position")  # by measure.c
COLUMNS = ("Spec", "Vectors", "Flash", *MEASURED)


def run(folder: Path, *command: str) -> str:
    done = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, timeout=600, check=False
    )
    if done.returncode != 0:
        sys.exit(f"{folder.name}: {command[0]} failed\n{done.stdout}{done.stderr}")
    return done.stdout


def write_sources(spec: navmsg.Spec, folder: Path) -> None:
    """The generated C, and the sample.h that measure.c includes."""
    header, *_ = navmsg.generate_c(spec, folder)
    prefix = identifier(spec.name).lower()
    stream = ", ".join(map(str, spec.encode(sample_sets(spec))))
    (folder / "sample.h").write_text(
        f'#include "{header.name}"\n'
        f"#define NAME(x) {prefix}_##x\n"
        f"#define CONSTANT(x) {prefix.upper()}_##x\n"
        f"#define EPOCH_IS_OUTSIDE {int(spec.time.epoch_is_outside)}\n"
        f"static const uint8_t STREAM[] = {{{stream}}};\n"
    )


def flash_limit(spec: navmsg.Spec) -> int:
    more = WHOLE_MESSAGE_FLASH_BYTES if is_whole_message(spec) else 0
    return folder_of(spec).flash_limit_bytes + more


def build_library(spec: navmsg.Spec, folder: Path) -> int:
    """Compile library.o, and return its bytes of flash."""
    (source,) = folder.glob("*.c")
    run(folder, *GCC, *STRICT_FLAGS, "-c", source.name, "-o", "library.o")
    headings, numbers = run(folder, "arm-none-eabi-size", "library.o").splitlines()
    sizes = dict(zip(headings.split(), numbers.split(), strict=True))
    flash = int(sizes["text"])
    in_globals = int(sizes["data"]) + int(sizes["bss"])
    if in_globals or flash > flash_limit(spec):
        sys.exit(f"{spec.name}: {flash} bytes of flash and {in_globals} of globals are too many")
    return flash


def run_vectors(folder: Path) -> str:
    """How many there are. If one does not agree, the program fails."""
    sources = ("programs/selftest.c", "programs/protocol.c")
    run(folder, *GCC, "-I.", *sources, "library.o", *LINK, "-o", "selftest")
    (agreed,) = re.findall(r"(\d+) of \d+ vectors", run(folder, *QEMU, "-kernel", "selftest"))
    return agreed


def measure(folder: Path) -> list[int]:
    run(folder, *GCC, "-I.", str(HERE / "measure.c"), "library.o", *LINK, "-o", "measure")
    printed = run(folder, *QEMU, "-icount", "shift=0", "-kernel", "measure")
    return [int(word) for word in printed.split()]


def table_line(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def spec_line(spec: navmsg.Spec, folder: Path) -> str:
    flash = build_library(spec, folder)
    vectors = run_vectors(folder)
    costs = (f"{cost:,}" for cost in (flash, *measure(folder)))
    return table_line(f"`{spec.name}`", vectors, *costs)


def main() -> None:
    specs = [navmsg.load_spec(name) for name in sys.argv[1:]] or navmsg.builtin_specs()
    print(table_line(*COLUMNS))
    print("|---" * len(COLUMNS) + "|")
    with tempfile.TemporaryDirectory() as root, ThreadPoolExecutor(os.cpu_count()) as pool:
        folders = [Path(root, spec.name) for spec in specs]
        for spec, folder in zip(specs, folders, strict=True):
            write_sources(spec, folder)
        print("\n".join(pool.map(spec_line, specs, folders)))


main()
