import io

import matplotlib.pyplot as plt
import numpy as np
import pytest

import exacthdd as hdd
from exacthdd import plot

SEGMENT = [(0, 0), (2, 0), (1, 3)]
LINE = [(0, 0), (1, 1), (2, 2)]


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def labelled(ax, label):
    [artist] = [a for a in ax.get_children() if a.get_label() == label]
    return artist


@pytest.mark.parametrize(
    "picture", [plot.contours, plot.arrangement, plot.hull, plot.approximation]
)
@pytest.mark.parametrize(("points", "median"), [(SEGMENT, [1, 0]), (LINE, [1, 1])])
def test_plane_pictures_mark_the_median_and_keep_names_inert(picture, points, median):
    _, ax = plt.subplots()
    assert picture(hdd.PointSet(points, columns=[r"$\broken{$", "b"]), ax) is ax
    assert labelled(ax, "median").get_offsets().tolist() == [median] and labelled(ax, "median set")
    assert (ax.get_xlabel(), ax.get_ylabel()) == (r"$\broken{$", "b")
    ax.figure.savefig(io.BytesIO(), format="png")


def test_multiple_lines_are_thicker():
    ax = plot.arrangement([*LINE, (0, 3)])
    single, triple = (labelled(ax, f"multiplicity {m}") for m in (1, 3))
    assert len(single.get_segments()) == 3 and triple.get_linewidth()[0] > single.get_linewidth()[0]


def test_the_graph_is_the_depth():
    x, y = plot.graph([1, 2, 7, 9]).lines[0].get_data()
    np.testing.assert_allclose(y, np.abs(x[:, None] - [1, 2, 7, 9]).sum(axis=1))


@pytest.mark.parametrize(
    "points",
    [[(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)], [(0, 0, 0), (1, 0, 0), (0, 1, 0)]],
)
def test_space_draws_solid_and_flat_median_sets(points):
    ax = plot.space(points)
    ax.figure.savefig(io.BytesIO(), format="png")
    assert labelled(ax, "median set") and labelled(ax, "convex hull")


def test_what_cannot_be_drawn():
    for job, words in (
        (lambda: plot.contours([1, 2]), "needs 2"),
        (lambda: plot.hull([(0, 0), (1, 0), (0, 10**400)]), "too large"),
        (lambda: plot.measures(SEGMENT, [plt.gca()]), "as many axes"),
    ):
        with pytest.raises(hdd.InputError, match=words):
            job()
