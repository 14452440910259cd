"""The insertion procedures as docs/thesis.md and docs/methods.md state them, as slowly as need be.

Points are (x, y) tuples. A tour is a list of places in polar order, so `min` settles every tie.
"""

import math
from fractions import Fraction
from functools import cmp_to_key


def cross(a, b, c):
    (ax, ay), (bx, by), (cx, cy) = (map(Fraction, point) for point in (a, b, c))
    return (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)


def polar_order(points):
    pivot = min(points, key=lambda point: point[::-1])

    def remoteness(row):
        return sum(abs(Fraction(a) - Fraction(b)) for a, b in zip(points[row], pivot, strict=True))

    def compare(a, b):
        return -cross(pivot, points[a], points[b]) or remoteness(a) - remoteness(b) or a - b

    return sorted(range(len(points)), key=cmp_to_key(compare))


def graham_scan(points, tolerance=0):
    def stays(below, top, following):
        if cross(below, top, following) > 0:
            return True
        chord_x, chord_y = following[0] - below[0], following[1] - below[1]
        top_x, top_y = top[0] - below[0], top[1] - below[1]
        chord = chord_x * chord_x + chord_y * chord_y
        is_beside_chord = 0 < chord_x * top_x + chord_y * top_y < chord
        return is_beside_chord and abs(chord_x * top_y - chord_y * top_x) < tolerance * chord

    stack = []
    for place, point in enumerate(points):
        while len(stack) >= 2 and not stays(points[stack[-2]], points[stack[-1]], point):
            stack.pop()
        stack.append(place)
    return stack


def distance(a, b):
    dx, dy = a[0] - b[0], a[1] - b[1]
    return math.sqrt(dx * dx + dy * dy)


def cost(to_start, to_end, edge):
    return max((to_start + to_end) - edge, 0)


def ratio(to_start, to_end, edge):
    if to_start + to_end <= edge:
        return 1
    return (to_start + to_end) / edge if edge else math.inf


def cosine(to_start, to_end, edge):
    if not (to_start and to_end):
        return -1
    squares = (to_start * to_start + to_end * to_end) - edge * edge
    return max(-1, min(1, squares / (2 * to_start * to_end)))


def exceeds_tolerance(gain, magnitude):
    return gain > 1e-12 * magnitude


class Construction:
    """Run one procedure. `start` lists rows, and is the (super)hull if None."""

    def __init__(self, points, method, relocate, start=None, queue=(), max_fragment=1, tolerance=0):
        rows = polar_order(points)
        points = [points[row] for row in rows]
        self.d = [[distance(a, b) for b in points] for a in points]
        self.tour = graham_scan(points, tolerance) if start is None else [*map(rows.index, start)]
        self.queue = [rows.index(row) for row in queue]
        self.max_fragment = max_fragment
        self.moves = 0
        self.wraps = set()  # how DPR met the ends of the array
        while len(self.tour) < len(points):
            new, after = self.select(method, sorted(set(range(len(points))) - set(self.tour)))
            self.tour.insert(self.tour.index(after) + 1, new)
            if relocate == "point":
                self.relocate_points(new)
            elif relocate:
                moves = self.angle_moves if relocate == "angle" else self.fragment_moves
                while best := min(moves(new), default=None):
                    self.move(*best[-2:])
        self.order = [rows[place] for place in self.tour]

    def after(self, point):
        return self.tour[(self.tour.index(point) + 1) % len(self.tour)]

    def before(self, point):
        return self.tour[self.tour.index(point) - 1]

    def sides(self, point, start, end=None):
        end = self.after(start) if end is None else end
        return self.d[point][start], self.d[point][end], self.d[start][end]

    def cheapest_edge(self, point):
        return min(self.tour, key=lambda start: cost(*self.sides(point, start)))

    def select(self, method, outside):
        if method == "greatest-angle":
            pairs = [(point, start) for point in outside for start in self.tour]
            return min(pairs, key=lambda pair: cosine(*self.sides(*pair)))
        if method == "arbitrary":
            point = next(point for point in self.queue if point in outside)
        elif method in ("nearest", "farthest"):
            pick = min if method == "nearest" else max
            point = pick(outside, key=lambda k: min(self.d[k][other] for other in self.tour))
        else:
            key = {"cich": cost, "cheapest": cost, "chi": ratio, "cca": cosine}[method]
            point = min(outside, key=lambda k: key(*self.sides(k, self.cheapest_edge(k))))
        return point, self.cheapest_edge(point)

    def move(self, run, start):
        self.tour = [point for point in self.tour if point not in run]
        place = self.tour.index(start) + 1
        self.tour[place:place] = run
        self.moves += 1

    def edges_for(self, run, new):
        """The starts of the edges at `new` that do not touch the run."""
        starts = (self.before(new), new)
        return [start for start in starts if start not in run and self.after(start) not in run]

    def in_place(self, point):
        return self.sides(point, self.before(point), self.after(point))

    def shortens(self, point, start):
        incoming, outgoing, bridge = self.in_place(point)
        sides = self.sides(point, start)
        around = incoming + outgoing
        return exceeds_tolerance((around - bridge) - cost(*sides), around + sides[2])

    def relocate_points(self, new):
        for place in range(len(self.tour)):
            point = self.tour[place]
            starts = self.edges_for([point], new)
            start = min(starts, key=lambda start: cost(*self.sides(point, start)), default=None)
            if start is not None and self.shortens(point, start):
                ends = {
                    "first point moves": point == self.tour[0],
                    "last point moves": point == self.tour[-1],
                    "into the closing edge": start == self.tour[-1],
                    "new point is first": new == self.tour[0],
                }
                self.wraps |= {case for case, holds in ends.items() if holds}
                self.move([point], start)

    def angle_moves(self, new):
        for place, point in enumerate(self.tour):
            for start in self.edges_for([point], new):
                there = cosine(*self.sides(point, start))
                if there < cosine(*self.in_place(point)) and self.shortens(point, start):
                    yield there, place, start == new, [point], start

    def fragment_moves(self, new):
        d = self.d
        for place in range(len(self.tour)):
            for size in range(1, min(self.max_fragment, len(self.tour)) + 1):
                run = (self.tour * 2)[place : place + size]
                behind, beyond = self.before(run[0]), self.after(run[-1])
                cuts = d[behind][run[0]] + d[run[-1]][beyond]
                for start in self.edges_for(run, new):
                    end = self.after(start)
                    for turned, placed in enumerate((run, run[::-1])):
                        added = (d[start][placed[0]] + d[placed[-1]][end]) - d[start][end]
                        gain = (cuts - d[behind][beyond]) - added
                        if exceeds_tolerance(gain, cuts + d[start][end]):
                            yield -gain, place, size, start == new, turned, placed, start
