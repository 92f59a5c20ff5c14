"""What the studies return, and the folders that hold it. Nothing here imports JAX until a folder is opened."""
