"""Sizes past which a problem is refused."""

MAX_FILE_BYTES = 200_000_000
MAX_CELLS = 30_000_000  # in one table
MAX_COLUMNS = 200_000
MAX_ROWS = 1_048_576  # filled ones, of a table that has no lower limit
MAX_PERIODS = 20_000
MAX_PROJECTS = 50_000
MAX_TASKS = 200_000
MAX_MODES = 1_000  # of one task
MAX_INTERACTIONS = 500_000
MAX_SCENARIOS = 10_000
MAX_SCENARIO_NUMBERS = 50_000_000  # scenarios times the benefits, factors, durations and limits by period that can vary
MAX_SUPPLIES = 1_000  # resources, budgets and materials together
MAX_LINKS = 5_000_000  # precedences; one between projects counts each last task with each first task
MAX_USE_PERIODS = 100_000_000  # the sum over tasks of duration times the number of uses
MAX_AMOUNT = 1e15  # beyond this a float no longer holds whole numbers and their sums exactly
MAX_PROTECTED_PERIODS = 500_000_000  # under a Γ for use: the periods that each deviating use can touch, summed
