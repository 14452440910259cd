# The nearest neighbours of a leaf's points, all at once.
#
# A search for each point spends its time on branches that cannot be predicted. Here one walk of the
# tree gathers the points within a guessed reach of the leaf, and the rest is straight-line code.
# A point with too few neighbours in that reach is left to `KdTree.nearest`.
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from tspdpr._kernels.base.typedefs cimport index_t
from tspdpr._kernels.geometry.kdtree cimport LEAF_SIZE, MAX_DEPTH, ROOT, KdTree, first_in


cdef enum:
    BATCH_WANTED = 8
    BATCH_ROOM = 256    # a power of two: a place in the batch fills the last bits of a sort key


cdef struct Batch:
    double reach        # squared
    int count
    index_t points[BATCH_ROOM]
    double coordinates[3][BATCH_ROOM]


cdef inline void gather(KdTree tree, index_t leaf, Batch* batch, int dimensions) noexcept nogil:
    """Fill the batch with every point within reach of the leaf's box, or with none if too many."""
    cdef const double* own = &tree.box[leaf, 0]
    cdef index_t pending[2 * MAX_DEPTH]
    cdef index_t node = leaf, point, first
    cdef int depth = 1, count = 0, axis
    cdef double square, gap, value
    pending[0] = leaf
    while node != ROOT and not surrounds(&tree.box[node, 0], own, batch.reach, dimensions):
        pending[depth] = node ^ 1
        depth += squared_gap(&tree.box[node ^ 1, 0], own, dimensions) <= batch.reach
        node >>= 1
    batch.count = 0
    while depth:
        depth -= 1
        node = pending[depth]
        if node < tree.first_leaf:
            for first in range(2 * node, 2 * node + 2):
                pending[depth] = first
                depth += squared_gap(&tree.box[first, 0], own, dimensions) <= batch.reach
            continue
        if count + LEAF_SIZE > BATCH_ROOM:
            return
        first = first_in(tree, node)
        for point in range(first, min(first + LEAF_SIZE, tree.size)):
            square = 0
            for axis in range(dimensions):
                value = batch.coordinates[axis][count] = tree.places[point, axis]
                gap = max(min(value, own[2 * axis + 1]), own[2 * axis]) - value
                square += gap * gap
            batch.points[count] = point
            count += square <= batch.reach
    batch.count = count


cdef inline double squared_gap(const double* a, const double* b, int dimensions) noexcept nogil:
    cdef double square = 0, gap
    cdef int axis
    for axis in range(dimensions):
        gap = max(min(b[2 * axis], a[2 * axis + 1]), a[2 * axis])
        gap -= max(min(gap, b[2 * axis + 1]), b[2 * axis])
        square += gap * gap
    return square


cdef inline bint surrounds(
    const double* outer, const double* inner, double reach, int dimensions
) noexcept nogil:
    cdef double margin = min(inner[0] - outer[0], outer[1] - inner[1])
    cdef int axis
    for axis in range(1, dimensions):
        margin = min(margin, inner[2 * axis] - outer[2 * axis])
        margin = min(margin, outer[2 * axis + 1] - inner[2 * axis + 1])
    return margin * margin > reach


cdef inline double nearest_in_batch(
    KdTree tree, const Batch* batch, index_t point, index_t* found, int dimensions
) noexcept nogil:
    """Write BATCH_WANTED neighbours and return the last one's squared distance, or return -1.

    Distances that agree to 13 digits count as a tie.
    """
    cdef double squares[BATCH_ROOM]
    cdef uint64_t keys[BATCH_ROOM]
    cdef uint64_t least[BATCH_WANTED]
    cdef uint64_t key = 0, smaller
    cdef double square, step
    cdef const double* centre = &tree.places[point, 0]
    cdef int place, axis, rank, count = 0
    for place in range(batch.count):
        square = 0
        for axis in range(dimensions):
            step = batch.coordinates[axis][place] - centre[axis]
            square += step * step
        squares[place] = square
    for place in range(batch.count):
        keys[count] = place
        count += squares[place] <= batch.reach
    if count <= BATCH_WANTED:
        return -1
    for rank in range(BATCH_WANTED):
        least[rank] = <uint64_t>-1
    for place in range(count):
        # Numbers that are not negative sort as their bits do.
        memcpy(&key, &squares[keys[place]], sizeof(key))
        key = (key & ~<uint64_t>(BATCH_ROOM - 1)) | keys[place]
        key |= 0 - <uint64_t>(batch.points[keys[place]] == point)
        for rank in range(BATCH_WANTED):
            smaller = min(key, least[rank])
            key, least[rank] = max(key, least[rank]), smaller
    for rank in range(BATCH_WANTED):
        found[rank] = batch.points[least[rank] % BATCH_ROOM]
    return squares[least[BATCH_WANTED - 1] % BATCH_ROOM]
