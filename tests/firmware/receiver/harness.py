"""The receiver's C under the sanitisers, with its requests and replies."""

import subprocess
from enum import IntEnum
from pathlib import Path
from unittest import mock

import navmsg
from navmsg.firmware.compiler import STRICT_FLAGS
from navmsg.firmware.rendering import identifier
from navmsg.firmware.set_shapes import own_integers, shapes_of
from tests.firmware.helpers import SANITISED

Result = IntEnum(
    "Result",
    "DONE PENDING BAD_INPUT NOT_KEPT FULL UNCOVERED OUTAGE INCOMPLETE NO_POSITION NO_CLOCK"
    " NO_DELAY",
    start=0,
)


def generate(spec, folder):
    """Without the vectors, which take longest."""
    with mock.patch("navmsg.firmware.c_code.vector_header", return_value=("vectors.h", "")):
        return navmsg.generate_c(spec, folder)


class Receiver:
    """Has room for three satellites. Each call of `ask` starts it anew."""

    def __init__(self, spec, folder, depth=4):
        self.spec = spec
        generate(spec, folder)
        prefix = identifier(spec.name).lower()
        text = Path(__file__).with_name("harness.c").read_text()
        text = text.replace("px_", f"{prefix}_").replace("PX_", f"{prefix.upper()}_")
        validity = f", {spec.validity_s}" if spec.time.epoch_is_outside else ""
        (folder / "harness.c").write_text(text.replace(" VALIDITY", validity))
        self.program = folder / "harness"
        sources = [*folder.glob("*.c"), *folder.glob("receiver/*.c")]
        flags = [*SANITISED, *STRICT_FLAGS, f"-D{prefix.upper()}_RX_DEPTH={depth}u"]
        subprocess.run(["cc", *flags, *sources, "-lm", "-o", self.program], check=True)

    def ask(self, requests):
        replies = subprocess.check_output([self.program], input="\n".join(requests), text=True)
        return [[float(word) for word in line.split()] for line in replies.splitlines()]

    def search(self, unit, values):
        """The unit is "b" for bits, "B" for bytes and "s" for symbols."""
        return self.ask([f"{unit} {len(values)}", *map(str, values)])

    def request(self, letter, satellite, time, *more):
        week, seconds = self.spec.time.week_and_seconds(int(time))
        name = f"{satellite[0]} {satellite[1:]}" if satellite else "? 0"
        return " ".join(map(str, [letter, name, week, seconds, *more]))

    def keep(self, one, satellite=None, now=None):
        kind, raw = list(shapes_of(self.spec)).index(one.kind), own_integers(one)
        sender = one.satellite if satellite is None else satellite
        return self.request("k", sender, now or one.reference_time, kind, len(raw), *raw)
