"""A file per command, named after it (`class_.py` for a Python keyword), and loaded only when it is run.

Its docstring is its help, with a summary on the first line. It defines `add_arguments(parser)` and
`run(args)`, which returns an exit status or None, and raises `QueueError` for a user's mistake.
"""
