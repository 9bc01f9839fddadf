"""What a course needs around the lessons: checks, reports, assignments."""
