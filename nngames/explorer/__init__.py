"""The browser page and its local server. The page only draws what the library computes."""
