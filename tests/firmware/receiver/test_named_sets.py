"""Sets with named members, also under names that C reserves."""

import subprocess

import pytest

from navmsg.firmware.compiler import STRICT_FLAGS
from tests.firmware.helpers import needs_compiler
from tests.firmware.receiver.harness import generate
from tests.helpers import edited_spec

PROGRAM = """
#include <math.h>
#include <stdio.h>
#include "receiver/math_navmsg_rx.h"
int main(void)
{
    math_rx_integers_ephemeris integers = { .while_ = -3, .NAN_ = 7, .issue = 9 }, back;
    math_rx_values_ephemeris values;
    math_set set;
    math_rx_put_ephemeris(&integers, &set);
    if (math_rx_get_ephemeris(&set, &back) || math_rx_scale_ephemeris(&set, &values)) return 1;
    printf("%d %d %d ", (int)set.raw[MATH_F_while], (int)back.NAN_, (int)back.issue);
    printf("%.17g", values.while_);
    set.kind++;
    return math_rx_get_ephemeris(&set, &back) != MATH_UNUSABLE;
}
"""


@needs_compiler
def test_members_hold_their_fields_whatever_their_names(tmp_path):
    spec = edited_spec(
        "leo-equinoctial16",
        ('"leo-equinoctial16"', '"math"'),
        ('name = "crs"', 'name = "while"'),
        ('name = "crc", bits = (?!24)', 'name = "NAN", bits = '),
    )
    files = generate(spec, tmp_path)
    (tmp_path / "main.c").write_text(PROGRAM)
    sources = ["main.c", "math_navmsg.c", "receiver/math_navmsg_rx_named.c"]
    subprocess.run(["cc", *STRICT_FLAGS, *sources, "-lm"], cwd=tmp_path, check=True)
    *integers, metres = subprocess.check_output([tmp_path / "a.out"], text=True).split()
    assert integers == ["-3", "7", "9"]
    assert float(metres) == pytest.approx(spec.fields["while"].to_value(-3))
    parts = [path for path in files if path.match("receiver/*.c")]
    without_floats = ["-DMATH_NO_FLOAT", "-Ddouble=@", "-fsyntax-only"]
    subprocess.run(["cc", *STRICT_FLAGS, *without_floats, *parts], check=True)
