"""What a tree takes from a photo as it is: its bark, or the picture of its leaf."""
