"""Numbers for the headings of a Markdown document, and its contents."""

import re

CONTENTS_MARK = "[contents]"
_HEADING = re.compile(r"(#{2,3}) (.*)")


def anchor(heading: str) -> str:
    """The name by which a link reaches a heading, as GitHub and GitLab form it."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def with_numbered_sections(markdown: str) -> str:
    """The contents take the place of the line `CONTENTS_MARK`."""
    lines, contents = markdown.split("\n"), ["**Contents**", ""]
    section = subsection = 0
    is_in_fence = False
    for place, line in enumerate(lines):
        if line.lstrip().startswith("```"):
            is_in_fence = not is_in_fence
        heading = _HEADING.fullmatch(line)
        if is_in_fence or not heading:
            continue
        level, words = heading.groups()
        if level == "##":
            section, subsection = section + 1, 0
            title, indent = f"{section} {words}", ""
        else:
            subsection += 1
            title, indent = f"{section}.{subsection} {words}", "  "
        lines[place] = f"{level} {title}"
        contents.append(f"{indent}- [{title}](#{anchor(title)})")
    lines[lines.index(CONTENTS_MARK)] = "\n".join(contents)
    return "\n".join(lines)
