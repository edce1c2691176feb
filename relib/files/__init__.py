"""Reading a user's test results."""
