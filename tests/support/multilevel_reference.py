"""Multilevel insertion as docs/methods.md states it, on a plain list."""

from support.thesis_reference import cosine, exceeds_tolerance


class Multilevel:
    """`d` is a distance matrix; `rounds` maps each point of a round to its neighbours there."""

    def __init__(self, d, rounds, start, max_fragment, by_angle):
        self.d, self.tour, self.moves = d, list(start), 0
        self.max_fragment, self.by_angle = max_fragment, by_angle
        latest = start[0]
        for self.neighbours in rounds:
            scan = len(self.neighbours) * (len(self.neighbours) + len(start))
            scans_tour = len(start) > 2 and scan // 64 <= len(d)
            for point in self.neighbours:
                if point not in self.tour:
                    nears = self.near(point) or [latest]
                    if scans_tour:
                        nears = (self.tour + self.tour[:1])[1::2]
                    edges = [
                        (near, side)
                        for near in nears
                        for side in (self.step(near, -1), self.step(near, 1))
                    ]
                    costs = [d[point][a] + d[point][b] - d[a][b] for a, b in edges]
                    best = costs.index(min(costs))
                    self.place([point], edges[best][0] if best % 2 else edges[best][1])
                    if max_fragment:
                        self.relocate_around(point)
                latest = point

    def near(self, point):
        return [near for near in self.neighbours[point] if near in self.tour]

    def step(self, point, steps):
        return self.tour[(self.tour.index(point) + steps) % len(self.tour)]

    def place(self, run, after):
        self.tour = [point for point in self.tour if point not in run]
        place = self.tour.index(after) + 1
        self.tour[place:place] = run

    def relocate_around(self, new):
        unsettled = [new]
        while unsettled:
            anchor = unsettled.pop()
            moves = [max(m, key=lambda move: move[0]) for m in self.moves_beside(anchor) if m]
            if self.by_angle:
                moves = [(-self.cosine_after(*move[1:]), *move[1:]) for move in moves]
                moves = [move for move in moves if -move[0] < self.cosine_now(move[1][0])]
            if moves:
                _, run, after, is_turned = max(moves, key=lambda move: move[0])
                ends = [self.step(run[0], -1), self.step(run[-1], 1), self.step(after, 1)]
                for point in [*ends, after, run[0], run[-1]]:
                    if point in self.neighbours and point not in unsettled:
                        unsettled.append(point)
                self.place(run[::-1] if is_turned else run, after)
                self.moves += 1

    def cosine_after(self, run, after, _):
        d, end = self.d, self.step(after, 1)
        return cosine(d[run[0]][after], d[run[0]][end], d[after][end])

    def cosine_now(self, point):
        d, before, after = self.d, self.step(point, -1), self.step(point, 1)
        return cosine(d[point][before], d[point][after], d[before][after])

    def moves_beside(self, anchor):
        """For each neighbour, the moves that put it beside the anchor and shorten the tour."""
        return [
            [move for way in (1, -1) for move in self.moves_of(anchor, near, way)]
            for near in self.near(anchor)
        ]

    def moves_of(self, anchor, near, way):
        d, behind, left = self.d, self.step(near, -way), self.step(anchor, -1)
        sides = [side for side in (left, self.step(anchor, 1)) if side != near]
        if d[anchor][near] >= max([d[behind][near], *(d[anchor][side] for side in sides)]):
            return
        for size in range(1, min(self.max_fragment, len(self.tour) - 2) + 1):
            run = [self.step(near, way * place) for place in range(size)]
            far, beyond = run[-1], self.step(near, way * size)
            freed, bridge = d[behind][near] + d[far][beyond], d[behind][beyond]
            free_sides = [side for side in sides if side not in run]
            if anchor not in run and free_sides:
                side = max(free_sides, key=lambda side: d[anchor][side] - d[far][side])
                gain = (freed - bridge) + ((d[anchor][side] - d[far][side]) - d[anchor][near])
                if exceeds_tolerance(gain, freed + bridge + d[anchor][near] + d[anchor][side]):
                    after = left if side == left else anchor
                    yield gain, run[::way], after, (way == 1) == (side == left)
