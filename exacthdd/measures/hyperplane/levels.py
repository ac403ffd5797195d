"""Level sets are in `regions`."""

from exacthdd.measures.regions import LevelSet as LevelSet
from exacthdd.measures.regions import level_set as level_set
