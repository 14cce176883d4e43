"""Opening books and endgame tables: building them, storing them and reading them."""
