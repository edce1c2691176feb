"""Reading a user's test results. Libraries parse the file; what is here judges what its cells mean.

`samples.read_sample` has the steps in order, and each other module is one of them, or serves them all.
"""
