"""A driver in Python: it reads one command a line, and prints one line for each question."""

import os
import sys


def main() -> None:
    setpoint = 20.0
    for line in sys.stdin:
        match line.upper().split():
            case ["SETPOINT", value]:
                setpoint = float(value)
            case ["SETPOINT?"]:
                print(setpoint, flush=True)
            case ["PID?"]:
                print(os.getpid(), flush=True)
            case _:
                print("oven: unknown command:", line.strip(), file=sys.stderr)


if __name__ == "__main__":
    main()
