"""How the answer moves as keys vary."""
