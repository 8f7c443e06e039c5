"""The generated C builds with CMake, and keeps to its list of MISRA deviations."""

import shutil
import subprocess

import pytest

import navmsg
from tests.firmware.helpers import needs_compiler
from tools import misra

USERS_PROJECT = """cmake_minimum_required(VERSION 3.13)
project(receiver C)
add_subdirectory(firmware/programs)
add_executable(receiver firmware/programs/example.c)
target_link_libraries(receiver PRIVATE navmsg::ntn_state::rx)
"""


@needs_compiler
@pytest.mark.skipif(not shutil.which("cmake"), reason="there is no CMake")
def test_a_users_cmake_project_gets_the_library_and_the_self_test(tmp_path):
    def run(*command):
        return subprocess.check_output(command, cwd=tmp_path, text=True)

    navmsg.generate_c("ntn-state", tmp_path / "firmware")
    (tmp_path / "CMakeLists.txt").write_text(USERS_PROJECT)
    run("cmake", "-S", ".", "-B", "build")
    run("cmake", "--build", "build", "--target", "receiver", "ntn_state_selftest")
    assert "vectors agree" in run("build/firmware/programs/ntn_state_selftest")


@pytest.mark.skipif(not shutil.which("cppcheck"), reason="there is no cppcheck")
def test_every_misra_finding_is_a_listed_deviation():
    if "Cppcheck 2.10" not in subprocess.check_output(["cppcheck", "--version"], text=True):
        pytest.skip("the list is that of cppcheck 2.10")
    deviations = misra.listed_deviations()
    found = misra.findings(navmsg.load_spec("ntn-state"))
    assert [finding for finding in found if finding.rule not in deviations] == []
