"""The computer that a job runs on: its cores, its memory and its files."""
