"""The user algorithms of the built-in meanings, whose parameters `codec/kinds/` declares.

Beside the Python stand NAME.c, the same algorithm for a receiver, and NAME.md, its chapter of the
interface document. Both are templates, which `firmware/meaning_context.py` fills.
"""
