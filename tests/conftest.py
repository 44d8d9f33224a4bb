import os
import tempfile

from hypothesis import HealthCheck, settings

# Before bpy is imported, so that no test reads or writes the developer's own Blender profile.
_PROFILE = tempfile.TemporaryDirectory(prefix="nervure-profile-")
os.environ["BLENDER_USER_RESOURCES"] = _PROFILE.name

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
