"""Whole numbers as runs, for tables and for documents."""

from collections.abc import Iterable


def runs_of_numbers(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each run, from rising numbers."""
    runs: list[tuple[int, int]] = []
    for number in numbers:
        first = runs.pop()[0] if runs and runs[-1][1] == number - 1 else number
        runs.append((first, number))
    return runs


def spelled_numbers(numbers: Iterable[int]) -> str:
    """Such as "-16, 126 to 255", from rising numbers."""
    runs = runs_of_numbers(numbers)
    return ", ".join(str(first) if first == last else f"{first} to {last}" for first, last in runs)
