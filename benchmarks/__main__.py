"""Print the tables of docs/benchmarks.md: `python -m benchmarks [TABLE…]`."""

import sys

from . import accuracy, scaling, speed

TABLES = {
    "speed": speed.rows,
    "indices": accuracy.index_rows,
    "accuracy": accuracy.rows,
    "frames": scaling.frame_rows,
    "memory": scaling.memory_rows,
}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(TABLES):
        sys.exit(f"the tables are: {', '.join(TABLES)}")
    for name in sys.argv[1:] or TABLES:
        print(f"\n## {name.capitalize()}\n")
        for number, row in enumerate(TABLES[name]()):
            print("| " + " | ".join(row) + " |" + ("\n" + "|---" * len(row) + "|") * (number == 0), flush=True)
