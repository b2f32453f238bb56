"""Batch kernels that exist for two players alone: support enumeration and pivoting."""
