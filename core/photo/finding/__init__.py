"""Finds the leaf among the things in a photo, and cuts it out. Start at `segmenting`.

In a small overview, `sheets` offers each `ground` that the leaf may lie on, and `things` chooses the leaf from all that
stands out from them, by its colour and its `forms`. `outlining` then draws its outline at a finer size, and `edges`
settles it. Both stages tell `shadows` and `pale` parts by their `tones`. What may be wrong is among the `doubts`.
"""
