"""Reading a user's test results. Libraries parse the file; what is here judges what its cells mean.

samples        read_sample: the steps, in order
text, aligned  a text file as a table: its encoding, and what separates its columns
spreadsheets   an xlsx or xls file as a table
layout         which rows are the header, and which column is meant
column         that column's cells as numbers
summaries      rows of means and deviations among the results
markers        numbers that stand for "no value"
cells, numbers a table, and what one cell looks like
"""
