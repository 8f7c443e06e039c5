"""The package `simulator`, found by its place beside navmsg rather than by its name.

A user's own simulator.py, in the working folder or beside a script, takes that name first. The
package imports its own modules relatively, so it works under this name too, in workers as well.
"""

import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from simulator import *  # noqa: F403
else:
    _spec = spec_from_file_location(__name__, Path(__file__).parents[1] / "simulator/__init__.py")
    sys.modules[__name__] = module_from_spec(_spec)
    _spec.loader.exec_module(sys.modules[__name__])
