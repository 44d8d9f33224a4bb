"""The vasculature of a stem. The model works in steps, with the axis along z."""
