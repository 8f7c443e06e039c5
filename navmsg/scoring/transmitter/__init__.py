"""Judging a transmitter by what it sent.

`recording` sorts an input's frames by sender, `timing` dates them, and `airings` finds the frames
of each set. The rules are in `framing`, `slots`, `issues`, `continuity` and `sisre`. `judging`
runs them, and `requirements` and `judgement` hold what comes out.
"""
