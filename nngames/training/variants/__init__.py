"""Variants of the method. Each replaces or wraps one of its stages, and `compose` picks them."""
