"""The ribs that are drawn, the veins that grow, and their widths."""
