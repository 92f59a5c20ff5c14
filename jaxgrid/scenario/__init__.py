"""Where validated inputs become the model's pytrees."""
