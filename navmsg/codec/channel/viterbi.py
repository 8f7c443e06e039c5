"""The most likely bits of received symbols (Viterbi 1967), hard or soft."""

from functools import cache
from typing import Any

import numpy as np

from navmsg.codec.channel.code import ChannelCode
from navmsg.codec.channel.encoding import output_table
from navmsg.codec.channel.symbols import Bits, Levels, levels_of

_UNREACHED = -(1 << 40)  # a metric that no path makes up for


def _best_path(received: Levels, outputs: Levels, is_terminated: bool) -> tuple[Bits, int]:
    """A state is the register without its oldest bit. Metrics are correlations."""
    steps, symbols_per_bit = received.shape
    states = len(outputs) // 2
    metrics = np.zeros(states, np.int64)
    if is_terminated:
        metrics[1:] = _UNREACHED
    arriving = np.empty(2 * states, np.int64)  # by register
    oldest_bits = np.empty((steps, states), np.uint8)  # on the best path into each state
    for step in range(steps):
        for register in range(2 * states):
            metric = metrics[register & (states - 1)]
            for output in range(symbols_per_bit):
                metric += received[step, output] * outputs[register, output]
            arriving[register] = metric
        for state in range(states):
            with_zero, with_one = arriving[2 * state], arriving[2 * state + 1]
            oldest_bits[step, state] = with_one > with_zero
            metrics[state] = max(with_zero, with_one)

    state = 0 if is_terminated else int(np.argmax(metrics))
    correlation = metrics[state]
    bits = np.empty(steps, np.uint8)
    for step in range(steps - 1, -1, -1):
        register = 2 * state + oldest_bits[step, state]
        bits[step] = register >= states
        state = register & (states - 1)
    return bits, correlation


@cache
def _compiled_best_path() -> Any:
    from navmsg.compiled import compiled

    return compiled(_best_path)


@cache
def _output_levels(code: ChannelCode) -> Levels:
    return levels_of(output_table(code))


def viterbi(code: ChannelCode, received: Levels) -> tuple[Bits, int]:
    """The bits, and the correlation of their symbols with those received, in the encoder's order.

    A block starts and ends with a register of zeros, and a piece of a continuous code with any.
    """
    by_bit = np.ascontiguousarray(received, np.int32).reshape(-1, code.symbols_per_bit)
    bits, correlation = _compiled_best_path()(by_bit, _output_levels(code), not code.is_continuous)
    return bits, int(correlation)
