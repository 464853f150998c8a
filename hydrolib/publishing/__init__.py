"""From notebook cells to a built book."""
