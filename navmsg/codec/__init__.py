"""Specs, and the way from integers to bits and back. From the bottom up:

units, vocabulary           the units and the parameter names that a spec may use
field, message, layout      a field, a frame, and the frames of one set
spec_data                   a spec as plain data
schedule/                   which message is on the air when
time_system, calendar_days  the clock and the calendar of its times
places                      the layout of each kind of set in the messages that feed it
gnss/                       what the GNSS interface documents add to their specs
checks/, kinds/             the checks and the kinds of set that a spec may name, a file each
language/                   a spec from TOML, and to TOML
sets, building              parameter sets
conversion                  a set of one spec of a signal as a set of the other
outside_epochs              the epochs of sets whose frames state none
composing, shared_frames    frames that several sets share
schema, encoder             from sets to bits
channel/                    from bits to symbols, and back
broadcast/                  from sets to the bits or symbols of a span of time
framing/                    from bits to good frames
assembly/                   from good frames to sets
decoder, captures           both steps, for a bit stream and for a receiver's log
spec                        the public `Spec`
"""
