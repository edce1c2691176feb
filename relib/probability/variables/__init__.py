"""Random variables: their distributions, fitting them to samples, and joining them."""
