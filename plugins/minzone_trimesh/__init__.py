"""minzone for trimesh: host objects and mesh files in, annotated geometry out."""
