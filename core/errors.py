"""The one error for input that Nervure refuses."""

import difflib
from collections.abc import Iterable


class SpecError(ValueError):
    """Input that Nervure cannot use. The message names the cause, and is fit to show to a user."""

    def __str__(self) -> str:
        """Blender cannot show a file name that is not UTF-8."""
        return super().__str__().encode("utf-8", "backslashreplace").decode()


def unknown_name(what: str, name: object, known: Iterable[str]) -> str:
    """A message for a name that is not among `known`, with the nearest one for a typo."""
    names = list(known)
    nearest = difflib.get_close_matches(str(name).lower(), names, n=1, cutoff=0.5)
    hint = f"Did you mean {nearest[0]!r}?" if nearest else f"Choose from: {', '.join(names)}."
    return f"Unknown {what} {name!r}. {hint}"
