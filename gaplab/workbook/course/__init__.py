"""What a course needs around the lessons: copies, checks, assignments, the site."""
