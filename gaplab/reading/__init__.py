"""Users' files, read in four steps: cells, header, values, layout.

No list of patterns covers what people type, so the reader ignores nothing that could change the answer:
what it does not understand it asks about, and every question has an argument that answers it.
"""
