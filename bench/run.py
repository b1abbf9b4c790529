"""Print the speed tables: python bench/run.py [GROUP ...] [-k TEXT]

A group is a file in bench/jobs. Run nothing else meanwhile.
"""

import argparse
import importlib
from pathlib import Path

from harness import HEADER, Job, row

GROUPS = sorted(path.stem for path in Path(__file__).with_name("jobs").glob("[a-z]*.py"))


def jobs(group: str) -> list[Job]:
    return list(importlib.import_module(f"jobs.{group}").jobs())


def main() -> None:
    parser = argparse.ArgumentParser(description="Print the speed tables.")
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(GROUPS)}; all by default")
    parser.add_argument("-k", default="", metavar="TEXT", help="only jobs with this in their name")
    arguments = parser.parse_args()
    for group in arguments.groups or GROUPS:
        print(f"\n### {group}\n\n{HEADER}")
        for job in jobs(group):
            if arguments.k in job.name:
                print(row(job), flush=True)


if __name__ == "__main__":
    main()
