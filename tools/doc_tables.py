"""Printing the tables that the tools make for the docs."""


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |")


def print_header(*titles: object) -> None:
    print_row(*titles)
    print("|---" * len(titles) + "|")
