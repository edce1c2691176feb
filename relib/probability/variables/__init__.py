"""Random variables: their laws, fitting them to samples, and joining them."""
