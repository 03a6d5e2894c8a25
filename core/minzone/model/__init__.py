"""The nouns that every layer shares, with the options and the units. No algorithm lives here."""
