from shopfloor_sim._rollout.race import race


def run(costs, margins=None):
    played = []

    def play_round(contenders, futures):
        played.append((list(contenders), list(futures)))
        return [[costs[contender][future] for future in futures] for contender in contenders]

    return race(margins or [0] * len(costs), len(costs[0]), play_round), played


def test_a_hopeless_contender_plays_only_the_first_round():
    behind, played = run([[10, 20, 10, 20], [12, 19, 11, 22], [50, 61, 0, 0]])
    assert played == [([0, 1, 2], [0, 1]), ([0, 1], [2, 3])]
    assert behind == [0, 1, 40.5]


def test_one_that_drops_out_stays_behind_a_leader_who_later_loses():
    behind, _ = run([[10, 10, 10, 10], [11, 11, 0, 0], [14, 8, 1, 1]])
    assert behind == [4, 5, 0]


def test_a_contender_wins_only_if_it_saves_more_than_its_margin():
    assert run([[10, 20], [7, 17]], margins=[0, 4])[0] == [0, 1]
    assert run([[10, 20], [7, 17]], margins=[0, 2])[0] == [1, 0]


def test_a_lone_contender_is_still_played_for_its_outcome():
    assert run([[3, 4, 5, 6]]) == ([0], [([0], [0, 1])])
