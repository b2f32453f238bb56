"""Tables, figures and the page, from the numbers that evaluation gives."""
