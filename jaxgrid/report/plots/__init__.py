"""How figures look, and the drawings that several pages share."""
