"""Shaping by hand: bent limbs, drawn limbs, and guide curves. The models are our own.

All of it comes after growth, so the rest of the tree stays put. An edit names places. On the tree of the edit's own age
these become a plan, which names nodes by their lifelong `serial`, and so fits that tree at any greater age too.
Start at `plans.py`.
"""
