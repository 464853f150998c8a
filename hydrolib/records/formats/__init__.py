"""One reader per family of files. Each turns a sheet of cells into stations."""
