"""Where the sun is, and what tilted panels see of it."""
