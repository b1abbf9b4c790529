"""The `linrec` command: arguments in, values out.

`running` lists the commands. Each is a function that adds its own arguments to a parser, and
returns the function that runs it.
"""

from .running import main

__all__ = ["main"]
