"""What only a real window can test: clicks, drags, Esc, undo and renders. Run by `dev.py window`."""

import os
import sys
import traceback
from pathlib import Path

import bpy

sys.path.insert(0, str(Path(__file__).parent))
import live_trees
import tours
from moves import CHOSEN, PASSED, empty_scene, install, shot

SCENES = [
    live_trees.tree_sliders,
    live_trees.a_tree_by_the_year,
    live_trees.shoots_through_the_seasons,
    live_trees.tree_escape_and_errors,
    live_trees.tree_render_during_preview,
    live_trees.tree_render_after_an_error,
    tours.tree_menu_and_panels,
    tours.a_palm_from_the_menu,
    tours.leaf_and_stem,
    tours.a_small_scene,
    tours.wood_and_bark,
    tours.a_users_own_tree,
    tours.another_language,
]


def walk():
    yield from install()
    for scene in SCENES:
        if not CHOSEN or scene.__name__ in CHOSEN:
            print("Scene:", scene.__name__, flush=True)
            yield from empty_scene()
            yield from scene()
    Path(PASSED).touch()


def tick(steps=walk()):  # noqa: B008
    try:
        return next(steps)
    except StopIteration:
        pass
    except Exception:  # noqa: BLE001
        traceback.print_exc()
        list(shot("failure"))
    sys.stdout.flush()
    os._exit(0)  # quitting would ask about unsaved changes


bpy.app.timers.register(tick, first_interval=2, persistent=True)
