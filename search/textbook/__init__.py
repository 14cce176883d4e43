"""Each algorithm as it stands in a textbook, in exact fractions: the oracle for native search."""
