"""python -m exacthdd"""

from exacthdd.cli import main

if __name__ == "__main__":
    main()
