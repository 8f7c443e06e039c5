"""A reader who computes with the equations as the HTML page shows them."""

import math
import re
from xml.etree import ElementTree

FUNCTIONS = {"sin": math.sin, "cos": math.cos, "atan2": math.atan2, "sqrt": math.sqrt}
SIGNS = {"−": "-", "·": "*", "=": "", "°": "*0.017453292519943295"}


def spelled(node):
    return "".join(node.itertext()).replace("˙", "_rate").replace("′", "_by_s")


def joined(parts):
    """Factors that stand side by side are multiplied, and `sin 2f` takes all that follows."""
    parts = [part for part in parts if part]
    if len(parts) > 1 and parts[0] in FUNCTIONS:
        argument = joined(parts[1:])
        return parts[0] + (argument if parts[0] == "atan2" else f"({argument})")
    text = ""
    for part in parts:
        is_product = re.search(r"[\w)]$", text) and re.match(r"[\w(]", part)
        text += "*" + part if is_product else part
    return text


def python(node):
    parts = [python(child) for child in node]
    is_symbol = len(node) == 2 and re.fullmatch(r"[δΔ]\w+|\w+_by_s", spelled(node))
    is_symbol = is_symbol and (spelled(node[0]) in "δΔ" or spelled(node[1]) == "′")
    if node.tag in ("mover", "msub") or is_symbol or spelled(node) == "didt":
        if node.tag == "msub" and "k" in spelled(node[1]):
            return f"{spelled(node[0])}«{parts[1]}»"
        return spelled(node)
    match node.tag:
        case "mi" | "mn" | "mo":
            return SIGNS.get(node.text, node.text)
        case "mfrac":
            return "(({})/({}))".format(*parts)
        case "msup":
            return "(({})**({}))".format(*parts)
        case "msqrt":
            return f"sqrt({parts[0]})"
    return joined(parts)


def equations(html):
    """The symbol and the Python expression of each line. A recursion in k gives several."""
    for row in re.findall(r"<div><span><math.*</div>", html):
        left, right, *_ = ElementTree.fromstring(row.replace("<wbr>", ""))
        for k in range(1, 14) if "«" in python(left) else [0]:

            def index(match, k=k):
                return str(eval(match[1], {"k": k}))

            symbol, formula = (re.sub("«(.*?)»", index, python(side)) for side in (left, right))
            yield symbol, re.sub(r"\bk\b", str(k), formula) if k else formula


def computed(html, known):
    """Every symbol that follows from the known ones, line by line."""
    names = FUNCTIONS | known
    for symbol, formula in equations(html):
        if re.search(r"\b[PT](_by_s)?-1|Σ", formula):
            continue
        try:
            code = compile(formula, symbol, "eval")
            is_implicit = symbol in code.co_names  # Kepler's equation
            if is_implicit:
                names[symbol] = 0.0
            for _ in range(200 if is_implicit else 1):
                names[symbol] = eval(code, {}, names)
        except (NameError, SyntaxError):  # a definition in words; the test misses what needs it
            continue
    return names
