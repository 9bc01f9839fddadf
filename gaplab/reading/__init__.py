"""Users' files, read in four steps: cells, header, values, layout."""
