"""A STEP file or a CAD mesh as a nominal, with its faces."""
