"""Pages that compare the reports of several runs."""
