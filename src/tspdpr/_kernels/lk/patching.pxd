# A move that gains, but leaves two subtours, may gain enough to pay for joining them (Helsgaun,
# 2009). That finds the non-sequential moves, such as the double bridge, that no chain can make.
from tspdpr._kernels.base.tolerance cimport exceeds_tolerance
from tspdpr._kernels.base.typedefs cimport NO_NODE, index_t
from tspdpr._kernels.candidates.graph cimport Candidate, Graph, cost
from tspdpr._kernels.lk.array_tour cimport ArrayTour, Port
from tspdpr._kernels.lk.trial_path cimport TrialPath, on_path


# A run of the trial path, which may go round its ends.
cdef struct Subtour:
    index_t port        # its first, which faces backwards
    index_t position    # of that port on the path
    index_t size        # in points


# It joins `inner` to `outer`, and their mates to each other.
cdef struct Patch:
    index_t inner, outer
    double gain         # of the move and the patch together


cdef inline Patch best_patch(
    ArrayTour tour, Graph graph, const TrialPath* path, Subtour subtour, double gain,
    double magnitude
) noexcept nogil:
    """The exchange of two edges that leaves most of `gain`. Its ports are NO_NODE if none does."""
    cdef Patch best = Patch(NO_NODE, NO_NODE, 0)
    cdef const Port* ports = &tour.ports[0]
    cdef const Candidate* candidate
    cdef index_t port = subtour.port, inner, outer, offset, _point
    cdef double reach, total
    for _point in range(subtour.size):
        reach = gain + max(ports[port].length, ports[port ^ 1].length)
        candidate = &graph.candidates[port >> 1, 0]
        while candidate.cost < reach:
            offset = on_path(path, tour.positions[candidate.point]) - subtour.position
            if offset + (path.port_count if offset < 0 else 0) >= 2 * subtour.size:
                for inner in range(port & ~1, (port | 1) + 1):
                    for outer in range(2 * candidate.point, 2 * candidate.point + 2):
                        total = (gain + ports[inner].length - candidate.cost) + ports[outer].length
                        if total <= best.gain:
                            continue
                        total -= cost(graph, ports[inner].mate >> 1, ports[outer].mate >> 1)
                        if total > best.gain and exceeds_tolerance(
                            total, magnitude + reach + ports[outer].length
                        ):
                            best = Patch(inner, outer, total)
            candidate += 1
        port = ports[port ^ 1].mate
    return best
