"""Charts and pictures, drawn with Matplotlib."""
