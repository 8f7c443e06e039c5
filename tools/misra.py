"""Check the generated library against MISRA C:2012 with cppcheck: python -m tools.misra [SPEC...]

It fails on a finding under any rule that docs/firmware.md does not list as a deviation. On all
built-in specs, it also fails if the list has a rule with no finding.
"""

import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import navmsg

MANUAL = Path(__file__).parents[1] / "docs/firmware.md"
CPPCHECK = ("cppcheck", "--quiet", "--addon=misra", "--enable=style", "--std=c99")
TEMPLATE = "--template={id} {file}:{line}"


class Finding(NamedTuple):
    rule: str
    place: str
    code: str


def listed_deviations() -> set[str]:
    _, _, section = MANUAL.read_text().partition("## MISRA C")
    return set(re.findall(r"(?m)^\| (\d+\.\d+) \|", section))


def findings(spec: navmsg.Spec) -> list[Finding]:
    with tempfile.TemporaryDirectory() as folder:
        _, source, *_ = navmsg.generate_c(spec, folder)
        command = (*CPPCHECK, TEMPLATE, source.name)
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
        found = []
        for rule, file, line in re.findall(r"misra-c2012-(\S+) (\S+):(\d+)", done.stderr):
            code = Path(folder, file).read_text().splitlines()[int(line) - 1].strip()
            found.append(Finding(rule, f"{file}:{line}", code))
    if not found:  # every library has early returns
        sys.exit(f"{spec.name}: cppcheck's MISRA addon did not run\n{done.stdout}{done.stderr}")
    return found


def main() -> None:
    named = [navmsg.load_spec(name) for name in sys.argv[1:]]
    deviations = listed_deviations()
    seen: set[str] = set()
    for spec in named or navmsg.builtin_specs():
        found = findings(spec)
        counts = Counter(finding.rule for finding in found)
        seen.update(counts)
        by_rule = ", ".join(f"{count} of {rule}" for rule, count in counts.most_common())
        print(f"{spec.name}: {len(found)} findings: {by_rule}", flush=True)
        for finding in found:
            if finding.rule not in deviations:
                print(f"  {finding.rule} {finding.place}: {finding.code}")
    if unlisted := seen - deviations:
        sys.exit(f"not among the deviations: {', '.join(sorted(unlisted))}")
    if not named and (needless := deviations - seen):
        sys.exit(f"deviations with no finding: {', '.join(sorted(needless))}")


if __name__ == "__main__":
    main()
