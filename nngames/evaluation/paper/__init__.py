"""The measurements that the paper makes, summed up over test games."""
