"""The numbers that the search is tuned by. None decides what is legal, or what counts as a proof.

Work is in the kernels' units, of which a second has about 200 million.
"""

from attrs import frozen


@frozen
class TripsTuning:
    """Of the search of trips."""

    # Sharing the work
    solo_work: int = 2_000_000  # work before a second thread starts; most proofs take less
    shortest_slice: int = 20_000  # work that a method does at a time, at first
    longest_slice: int = 1_000_000  # work that a method does at a time, at most
    least_share: float = 0.1  # share of the work that annealing and the proof each keep
    beam_share: float = 0.2  # share of the work for beam search, at most
    patience: int = 4  # times the best plan's work, after which annealing gets less

    # The proof
    most_moves: int = 2_000_000  # moves of a cut that a plan may have
    onward_size: int = 30_000_000  # cuts x sidings x columns to price in `Prices.onward`
    first_table: int = 2**14  # entries of 16 bytes; a power of 2, as are the next two
    full_table: int = 2**23  # entries at which the table of states stops growing
    table_growth: int = 8  # factor by which it grows
    work_per_entry: int = 200  # work that earns one more entry; clearing them takes time
    most_branches: int = 4_000_000  # branches that may be open along a path
    dummies: int = 6  # dummy sidings in use at once; see `kernels.relaxation`
    fewest_covered: int = 3  # sidings that a dummy must stand for
    sidings_for_dummies: range = range(8, 200)  # numbers of sidings at which dummies pay
    pass_growth: int = 3  # factor by which a pass should exceed the last one's nodes
    nodes_to_extrapolate: int = 20_000  # nodes of a pass before the next may aim at the best
    few_passes: int = 5  # passes left at which the proof counts as nearly done

    # Beam search
    first_width: int = 8  # states in the first pass
    width_growth: int = 4  # factor from the width of one pass to that of the next
    most_children: int = 1_000_000  # children of a step; no wider pass is made
    most_path_steps: int = 30_000_000  # steps in all of a pass's paths; likewise

    # Annealing. Temperatures are in prices of a typical move, and a choice is a blocker x a siding
    first_cycle: int = 200  # work for each choice in the first cycle
    cycle_growth: float = 1.7  # factor from the length of one cycle to that of the next
    work_to_cool: int = 25_000  # work for each choice that cools from a temperature of 1
    steps_of_cooling: int = 20  # times that a cycle lowers the temperature, at least
    violation_price: int = 16  # typical moves that a cut weighs where it may not stand
    hottest: float = 3.0  # temperature at the start of a long cycle
    cold: float = 0.06  # temperature at the end of a cycle
    loose_hot: float = 1.5  # temperature at the start of a cycle with loose ratios
    loose_cold: float = 0.2  # temperature at its end
    polish_share: float = 0.1  # share of a cycle, at its end, for polishing a later stage
    polish_hot: float = 0.3  # temperature at the start of that part
    polish_cold: float = 0.02  # temperature at its end
    unfocused: float = 0.03  # share of the stage before that a stage past the focus weighs

    # A stage weighs so many times the next. Loose ratios let a plan lose in an early stage to gain
    # in a later one: that finds better plans, but only in a cycle long enough to win the loss back
    strict_ratios: tuple[int, int] = (8, 64)  # at the start and the end of a cycle
    loose_ratios: tuple[int, int] = (4, 6)  # the same, in a cycle that starts afresh
    guide_ratio: int = 10  # in the prices by which a trial chooses sidings


