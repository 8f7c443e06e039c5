"""C99 for a spec: one source and one header, with programs that show and test them."""

import re

from navmsg.codec.spec import Spec
from navmsg.firmware.c_layout import layout_context
from navmsg.firmware.c_receiver import receiver_files
from navmsg.firmware.model_folder import folder_of
from navmsg.firmware.rendering import identifier, render, require_files, spec_context
from navmsg.firmware.vectors import make_cases
from navmsg.models.registry import model_of

_PROGRAMS = (
    "example.c",
    "protocol.h",
    "protocol.c",
    "driver.c",
    "selftest.c",
    "fuzz.c",
    "Makefile",
    "CMakeLists.txt",
)
# A header of one of these names would hide one that the programs, or the C library itself, include.
_TAKEN_HEADERS = (
    "features",
    "math",
    "protocol",
    "stdarg",
    "stddef",
    "stdint",
    "stdio",
    "stdlib",
    "string",
)


def _naming(spec: Spec) -> dict[str, str]:
    """`p` starts the names of functions and types, `P` of constants, and `stem` of files."""
    # Of the user's own words, only characters that can neither end a comment nor a line are kept.
    description = re.sub(r"[^A-Za-z0-9 ,.:;()+=_-]+", " ", spec.description).strip()
    prefix = identifier(spec.name).lower()
    return {
        "p": prefix,
        "P": prefix.upper(),
        "stem": f"{prefix}_navmsg" if prefix in _TAKEN_HEADERS else prefix,
        "title": f"{spec.name}, version {spec.version}: {description}",
    }


def _orbit_members(spec: Spec) -> dict[str, str]:
    """The parameters that a prepared set holds, with their SI units."""
    model = model_of(spec)
    members = {name: model.units[name] for name in model.units if name in spec.carriers}
    for kind in model.needs:
        members.update(kind.parameters)
    return members


def vector_header(spec: Spec) -> tuple[str, str]:
    """The name and the text of the C header that holds the conformance vectors."""
    naming = _naming(spec)
    return f"{naming['p']}_vectors.h", render("c/vectors.h", {**naming, "cases": make_cases(spec)})


def c_files(spec: Spec) -> dict[str, str]:
    """The text of each file by its path. The programs lie apart, so that *.c is the library."""
    require_files(spec, "algorithm.c", "C")
    naming = _naming(spec)
    context = spec_context(spec) | layout_context(spec) | naming
    context["orbit_members"] = _orbit_members(spec)
    model_paths = folder_of(spec).paths
    files = {
        f"{naming['stem']}.h": render("c/library.h", context, model_paths),
        f"{naming['stem']}.c": render("c/library.c", context, model_paths),
    }
    for program in _PROGRAMS:
        files[f"programs/{program}"] = render(f"programs/{program}", context)
    header_name, header = vector_header(spec)
    files[f"programs/{header_name}"] = header
    return files | receiver_files(spec, context)
