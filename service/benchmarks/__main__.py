"""Print each benchmark beside its baseline: ``python -m benchmarks [MODULE ...]``."""

import argparse
import subprocess
import sys
from importlib import import_module
from pathlib import Path

from benchmarks.harness import Row

_HEADING = "| work | measured | baseline | its figure | ratio | target |\n|---|--:|---|--:|--:|---|"


def _modules() -> list[str]:
    files = sorted(Path(__file__).parent.glob("*.py"))
    return [file.stem for file in files if "\ndef rows(" in file.read_text()]


def _figure(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def _line(row: Row) -> str:
    bound = f"≤ {row.at_most:.3g}" if row.at_most is not None else f"≥ {row.at_least or 0:.3g}"
    target = {None: "", True: bound, False: f"{bound}: **missed**"}[row.met]
    measured, baseline = (f"{_figure(number)} {row.unit}" for number in (row.measured, row.baseline))
    return f"| {row.work} | {measured} | {row.baseline_name} | {baseline} | {_figure(row.ratio)} | {target} |"


def main() -> int:
    parser = argparse.ArgumentParser(prog="benchmarks", description="Measure each row beside its baseline.")
    parser.add_argument("modules", nargs="*", help=f"any of {', '.join(_modules())}; all by default")
    parser.add_argument("--inline", action="store_true", help="run in this process, and print no heading")
    arguments = parser.parse_args()
    chosen = arguments.modules or _modules()
    if unknown := set(chosen) - set(_modules()):
        parser.error(f"there is no benchmark {min(unknown)}: choose from {', '.join(_modules())}")
    if arguments.inline:
        for name in chosen:
            for row in import_module(f"benchmarks.{name}").rows():
                print(_line(row), flush=True)
        return 0
    print(_HEADING, flush=True)
    # A process each, so that one benchmark's caches and heap do not colour the next.
    return max([subprocess.call([sys.executable, "-m", "benchmarks", "--inline", name]) for name in chosen])


if __name__ == "__main__":
    sys.exit(main())
