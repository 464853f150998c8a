"""Results drawn with matplotlib, in one style."""
