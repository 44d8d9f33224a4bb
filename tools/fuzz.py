"""Grows random specs from the whole range of every setting, and reports any that is neither sound nor refused."""

import argparse
import faulthandler
import math
import sys
import time
import traceback
import warnings
from collections import Counter

import bpy
import numpy as np

from nervure import core
from nervure.addon.scene.host import finish_steps
from nervure.addon.scene.meshes import positions_of
from nervure.addon.scene.plant import Plant
from nervure.core.spec.base import Group, Items, change_at, length_kind
from nervure.core.spec.settings import Choice, Count, Number, Numbers, Rows, Switch

_SMALL_LEAF = {"resolution": 256, "veins": {"density": 10, "start": 0.6, "steps": 2}, "blade": {"detail": 8}}
_SMALL_TREE = {
    "leaves": {"count": 100, "variants": 1, "resolution": 256}, "leaf": _SMALL_LEAF, "fruit": {"count": 3},
    "limbs": {"points": 40}, "branches": {"points": 100}, "twigs": {"points": 100},
}  # fmt: skip
_FILLED = ("dead", "apple", "hedge", "birch")
_YEARLY = [name for name in core.presets("tree") if core.preset("tree", name).is_yearly]
_HANG = 60  # seconds in one step
_SLOW = 20  # seconds for one spec
_LEAVES = (
    "oak", "ovate", "maple", "ash", "lsystem-palmate", "arabidopsis", "toothed", "transport-example-1", "ginkgo",
    "grass",
)  # fmt: skip


def value_for(setting: object, size: float, rng: np.random.Generator) -> object:
    """An end of the range as often as a place within it, which is spread evenly or by its logarithm."""
    if isinstance(setting, Items):
        return [{} for _ in range(rng.integers(3))]
    if isinstance(setting, Rows):
        rows = rng.uniform(-1, 1, (rng.integers(3), min(setting.row.sizes[1], 8)))
        if setting.label == "Cuts":
            rows[:, 3] = rng.integers(1, 9, len(rows))  # their ages
        return rows.tolist()
    if isinstance(setting, Numbers):
        return [value_for(setting.each, size, rng) for _ in range(rng.integers(setting.sizes[0], setting.sizes[1] + 1))]
    if isinstance(setting, Number):
        share = rng.choice([0, 1, rng.random(), 10 ** rng.uniform(-4, 0)])
        value = (setting.low + share * (setting.high - setting.low)) * (size if length_kind(setting) else 1)
        return round(value) if isinstance(setting, Count) else float(value)
    if isinstance(setting, Choice):
        return str(rng.choice(list(setting.options)))
    return bool(rng.integers(2)) if isinstance(setting, Switch) else "axiom: F"


def attempt(number: int, seconds: float = math.inf, most_steps: int = sys.maxsize) -> str:
    """Returns "sound", "refused", or "long" for work that was still reporting progress at either limit."""
    rng = np.random.default_rng(number)
    kind = rng.choice(["tree", "tree", "leaf", "leaf", "stem"])
    if kind == "tree":
        spec = core.preset("tree", rng.choice(_YEARLY if rng.random() < 0.6 else _FILLED))
        spec = spec.replace(**_SMALL_TREE, age=8, detail={"level": int(rng.integers(5)) * (rng.random() < 0.15)})
    elif kind == "leaf":
        spec = core.preset("leaf", rng.choice(_LEAVES)).replace(
            **_SMALL_LEAF, transport={"revenue": 3.8}, development={"spacing": 0.12, "moments": 12}
        )
    else:
        spec = core.preset("stem", "arabidopsis").replace(radius=12, rise=4, primordia=6)
    try:
        for _ in range(rng.integers(1, 4)):
            choices = [
                ((*path, name), setting)
                for path, part in spec.own_parts()
                for name, setting in part.settings().items()
                if spec.uses((*path, name)) and (isinstance(setting, Items) or not isinstance(setting, Group))
            ]
            path, setting = choices[rng.integers(len(choices))]
            size = spec.scale_of(length) if (length := length_kind(setting)) else spec.size
            spec = spec.replace(**change_at(path, value_for(setting, size, rng)))
        steps = finish_steps(spec)
        deadline = time.monotonic() + seconds
        for _ in range(most_steps):
            faulthandler.dump_traceback_later(_HANG, file=sys.__stderr__)
            next(steps)
            if time.monotonic() > deadline:
                break
    except core.SpecError:
        return "refused"
    except StopIteration as end:
        plant = Plant.new("Fuzzed", spec)
        plant.show(end.value)
        assert np.isfinite(positions_of(plant.mesh)).all()
        assert not plant.mesh.validate()
        bpy.data.batch_remove([plant.mesh, *bpy.data.materials, *bpy.data.images])
        return "sound"
    finally:
        faulthandler.cancel_dump_traceback_later()
    return "long"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--first", type=int, default=0, help="the number of the first spec")
    parser.add_argument("--seconds", type=float, default=math.inf, help="stop each after so long, as Esc would")
    options = parser.parse_args()
    warnings.simplefilter("error", RuntimeWarning)
    bpy.ops.wm.read_homefile(use_empty=True)
    results = Counter()
    for number in range(options.first, options.first + options.count):
        started_at = time.monotonic()
        try:
            results[attempt(number, options.seconds)] += 1
        except Exception:  # noqa: BLE001
            results["FAILED"] += 1
            print(f"Spec {number}:", traceback.format_exc(limit=-2), flush=True)
        if (seconds := time.monotonic() - started_at) > _SLOW:
            print(f"Spec {number} took {seconds:.0f} s", flush=True)
        if number % 100 == 99:
            print(number + 1, dict(results), flush=True)
    print(dict(results))
    sys.exit(bool(results["FAILED"]))
