import atexit
import os
import sys
import tempfile

from hypothesis import HealthCheck, settings

# Before bpy is imported, so that no test reads or writes the developer's own Blender profile.
_PROFILE = tempfile.TemporaryDirectory(prefix="nervure-profile-")
os.environ["BLENDER_USER_RESOURCES"] = _PROFILE.name

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_sessionfinish(session):
    # bpy 4.5 stops its threads only when Python frees the module. After the whole suite in one process,
    # Python does not, and the exit waits for those threads forever.
    if "bpy" in sys.modules and sys.modules["bpy"].app.version < (5, 0):
        atexit.register(_leave_at_once, session)


def _leave_at_once(session):
    _PROFILE.cleanup()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(int(session.exitstatus))
