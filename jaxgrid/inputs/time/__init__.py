"""From time stamps to one year on one clock and one step."""
