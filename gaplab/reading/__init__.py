"""Users' files: cells, then a role for each column, then the layout that those roles make.

Everything must fit. The reader keeps no list of what to ignore: a row or a column that does not fit is named
in a question, and every question has an argument that answers it.
"""
