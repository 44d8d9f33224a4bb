"""Space colonization, in 2D and 3D. Knows nothing of plants.

From A. Runions, "Modeling Biological Patterns using the Space Colonization Algorithm", MSc thesis, Calgary, 2008.
Three engines share its rule of growth, which is in `headings`:

- `Colony` branches toward attractors and never closes a loop. It grows trees and roots; `colonize` runs one.
- `Network` grows inside a region of the plane, where its veins may meet in loops. It grows the veins of leaves.
- `MutualNetwork` has no attractors: its nodes grow toward each other until they join. It grows the bundles of stems.
"""
