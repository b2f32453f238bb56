"""The analyses that the paper makes."""
