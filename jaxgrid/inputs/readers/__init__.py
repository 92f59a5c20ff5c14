"""From cells to series: each publisher's format, its columns and their units."""
