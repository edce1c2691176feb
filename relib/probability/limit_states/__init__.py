"""A limit state: the model, calling the user's function, FORM, and design to a target."""
