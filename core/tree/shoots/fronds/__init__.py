"""A palm's head. Each frond is one shoot: `models.py` makes those of every age, and `heads.py` seats them."""
