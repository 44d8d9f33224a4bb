"""The vasculature of a stem, after Runions 2008, chapter 6. The model works in steps, with the axis along z."""
