"""Results as words, pictures, pages and files."""
