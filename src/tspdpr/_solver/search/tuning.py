"""The numbers that steer the search. Tests and benchmarks pass in others; users cannot."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # Up to this many points, or paths of fixed edges, the dynamic programme finds the optimum.
    exact_points: int = 12
    # Lin-Kernighan from a tour this many times as long as a fresh one is slower, and no better.
    hopeless_ratio: float = 1.2

    # Nearest neighbours among the candidates.
    near_candidates: int = 5

    # A problem of up to `whole_points` is searched in one piece, and a larger one in regions.
    # Each region of a matrix is a copy, so a matrix stays whole for longer and is cut smaller.
    # Vectors of many dimensions stay whole as long, since any cut parts most neighbours.
    whole_points: int = 16384
    region_points: int = 8192
    matrix_whole_points: int = 32768
    matrix_region_points: int = 2048
    # The long edges of unevenly spread points can only be rearranged by changes that reach far.
    # So EAX takes such a problem whole for longer, and in larger regions, although that is slower.
    uneven_whole_points: int = 131072
    uneven_region_points: int = 65536
    # Layers of candidates kept around a boundary, as room for the moves that start on it.
    boundary_margin: int = 4

    # An edge is long if it is this many times the way from one of its ends to its third neighbour.
    long_edge_ratio: float = 2.5
    # Points are uneven if long edges make up more of the tour than this.
    uneven_share: float = 0.05
    # With more than this share, a greedy tour is worse than insertion's.
    clustered_share: float = 0.15
    # In a shorter tour, ordinary kicks reach from cluster to cluster.
    min_clustered_points: int = 150
    # From this size, loose clusters are ordered too, and a tour of a sample orders tight ones
    # first. That gets a share of the budget, within limits.
    sizable_points: int = 1000
    sample_share: float = 0.05
    sample_kicks_a_point: tuple[float, float] = (1.2, 8)

    # Up to this size, a call with no budget makes a second local optimum, and mates the two.
    max_default_mating_points: int = 8000
    # On a budget, each round or sweep is this many times as long as the one before.
    growth: float = 4
    sweep_growth: float = 3

    # With fewer initial tours times points than this, kicks are the better buy.
    min_population_points: int = 400
    max_members: int = 300
    max_population_points: int = 12_000_000
    # Of a population's budget, for its initial tours, and the noise in the costs that make them.
    initial_share: float = 0.55
    initial_noise: float = 0.3
    # So few new members are searched more deeply. For more, diversity is the better buy.
    max_thorough_members: int = 2
    # The steps of the ascent that finds the node penalties.
    min_ascent_steps: int = 10
    ascent_steps_a_member: int = 3
    max_ascent_steps: int = 25
    # The temperature falls to zero over this many generations, or this share of what is left.
    temperature: float = 0.1
    warm_generations_a_member: float = 0.7
    warm_share: float = 0.6
    # A generation is idle if the mean length closed less than this share of its gap to the best.
    idle_share: float = 0.02
    idle_generations: int = 4


DEFAULT = Tuning()
