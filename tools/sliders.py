"""Moves every setting that the panel shows, on every preset, and lists those that change nothing."""

import argparse
import sys
from pathlib import Path

from nervure import core
from nervure.core.kinds import KINDS
from nervure.core.spec.base import dotted_path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "helpers"))
from effects import has_effect, shown_paths


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("presets", nargs="*", metavar="KIND:NAME", help="as in tree:red-oak, or tree (default: all)")
    chosen = parser.parse_args().presets
    idle = 0
    for kind in KINDS:
        for name in core.presets(kind):
            if chosen and kind not in chosen and f"{kind}:{name}" not in chosen:
                continue
            spec = core.preset(kind, name)
            paths = shown_paths(spec)
            found = [dotted_path(path) for path in paths if not has_effect(spec, path)]
            print(f"{kind} {name}: {len(paths)} shown, without effect: {', '.join(found) or 'none'}", flush=True)
            idle += len(found)
    return int(idle > 0)


if __name__ == "__main__":
    sys.exit(main())
