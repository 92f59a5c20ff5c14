"""Result folders: writing them safely, and opening every version of them."""
