"""The parts that the screens are made of. Each shows a user's text as text, and never as markup."""
