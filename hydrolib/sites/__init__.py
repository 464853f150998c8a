"""A real reservoir: its file, balance, yields, outlook and rationing rule."""
