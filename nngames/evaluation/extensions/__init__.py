"""The measurements that go beyond the paper."""
