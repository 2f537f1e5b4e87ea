import os
import sys

if __name__ == "__main__":
    # `python -m` puts the working folder first, where a user's numbers.py would hide the real one.
    sys.path[:] = [entry for entry in sys.path if entry != os.getcwd()]

    from sprcheck.cli import main

    main()
