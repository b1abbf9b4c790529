"""`linrec info`."""

import argparse

import linrec_flint as lf

from .arguments import (
    Run,
)


def info_command(parser: argparse.ArgumentParser) -> Run:
    return _info


def _info(_: argparse.Namespace) -> None:
    for key, value in lf.info().items():
        print(f"{key}: {value}")
