"""USD, with instances and a choice of level, and USDZ as ARKit wants it. Pixar's library comes with Blender."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ....core.errors import SpecError
from ....core.plant.copies import decompose
from ..contents import Contents, Staged
from ..scratch import new_object
from .exporters import run_exporter

_STAGE = "plant.usdc"
_PACKAGE = "plant.usdz"
_VARIANTS = "Variants"  # the parent of those of a forest
_LEVEL = "LOD"  # the name of the variant set
_Y_UP = {
    "convert_orientation": True,
    "export_global_forward_selection": "NEGATIVE_Z",
    "export_global_up_selection": "Y",
}


def write_usd(contents: Contents, path: Path) -> None:
    with _workshop(path.parent) as folder:
        _write_stage(contents, folder / _STAGE)
        shutil.move(folder / _STAGE, path)
        shutil.copytree(folder, path.parent, dirs_exist_ok=True, copy_function=shutil.copyfile)


def write_usdz(contents: Contents, path: Path) -> None:
    with _workshop(path.parent) as folder:
        _write_stage(contents, folder / _STAGE, **_Y_UP)
        textures = sorted(file for file in folder.rglob("*") if file.is_file() and file.name != _STAGE)
        _pack([folder / _STAGE, *textures], folder, folder / _PACKAGE)
        shutil.move(folder / _PACKAGE, path)


@contextlib.contextmanager
def _workshop(near: Path) -> Iterator[Path]:
    """An empty folder. On Windows, USD cannot open a file unless its whole path is ASCII."""
    places = (str(near.absolute()), tempfile.gettempdir(), os.environ.get("PUBLIC"))
    with tempfile.TemporaryDirectory(dir=next((each for each in places if each and each.isascii()), near)) as folder:
        yield Path(folder)


def _write_stage(contents: Contents, path: Path, **options: Any) -> None:
    pxr = _pixars_library()
    objects = contents.objects()
    if contents.is_forest:
        objects.append(new_object(_VARIANTS))
        for plant in contents.plants:
            plant.root.parent = objects[-1]
    options |= {"selected_objects_only": True, "convert_world_material": False}
    run_exporter(bpy.ops.wm.usd_export, objects, path, **options)

    stage = pxr.Usd.Stage.Open(str(path))
    prims = _prims_by_object(stage)
    for plant in contents.plants:
        if plant.models:
            _add_instances(pxr, prims, plant)
        if len(plant.levels) > 1:
            _add_choice_of_level(pxr, prims[plant.root.name], [prims[level.name] for level in plant.levels])
    if contents.is_forest:
        _add_trees(pxr, prims, contents)
    stage.Save()


def _pack(files: list[Path], folder: Path, path: Path) -> None:
    pxr = _pixars_library()
    writer = getattr(pxr.Sdf, "ZipFileWriter", None) or pxr.Usd.ZipFileWriter  # it has moved since Blender 4.5
    with writer.CreateNew(str(path)) as archive:
        for file in files:
            archive.AddFile(str(file), file.relative_to(folder).as_posix())


def _pixars_library() -> Any:
    """It is slow to load, and as a Python module Blender hides it."""
    if expose := getattr(bpy.utils, "expose_bundled_modules", None):
        expose()
    try:
        import pxr.Usd
        import pxr.UsdGeom
    except ImportError as error:
        raise SpecError("This Blender lacks USD's Python library. Use blender.org's build.") from error
    return pxr


def _prims_by_object(stage: Any) -> dict[str, Any]:
    """Blender notes each object's name, which USD may not allow for a prim. The notes then go."""
    prims = {}
    for prim in stage.Traverse():
        if name := prim.GetAttribute("userProperties:blender:object_name"):
            prims[name.Get()] = prim
        for note in prim.GetAuthoredPropertiesInNamespace("userProperties"):
            prim.RemoveProperty(note.GetName())
    return prims


def _add_instances(pxr: Any, prims: dict[str, Any], plant: Staged) -> None:
    """The parent of the models becomes their instancer."""
    parent = prims[plant.foliage.name]
    instancer = pxr.UsdGeom.PointInstancer.Define(parent.GetStage(), parent.GetPath())
    instancer.CreatePrototypesRel().SetTargets([prims[model.name].GetPath() for model in plant.models])
    repeated = list(plant.models.values())
    numbers = np.repeat(np.arange(len(repeated), dtype=np.int32), [len(each.matrices) for each in repeated])
    places, turns, scales = decompose(np.concatenate([each.matrices for each in repeated]))
    instancer.CreateProtoIndicesAttr(pxr.Vt.IntArray.FromNumpy(numbers))
    instancer.CreatePositionsAttr(pxr.Vt.Vec3fArray.FromNumpy(places.astype(np.float32)))
    instancer.CreateOrientationsAttr(pxr.Vt.QuathArray.FromNumpy(turns.astype(np.float16)))
    instancer.CreateScalesAttr(pxr.Vt.Vec3fArray.FromNumpy(scales.astype(np.float32)))
    wind = pxr.UsdGeom.PrimvarsAPI(parent).CreatePrimvar("InstanceWind", pxr.Sdf.ValueTypeNames.Float3Array, "vertex")
    wind.Set(pxr.Vt.Vec3fArray.FromNumpy(np.concatenate([each.winds for each in repeated])))


def _add_choice_of_level(pxr: Any, group: Any, levels: list[Any]) -> None:
    choices = group.GetVariantSets().AddVariantSet(_LEVEL)
    for number, shown in reversed(list(enumerate(levels))):
        choices.AddVariant(f"{_LEVEL}{number}")
        choices.SetVariantSelection(f"{_LEVEL}{number}")
        with choices.GetVariantEditContext():
            for level in levels:
                pxr.UsdGeom.Imageable(level).CreateVisibilityAttr("inherited" if level == shown else "invisible")


def _add_trees(pxr: Any, prims: dict[str, Any], contents: Contents) -> None:
    """Each refers to its variant, which is then seen nowhere else."""
    variants = prims[_VARIANTS]
    stage = variants.GetStage()
    parent = pxr.UsdGeom.Xform.Define(stage, variants.GetParent().GetPath().AppendChild("Trees")).GetPath()
    for plant in contents.plants:
        variant = prims[plant.root.name]
        for number, place in enumerate(plant.places):
            tree = pxr.UsdGeom.Xform.Define(stage, parent.AppendChild(f"{variant.GetName()}_{number}"))
            tree.GetPrim().GetReferences().AddInternalReference(variant.GetPath())
            tree.GetPrim().SetInstanceable(True)
            tree.MakeMatrixXform().Set(pxr.Gf.Matrix4d(place.T.tolist()))
    variants.SetSpecifier(pxr.Sdf.SpecifierClass)
