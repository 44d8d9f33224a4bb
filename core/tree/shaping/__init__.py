"""What happens to a skeleton after it has grown: shedding, bending and pruning."""
