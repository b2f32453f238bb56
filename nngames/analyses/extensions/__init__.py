"""The analyses that go beyond the paper."""
