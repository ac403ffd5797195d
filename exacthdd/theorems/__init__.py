"""Claims: checked on instances, searched for witnesses, and proved over families."""
