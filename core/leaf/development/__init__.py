"""How a leaf grows with its age, and the models that shape it by growing it."""
