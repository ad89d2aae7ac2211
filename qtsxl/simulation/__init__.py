"""Event loops, random streams and the statistics of their output.

A `Station` or a `Network` turns random `Streams` into a log of spells. `observe` cuts the log into the windows
that a `Plan` asks for, `statistics` reduces each window to numbers, and an `Experiment` gathers those over runs.
"""
