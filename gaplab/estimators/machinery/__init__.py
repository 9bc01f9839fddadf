"""What the methods share, and what makes them quick enough to resample."""
