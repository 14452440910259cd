"""The six classic constructions as docs/methods.md states them, as slowly as need be.

`d` is a matrix as lists, and `points` are distinct (x, y) tuples. Each tour starts at row 0.
"""

from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise, permutations

from support.thesis_reference import cosine, distance


def nearest_neighbour(d):
    tour = [0]
    while left := [point for point in range(len(d)) if point not in tour]:
        tour.append(min(left, key=lambda point: d[tour[-1]][point]))
    return tour


def kruskal(d, most_degree):
    """The shortest edges that close no cycle, and keep to a degree."""
    edges, component = [], list(range(len(d)))
    for a, b in sorted(combinations(range(len(d)), 2), key=lambda edge: d[edge[0]][edge[1]]):
        if component[a] != component[b] and max(map(degrees(edges), (a, b))) < most_degree:
            edges.append((a, b))
            component = [component[a] if each == component[b] else each for each in component]
    return edges


def degrees(edges):
    return lambda point: sum(point in edge for edge in edges)


def euler_circuit(edges):
    """Walk to the lowest neighbour until stuck, and again from the last point with an edge left."""
    unused, circuit = [sorted(edge) for edge in edges], [0]
    while unused:
        place = max(place for place, point in enumerate(circuit) if degrees(unused)(point))
        while onward := [sum(edge) - circuit[place] for edge in unused if circuit[place] in edge]:
            unused.remove(sorted((circuit[place], min(onward))))
            place += 1
            circuit.insert(place, min(onward))
    return circuit[:-1]


def first_visits(edges):
    return list(dict.fromkeys(euler_circuit(edges)))


def greedy(d):
    path = kruskal(d, 2)
    return first_visits([*path, [point for point in range(len(d)) if degrees(path)(point) < 2]])


def double_mst(d):
    return first_visits(2 * kruskal(d, len(d)))


def least_matching(d, points):
    """Its length and its pairs."""

    @cache
    def among(points):
        options = []
        for partner in points[1:]:
            length, pairs = among(tuple(point for point in points[1:] if point != partner))
            options.append((length + d[points[0]][partner], [*pairs, (points[0], partner)]))
        return min(options, default=(0, []))

    return among(tuple(points))


def christofides(d):
    tree = kruskal(d, len(d))
    odd = [point for point in range(len(d)) if degrees(tree)(point) % 2]
    tour = euler_circuit(tree + least_matching(d, odd)[1])

    def saving(place):
        before, point, after = tour[place - 1], tour[place], tour[(place + 1) % len(tour)]
        return (d[before][point] + d[point][after]) - d[before][after]

    for point in dict.fromkeys(tour):
        while len(places := [place for place, each in enumerate(tour) if each == point]) > 1:
            del tour[max(places, key=saving)]
    return from_zero(tour)


def from_zero(tour):
    return tour[tour.index(0) :] + tour[: tour.index(0)]


def spacefill(points):
    exact = [tuple(map(Fraction, point)) for point in points]
    (left, right), (bottom, top) = ((min(axis), max(axis)) for axis in zip(*exact, strict=True))
    side = max(right - left, top - bottom)

    def square_to(corner, row):
        return sum((a - b) ** 2 for a, b in zip(corner, exact[row], strict=True))

    def split(rows, first, second):
        nearer = [row for row in rows if square_to(first, row) <= square_to(second, row)]
        return nearer, [row for row in rows if row not in nearer]

    def fill(rows, entry, apex, way_out):
        if len(rows) < 2:
            return rows
        middle = tuple((a + b) / 2 for a, b in zip(entry, way_out, strict=True))
        early, late = split(rows, entry, way_out)
        return fill(early, entry, middle, apex) + fill(late, apex, middle, way_out)

    a, b, c, e = ((left + x * side, bottom + y * side) for x, y in ((0, 0), (0, 1), (1, 1), (1, 0)))
    upper, lower = split(range(len(points)), b, e)
    return from_zero(fill(upper, a, b, c) + fill(lower, c, e, a))


def karp(points, most):
    def edges_of(rows):
        if len(rows) <= most:
            tours = (list(pairwise((rows[0], *rest, rows[0]))) for rest in permutations(rows[1:]))
            return min(tours, key=lambda tour: sum(distance(points[a], points[b]) for a, b in tour))
        xs, ys = zip(*(points[row] for row in rows), strict=True)
        step = -1 if max(ys) - min(ys) > max(xs) - min(xs) else 1
        rows, middle = sorted(rows, key=lambda row: points[row][::step]), len(rows) // 2
        return edges_of(rows[: middle + 1]) + edges_of(rows[middle:])

    return first_visits(edges_of(range(len(points))))


def best_gain(d, tour, most_points, by_angle=False):
    """Of moving any run into any other edge, either way round."""
    best = 0
    for place in range(len(tour)):
        for size in range(1, min(most_points, len(tour) - 3) + 1):
            turned = tour[place:] + tour[:place]
            first, last, rest = turned[0], turned[size - 1], turned[size:]
            here = d[rest[-1]][first], d[last][rest[0]], d[rest[-1]][rest[0]]
            for a, b in (*pairwise(rest), *pairwise(rest[::-1])):
                there = d[a][first], d[last][b], d[a][b]
                if not by_angle or cosine(*there) < cosine(*here):
                    best = max(best, sum(here[:2]) - here[2] - (sum(there[:2]) - there[2]))
    return best