@frozen
class FreeTuning:
    """Of the search of free working."""

    # Sharing the work
    solo_work: int = 3_000_000  # work before a second thread starts; tiny proofs take less
    proof_slice: int = 400_000  # work that the proof does at a time
    beam_slice: int = 1_000_000  # work that a beam pass does at a time
    polish_slice: int = 1_000_000  # work that polishing does at a time
    least_proof_share: float = 0.2  # the proof's work for each unit spent on plans
    patience: int = 3  # times the best plan's work, after which the search is in vain
    proof_share_in_vain: int = 6  # the proof's further work for each unit spent in vain
    most_cuts_exhausted: int = 12  # cuts past which the proof gets no more while no plan is known
    nearly_free: float = 0.2  # a visit's share of its price, under which minutes are tried too

    # The proof
    proof_bytes: int = 400 * 2**20  # bytes for its nodes
    first_nodes: int = 2**12  # nodes that it has room for at first
    nodes_growth: int = 4  # factor by which that room grows
    most_cuts_searched: int = 80  # cuts past which no search raises the bound by much
    most_cuts_opened_whole: int = 12  # cuts up to which putting children off does not pay

    # Passes from the start, in which rival choices of tracks and strategy compete
    first_width: int = 6  # states in the first pass
    first_width_if_extended: int = 40  # the same on a station or with a clock: fewer stall
    width_growth: int = 3  # factor from the width of one pass to that of the next
    widest: int = 2**18  # states in a pass, at most
    draws: int = 30  # draws of tracks for the trains that stay
    most_rivals: int = 8  # rivals at which the draws end
    telling_size: int = 2_000  # width x cuts from which the worse half of the rivals is dropped
    telling_size_for_strategies: int = 12_000  # the same, where strategies differ
    main_share: float = 0.6  # share of the time left that the widest pass gets
    share_on_a_station: float = 0.25  # the same on a station, where width does little
    noise: float = 0.03  # standard deviation added to each weight, so that passes differ

    # Passes from the middle of the best plan
    narrower: int = 3  # factor by which they are narrower than the widest
    ample_width: int = 3_000  # states past which more passes may beat wider ones
    ample_width_on_a_station: int = 150  # the same on a station
    other_side: float = 0.3  # chance of working from the other side once a train has left
    same_cuts: float = 0.5  # chance of keeping the cuts that the plan takes of each kind
    unparted: float = 0.5  # chance of letting the beam order trains under separation rules
    mend_late: float = 0.75  # share of the search that goes to the visits before late orders
    share_to_mend: float = 0.25  # share of the time left that one pass for them gets, at most
    urgent_haste: float = 2.0  # haste that such a pass adds to each of them, at most
    narrower_once_done: int = 4  # factor by which it narrows once they are done

    # Rescue: looking for any plan, where the crew's rule has found none
    rescue_width: int = 20  # states in the first pass
    rescue_growth: float = 1.5  # factor from the width of one attempt to that of the next
    rescue_widest: int = 3_000  # states in a pass, at most
    rescue_noise: float = 0.1  # standard deviation added to each weight
    retreats: int = 2  # times that a failed attempt is taken up again part of the way
    least_kept: float = 0.5  # share of its visits that a retreat keeps, at least
    share_greedy: float = 0.5  # chance of the greedy assignment, which is far quicker

    # One pass
    most_make_ups: int = 30_000  # about so many parts of trains, past which blocks are parted
    pass_bytes: int = 150 * 2**20  # bytes for its states
    children_per_state: float = 1.3  # children kept for each place, as some turn out alike
    handicap: float = 1.2  # visits added to the score of a child that does not lead its family
    reserve: float = 0.75  # places for a station's niches, for each given by score alone
    most_niches: int = 128  # niches that share them
    niche_margin: int = 6  # runs over the longest stretch that a niche's child may lag by
    most_spare_prefixes: int = 500_000  # cuts that all tracks together may gain
    most_cuts_whole: int = 1_500  # cuts past which a job is planned a few trains at a time
    wagons_in_window: int = 300  # wagons in those few trains, at least
    crews_visits: int = 6  # visits by the crew's rule after the first stall
    more_help: float = 1.25  # factor on those visits at each further stall
    most_stalls: int = 60  # stalls after which a plan is given up
    stalls_unhelped: int = 12  # the same with the crew stuck too, while no plan is known

    # The estimate. Haste is the share by which the work before a due time weighs more
    thrift: float = 0.1  # extra weight of the cost on a station, against visits that gain little
    later_stage: float = 0.02  # share of the stage before that a stage weighs
    horizon: int = 5  # runs over which urgency falls to 1 / e, at a weight of 1
    shortest_stretch: int = 200  # metres from which a link between ends is a stretch
    visits_like_a_zone: int = 8  # visits that a cut's detour may cost to spare a zone
    usual_haste: float = 0.08  # haste of an order at first
    more_haste: float = 0.06  # haste added after a plan in which the order is late
    less_haste: float = 0.8  # factor on it after one in which it is not
    least_haste: float = 0.03  # haste of an order, at least
    most_haste: float = 0.35  # haste of an order, at most

    # A day
    children_per_state_in_a_day: float = 2.0  # as above; more orders of steps lead to one state
    reserve_in_a_day: float = 0.5  # places for niches, for each given by score alone
    first_width_in_a_day: int = 12  # states in the first pass
    widest_in_a_day: int = 5_000  # states in a pass, at most
    share_of_a_pass: float = 0.12  # share of the whole time that one pass may take
    day_noise: float = 0.08  # standard deviation of the logarithm of a factor on each weight
    more_hurry: float = 1.3  # factor on the weights of time after a pass that is late
    narrowed_share: float = 0.7  # chance of binding cuts to itineraries, where sums are at stake
    widest_for_a_task: int = 300  # states in a pass for one of the dispatcher's tasks, at most
    other_method: float = 0.1  # chance of the method that has done worse from the start
    less_hurry: float = 0.85  # the same after one that is not
    most_hurry: float = 2.5  # the most that they grow or shrink by
    steps_before_late: int = 80  # steps before a late order from which a pass may start
    most_cuts_proved: int = 8  # cuts past which no proof is tried
    most_states_proved: int = 200_000  # states, or open labels, past which it is given up

    # Polishing
    worth_polishing: float = 1.04  # times the best plan's value up to which one is polished
    worth_polishing_on_a_station: float = 1.08  # the same where a change can save a long run
    polish_work: int = 50_000_000  # work on a plan, beyond that of finding it
    polish_work_if_extended: int = 10_000_000  # the same where routes or a clock slow it
    work_between_plans: int = 20_000  # work for each visit before a better plan is shown


@frozen
class Tuning:
    trips: TripsTuning = TripsTuning()
    free: FreeTuning = FreeTuning()
