"""The thesis's kernels: distance matrix, Graham's scan, and CICH, CHI and CCA with DPR.

This is the readable form of Gale's procedures, on his own data structures. docs/thesis.md states
them in words, and `_kernels.insertion` builds the same tours with no matrix.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memmove

from tspdpr._kernels.base.metric cimport Metric, distance
from tspdpr._kernels.base.stop_token cimport StopToken
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.construct.rules cimport (
    COSINE, COST, RATIO, Key, insertion_cost, key_of, worth_moving
)
from tspdpr._kernels.geometry.predicates cimport LEFT, RIGHT, UNDECIDED, Turn, orientation

from fractions import Fraction

import numpy as np


cdef enum:
    BAND = 16               # rows of the matrix filled together, to keep their mirror in cache
    CHECK_EVERY = 1024      # small steps between looks at the token


# The distance matrix (section 3.3.1)

def distance_matrix(Metric metric, StopToken token):
    """Return the matrix of all distances. Each pair is computed once."""
    matrix = np.empty((metric.size, metric.size))
    cdef double[:, ::1] out = matrix
    cdef index_t begin = 0, end, row, column
    with nogil:
        while begin < metric.size:
            end = min(begin + BAND, metric.size)
            for column in range(begin, metric.size):
                # The first band touches every row, and the system may take seconds to map them.
                if column % 64 == 0:
                    token.check()
                for row in range(begin, min(end, column)):
                    out[row, column] = out[column, row] = distance(metric, row, column)
            for row in range(begin, end):
                out[row, row] = 0
            begin = end
    return matrix


# Polar order and Graham's scan (chapter 2)

cdef struct Ray:
    double bearing      # rises with the polar angle, and is right to within BEARING_ERROR
    index_t row

cdef double BEARING_ERROR = 1e-15


def polar_order(const double[:, ::1] points, StopToken token):
    """Return the rows sorted by angle about the lowest point, then by distance, then by row."""
    cdef index_t count = <index_t>points.shape[0], row, pivot = 0
    order = np.empty(count, np.int32)
    if count == 0:
        return order
    cdef index_t[::1] rows = order
    cdef unsigned char[::1] memory = np.empty(count * sizeof(Ray), np.uint8)
    cdef Ray* rays = <Ray*>&memory[0]
    cdef double across, up
    with nogil:
        for row in range(count):
            if is_lower(&points[row, 0], &points[pivot, 0]):
                pivot = row
        for row in range(count):
            across, up = points[row, 0] - points[pivot, 0], points[row, 1] - points[pivot, 1]
            rays[row].row = row
            # The pivot and its copies have no angle. They get -2, which sorts before every bearing.
            rays[row].bearing = -across / (fabs(across) + up) if across or up else -2
        heapsort(rays, count, &points[0, 0], &points[pivot, 0], token)
        for row in range(count):
            rows[row] = rays[row].row
    return order


cdef int heapsort(
    Ray* rays, index_t count, const double* points, const double* pivot, StopToken token
) except -1 nogil:
    cdef index_t place
    cdef Ray last
    for place in range(count // 2 - 1, -1, -1):
        if place % CHECK_EVERY == 0:
            token.check()
        sift(rays, place, count, rays[place], points, pivot)
    for place in range(count - 1, 0, -1):
        if place % CHECK_EVERY == 0:
            token.check()
        last = rays[place]
        rays[place] = rays[0]
        sift(rays, 0, place, last, points, pivot)
    return 0


cdef inline int sift(
    Ray* rays, index_t top, index_t count, Ray ray, const double* points, const double* pivot
) except -1 nogil:
    """Put `ray` in the heap under `top`.

    Going down to a leaf and back up halves the comparisons.
    """
    cdef index_t hole = top, child = 2 * top + 1
    while child < count:
        if child + 1 < count:
            child += precedes(&rays[child], &rays[child + 1], points, pivot)
        rays[hole] = rays[child]
        hole, child = child, 2 * child + 1
    while hole > top and precedes(&rays[(hole - 1) // 2], &ray, points, pivot):
        rays[hole] = rays[(hole - 1) // 2]
        hole = (hole - 1) // 2
    rays[hole] = ray
    return 0


cdef inline int precedes(
    const Ray* first, const Ray* second, const double* points, const double* pivot
) except -1 nogil:
    if fabs(first.bearing - second.bearing) > 2 * BEARING_ERROR:
        return first.bearing < second.bearing
    cdef const double* a = points + 2 * first.row
    cdef const double* b = points + 2 * second.row
    if a[0] == b[0] and a[1] == b[1]:
        return first.row < second.row
    cdef Turn side = turn(pivot, a, b)
    # Every ray runs upwards or due right, so its nearer point is the lower or the leftmost.
    return side == LEFT or (side != RIGHT and is_lower(a, b))


cdef inline bint is_lower(const double* a, const double* b) noexcept nogil:
    return a[1] < b[1] or (a[1] == b[1] and a[0] < b[0])


cdef Turn turn(const double* a, const double* b, const double* c) except UNDECIDED nogil:
    cdef Turn side = orientation(a, b, c)
    if side != UNDECIDED:
        return side
    with gil:
        ax, ay, bx, by, cx, cy = map(Fraction, (a[0], a[1], b[0], b[1], c[0], c[1]))
        area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
        return <Turn><int>((area > 0) - (area < 0))


def graham_scan(const double[:, ::1] points, double tolerance, StopToken token):
    """Return the hull of points in polar order, or with a tolerance the superhull (6.2.1)."""
    hull = np.empty(points.shape[0], np.int32)
    cdef index_t[::1] stack = hull
    cdef index_t height = 0, point
    with nogil:
        for point in range(<index_t>points.shape[0]):
            if point % CHECK_EVERY == 0:
                token.check()
            while height >= 2 and not stays_on_stack(
                &points[stack[height - 2], 0],
                &points[stack[height - 1], 0],
                &points[point, 0],
                tolerance,
            ):
                height -= 1
            stack[height] = point
            height += 1
    return hull[:height].copy()


cdef inline int stays_on_stack(
    const double* below, const double* top, const double* following, double tolerance
) except -1 nogil:
    """Say whether `top` is a left turn, or a dent shallower than `tolerance` times the chord."""
    if turn(below, top, following) == LEFT:
        return True
    cdef double chord_x = following[0] - below[0], chord_y = following[1] - below[1]
    cdef double top_x = top[0] - below[0], top_y = top[1] - below[1]
    # All three are distances times the chord's length.
    cdef double chord = chord_x * chord_x + chord_y * chord_y
    cdef double along = chord_x * top_x + chord_y * top_y
    cdef double depth = fabs(chord_x * top_y - chord_y * top_x)
    return 0 < along < chord and depth < tolerance * chord


# Insertion (chapter 3) and dynamic point relocation (chapter 4)

cdef struct Triplet:
    # A triplet is an outside point and its cheapest edge. Gale finds every triplet afresh for each
    # insertion, which takes cubic time in all. Keeping them takes quadratic time in practice.
    index_t point
    index_t start       # of the edge; NO_NODE if it has to be found again
    double cost
    double key


cdef struct Edge:
    index_t start
    double length
    const double* to_start  # the rows of the matrix for its two ends
    const double* to_end


def insert_with_matrix(
    const double[:, ::1] matrix, const index_t[::1] subtour, method, bint relocate, list steps,
    StopToken token
):
    """Grow `subtour` into a tour of points in polar order; return it and the number of moves.

    `steps`, unless it is None, receives (is a move, the points placed, the point they follow).
    """
    cdef Key key = {"cich": COST, "chi": RATIO, "cca": COSINE}[method]
    cdef _ArrayTour tour = _ArrayTour(matrix, subtour, key, steps)
    cdef index_t point
    with nogil:
        while tour.outside_count:
            token.check()
            point = tour.insert_best(token)
            if relocate:
                tour.relocate_towards(point)
    return np.asarray(tour.order), tour.moves


@cython.final
cdef class _ArrayTour:
    cdef const double[:, ::1] matrix
    cdef Key key
    cdef list steps
    cdef index_t size
    cdef index_t[::1] order         # the tour array
    cdef double[::1] edge           # the length of the edge from each place in it
    cdef index_t[::1] position      # each tour point's place
    cdef Triplet[::1] outside       # in polar order
    cdef index_t outside_count
    cdef Py_ssize_t moves

    def __init__(self, const double[:, ::1] matrix, subtour, Key key, list steps):
        cdef index_t count = <index_t>matrix.shape[0], point
        self.matrix, self.key, self.steps = matrix, key, steps
        self.order = np.empty(count, np.int32)
        self.edge = np.empty(count)
        self.position = np.full(count, NO_NODE, np.int32)
        self.outside = np.empty(count, "i4, i4, f8, f8")
        for point in subtour:
            self.put(point, self.size)
        for point in range(count):
            if self.position[point] == NO_NODE:
                self.outside[self.outside_count] = Triplet(point, NO_NODE, 0, 0)
                self.outside_count += 1

    cdef index_t insert_best(self, StopToken token) except -1 nogil:
        """Insert the point of the triplet with the least key, the first on a tie."""
        cdef index_t place, best = 0
        cdef double least = INFINITY
        for place in range(self.outside_count):
            if self.outside[place].start == NO_NODE:
                token.check()
                self.find_cheapest_edge(&self.outside[place])
            if self.outside[place].key < least:
                least, best = self.outside[place].key, place
        cdef Triplet chosen = self.outside[best]
        self.outside_count -= 1
        memmove(
            &self.outside[best],
            &self.outside[best] + 1,
            (self.outside_count - best) * sizeof(Triplet),
        )
        self.place_after(chosen.point, chosen.start, False)
        return chosen.point

    cdef int relocate_towards(self, index_t new) except -1 nogil:
        """DPR: walk the array once, and move each point that is better off next to `new`."""
        cdef index_t place, point, left = self.before(new), right = self.after(new)
        cdef index_t start
        cdef double around, bridge, on_left, on_right, cost
        for place in range(self.size):
            point = self.order[place]
            around = self.edge[(place if place else self.size) - 1] + self.edge[place]
            on_left, on_right = self.cost_in(point, left, new), self.cost_in(point, new, right)
            cost = min(on_left, on_right)
            if cost >= around:
                continue    # spares most points a look at a row of the matrix that is not in cache
            start = left if on_left <= on_right else new
            bridge = self.matrix[self.before(point), self.after(point)]
            if worth_moving(around, bridge, cost, self.edge[self.position[start]]):
                self.take_out(point)
                self.place_after(point, start, True)
                self.moves += 1
                left, right = self.before(new), self.after(new)
        return 0

    cdef inline double cost_in(self, index_t point, index_t start, index_t end) noexcept nogil:
        if point == start or point == end:
            return INFINITY
        return insertion_cost(
            self.matrix[start, point], self.matrix[end, point], self.matrix[start, end]
        )

    # Changes to the tour, which also keep the triplets up to date

    cdef int place_after(self, index_t point, index_t start, bint is_move) except -1 nogil:
        cdef index_t end = self.after(start), place
        cdef Triplet* triplet
        cdef Edge first = self.edge_between(start, point), second = self.edge_between(point, end)
        self.put(point, self.position[start] + 1)
        for place in range(self.outside_count):
            triplet = &self.outside[place]
            if triplet.start == start:
                # The new edges stand where the old one stood, so they still win if they cost no
                # more than it did.
                triplet.start = NO_NODE
            elif triplet.start == NO_NODE:
                continue
            self.consider(triplet, first)
            self.consider(triplet, second)
        if self.steps is not None:
            with gil:
                self.steps.append((is_move, [point], start))
        return 0

    cdef void take_out(self, index_t point) noexcept nogil:
        cdef index_t start = self.before(point), end = self.after(point), place
        cdef Triplet* triplet
        cdef Edge bridge = self.edge_between(start, end)
        self.size -= 1
        for place in range(self.position[point], self.size):
            self.order[place], self.edge[place] = self.order[place + 1], self.edge[place + 1]
            self.position[self.order[place]] = place
        self.edge[self.position[start]] = bridge.length
        for place in range(self.outside_count):
            triplet = &self.outside[place]
            if triplet.start == start or triplet.start == point:
                triplet.start = NO_NODE
            elif triplet.start != NO_NODE:
                self.consider(triplet, bridge)

    cdef void put(self, index_t point, index_t target) noexcept nogil:
        cdef index_t place
        for place in range(self.size, target, -1):
            self.order[place], self.edge[place] = self.order[place - 1], self.edge[place - 1]
            self.position[self.order[place]] = place
        self.size += 1
        self.order[target], self.position[point] = point, target
        self.edge[target] = self.matrix[point, self.after(point)]
        self.edge[self.position[self.before(point)]] = self.matrix[point, self.before(point)]

    cdef void find_cheapest_edge(self, Triplet* triplet) noexcept nogil:
        cdef const double* row = &self.matrix[triplet.point, 0]
        cdef index_t place, best = 0
        cdef double to_start, to_end = row[self.order[0]], cost, least = INFINITY
        for place in range(self.size):
            to_start, to_end = to_end, row[self.order[place + 1 if place + 1 < self.size else 0]]
            cost = insertion_cost(to_start, to_end, self.edge[place])
            if cost < least:
                least, best = cost, place
        triplet.cost = least
        self.consider(triplet, self.edge_between(self.order[best], self.after(self.order[best])))

    cdef inline void consider(self, Triplet* triplet, Edge edge) noexcept nogil:
        """Adopt an edge that is cheaper than the triplet's, or as cheap and earlier."""
        cdef double to_start = edge.to_start[triplet.point], to_end = edge.to_end[triplet.point]
        cdef double cost = insertion_cost(to_start, to_end, edge.length)
        cdef index_t start = edge.start
        if cost < triplet.cost or (
            cost == triplet.cost
            and (triplet.start == NO_NODE or self.position[start] < self.position[triplet.start])
        ):
            triplet.start, triplet.cost = start, cost
            triplet.key = key_of(self.key, to_start, to_end, edge.length)

    cdef inline Edge edge_between(self, index_t start, index_t end) noexcept nogil:
        return Edge(start, self.matrix[start, end], &self.matrix[start, 0], &self.matrix[end, 0])

    cdef inline index_t before(self, index_t point) noexcept nogil:
        cdef index_t place = self.position[point]
        return self.order[(place if place else self.size) - 1]

    cdef inline index_t after(self, index_t point) noexcept nogil:
        cdef index_t place = self.position[point] + 1
        return self.order[place if place < self.size else 0]
