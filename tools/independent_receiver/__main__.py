"""Answer the conformance protocol for the interface document that is named on the command line."""

import sys
from pathlib import Path

from .document import read_document
from .protocol import answer

document = read_document(Path(sys.argv[1]).read_text(encoding="utf-8"))
for line in sys.stdin:
    print(answer(document, line), flush=True)
