"""Numbers and sentences for the terminal and the pages. Nothing here imports Matplotlib."""
