"""How large a user's file may be. Past these limits it is refused before it can use much time or memory."""

MEGABYTE = 2**20

MAX_FILE_MB = 4
MAX_YAML_MB = 1  # its parser is far slower than the others
MAX_UNPACKED_MB = 16  # of a workbook
MAX_ROWS = 20_000
MAX_COLUMNS = 200
MAX_WORKBOOK_CELLS = 2_000_000  # counting the empty ones that formatting leaves
MAX_LAYERS = 20  # the files or sheets of one line
MAX_TITLE_ROWS = 50  # above a table's header
MAX_NESTING = 20
MAX_YAML_ALIASES = 200
MAX_YAML_VALUES = 50_000  # with every alias written out
MAX_NEIGHBOURS = 100  # the files beside a railtoolkit train that are searched for its vehicles
