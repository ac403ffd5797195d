"""The depth in plain doubles, as a program for exacthdd grade --run."""

import json
import sys
from itertools import combinations

import numpy as np


def distance(subset, query):
    edges = np.array(subset[1:]).reshape(-1, len(query)) - subset[0]
    normal = [(-1) ** j * np.linalg.det(np.delete(edges, j, 1)) for j in range(len(query))]
    length = np.linalg.norm(normal)
    return abs(np.dot(normal, query - subset[0])) / length if length else 0.0


def depth(points, query):
    return sum(distance(subset, query) for subset in combinations(points, len(query)))


case = json.load(sys.stdin)
points = np.array(case["points_double"])
print(json.dumps({"depths": [depth(points, query["at_double"]) for query in case["queries"]]}))
