"""Finding what is wrong with a game: `checker` explores it, and `fuzzer` has Hypothesis play it."""
