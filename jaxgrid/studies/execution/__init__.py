"""Long studies in chunks, here or on a cluster, with checkpoints."""
