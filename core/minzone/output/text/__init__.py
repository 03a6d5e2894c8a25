"""Results as words and tables, for the console and the report alike."""
