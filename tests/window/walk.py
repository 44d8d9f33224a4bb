"""What only a real window can test: clicks, drags, Esc, undo and renders. Run by `dev.py window`."""

import os
import sys
import traceback
from pathlib import Path

import bpy

sys.path.insert(0, str(Path(__file__).parent))
import by_hand
import first_screen
import live_trees
import tours
import woods
from hands import press
from moves import CHOSEN, PASSED, empty_scene, install, shot

SCENES = [
    first_screen.the_first_screen,
    first_screen.the_gallery_and_a_sheet_of_seeds,
    first_screen.one_set_of_wind_sliders,
    first_screen.photos_onto_a_tree,
    by_hand.bend_a_limb,
    by_hand.draw_a_limb,
    by_hand.prune_a_limb,
    woods.a_mixed_forest,
    woods.a_forest_for_a_game,
    woods.an_avenue,
    woods.a_garden,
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
    tours.a_users_own_tree,
    tours.another_language,
]


def walk():
    """A scene that fails does not keep the others from being played."""
    yield from install()
    failed = []
    for scene in SCENES:
        if not CHOSEN or scene.__name__ in CHOSEN:
            print("Scene:", scene.__name__, flush=True)
            yield from empty_scene()
            try:
                yield from scene()
            except Exception:  # noqa: BLE001
                traceback.print_exc()
                failed.append(scene.__name__)
                yield from shot(f"failure of {scene.__name__}")
                yield from press("ESC")
    assert not failed, failed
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
