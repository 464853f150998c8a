"""The statistical structure of a flow series, and generators of synthetic flows."""
