"""`gdl schema`."""

import json

from gdl.lang.schema import json_schema


def command() -> None:
    """Print the JSON Schema of game files, with which editors complete and explain keys."""
    print(json.dumps(json_schema(), indent=1), flush=True)
