"""One file a command, named as the command is.

Each has a docstring whose first line is its help, ``add_arguments(parser)``, and
``run(args) -> Output``.
"""
