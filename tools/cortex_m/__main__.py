"""Run every built-in spec's vectors on a Cortex-M4 under QEMU, and print what the code costs."""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import navmsg
from navmsg.api.firmware import STRICT_FLAGS
from navmsg.firmware.c_code import identifier
from navmsg.firmware.samples import sample_sets

HERE = Path(__file__).parent
GCC = ("arm-none-eabi-gcc", "-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=soft", "-Os")
LINK = ("--specs=rdimon.specs", f"-T{HERE / 'board.ld'}", "-Wl,--no-warn-rwx-segments", "-lm")
QEMU = ("qemu-system-arm", "-M", "mps2-an386", "-display", "none", "-nic", "none", "-semihosting")
FLASH_LIMITS = {"dynamic": 32 * 1024, "longterm": 48 * 1024}
KEPLER_FLASH_LIMIT = 8 * 1024


def run(folder: Path, *command: str) -> str:
    done = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, timeout=600, check=False
    )
    if done.returncode:
        sys.exit(f"{folder.name}: {command[0]} failed\n{done.stdout}{done.stderr}")
    return done.stdout


def write_sources(spec: navmsg.Spec, folder: Path) -> None:
    navmsg.generate_c(spec, folder)
    prefix = identifier(spec.name)
    stream = ", ".join(map(str, spec.encode(sample_sets(spec))))
    (folder / "sample.h").write_text(
        f'#include "{prefix}.h"\n#define NAME(x) {prefix}_##x\n'
        f"#define EPHEMERIS {prefix.upper()}_SET_ephemeris\nstatic const uint8_t STREAM[]"
        f" = {{{stream}}};\n"
    )


def test(spec: navmsg.Spec, folder: Path) -> str:
    run(folder, *GCC, *STRICT_FLAGS, "-c", f"{identifier(spec.name)}.c", "-o", "library.o")
    flash, data, zeroed = map(int, run(folder, "arm-none-eabi-size", "library.o").split()[6:9])
    if data or zeroed or flash > FLASH_LIMITS.get(spec.model, KEPLER_FLASH_LIMIT):
        sys.exit(f"{spec.name}: {flash} bytes of flash and {data + zeroed} of globals are too many")
    run(
        folder,
        *GCC,
        "-I.",
        "programs/selftest.c",
        "programs/protocol.c",
        "library.o",
        *LINK,
        "-o",
        "test",
    )
    agreed = run(folder, *QEMU, "-kernel", "test").split()[1]
    run(folder, *GCC, "-I.", str(HERE / "measure.c"), "library.o", *LINK, "-o", "measure")
    costs = map(int, run(folder, *QEMU, "-icount", "shift=0", "-kernel", "measure").split())
    return f"| `{spec.name}` | {agreed} | " + " | ".join(f"{n:,}" for n in (flash, *costs)) + " |"


def main() -> None:
    specs = list(map(navmsg.load_spec, sys.argv[1:])) or navmsg.builtin_specs()
    print(
        "| Spec | Vectors | Flash | RAM, decoder | RAM, a set | Stack | Once a set | A position |"
    )
    print("|---" * 8 + "|")
    with tempfile.TemporaryDirectory() as root, ThreadPoolExecutor(os.cpu_count()) as pool:
        folders = [Path(root, spec.name) for spec in specs]
        for spec, folder in zip(specs, folders, strict=True):
            write_sources(spec, folder)
        print("\n".join(pool.map(test, specs, folders)))


main()
