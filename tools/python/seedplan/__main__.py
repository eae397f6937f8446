"""python -m seedplan is the seedplan command."""

from _seedplan_command import main

if __name__ == "__main__":
    main()
