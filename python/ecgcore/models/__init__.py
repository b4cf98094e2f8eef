"""Training and storing the models that the core evaluates."""
