"""`solve`: one game or tree, exactly where its size allows, and its solution."""
