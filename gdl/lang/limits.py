"""How large a game may be. Each limit lies well above real use."""

FILE_BYTES = 32 * 2**20
COMMAS = 1_000_000  # with LINES, a bound on the values that can be checked before parsing
LINES = 2_000_000
YAML_VALUES = 2_000_000
ALIASED_VALUES = 500_000  # what aliases may add to a file
YAML_DEPTH = 1_000  # as in libyaml
TABLE_DEPTH = 16  # levels of a table or a map
TABLE_ENTRIES = 2**20  # once padded to a rectangle
VALUES = 4096  # cells of a board, values of an enum, possible members of a set
PLAYERS = 64
STATE_BITS = 2**17
EXPRESSION_LENGTH = 100_000  # characters of one expression or block
NESTING = 200  # levels of expressions, blocks and definitions together
EXPANSION = 50_000  # parts of rules once definitions are expanded, beyond one for each character
LOOP_ROUNDS = 10**8  # of nested loops together
SPARSE_SET = 16  # the rounds counted for a loop over a set that depends on the state
SUBSET_MEMBERS = 16  # of a set whose subsets are listed
CONSTANT_STEPS = 300_000  # spent on working out constants while loading
STEP = 2**15 - 1  # columns or rows of a direction
ERRORS = 50  # reported in one run
