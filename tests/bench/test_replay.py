import pytest
from replay import Job, simulated_seconds


def job(number, after, start, seconds):
    return Job(0, 0, "nodes" if number else "search", number, after, start, seconds)


# Two seconds of search, a root of one, and four children of two each.
FAN = [job(0, 0, 0, 2), job(1, 0, 2, 1), *(job(2 + child, 1, 3 + 2 * child, 2) for child in range(4))]


@pytest.mark.parametrize(("cores", "seconds"), [(1, 11), (2, 6), (4, 3.5), (200, 3.01)])
def test_a_replay_is_held_up_by_the_chain_of_jobs(cores, seconds):
    assert simulated_seconds(FAN, cores) == pytest.approx(seconds)
