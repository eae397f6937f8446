"""Which runs make up a race."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from race.peers import USUAL_PEERS
from race.records import SEEDPLAN, Run


@dataclass(frozen=True)
class Profile:
    cases: tuple[str, ...]
    limit: float
    scaling_cases: tuple[str, ...]
    models: tuple[str, ...] = ("1", "2")
    peers: tuple[str, ...] = USUAL_PEERS
    formulations: tuple[str, ...] = ("textbook", "tight")
    seeds: int = 5
    seedplan_limit: float | None = None
    scaling_limit: float = 120.0


PROFILES = {
    "short": Profile(cases=("small-c", "paper-4"), limit=5, scaling_cases=("small-c",)),
    "proof": Profile(
        cases=("small-c", "small-c-mirrored", "small-d", "small-d-mirrored"),
        limit=60,
        scaling_cases=("small-d",),
        peers=(*USUAL_PEERS, "scip-serial"),
    ),
    "full": Profile(cases=("paper-1", "paper-4", "paper-6", "paper-8"), limit=300, scaling_cases=("small-d",)),
}


def thread_counts(most: int) -> list[int]:
    """Powers of two, and the full count."""
    return sorted({*(2**power for power in range(most.bit_length())), most})


def scheduled_runs(profile: Profile, threads: int) -> Iterator[Run]:
    seeds = range(1, profile.seeds + 1)
    for case, model in product(profile.cases, profile.models):
        for seed in seeds:
            yield Run(SEEDPLAN, case, model, threads, profile.seedplan_limit or profile.limit, seed=seed)
        for peer, formulation in product(profile.peers, profile.formulations):
            yield Run(peer, case, model, threads, profile.limit, formulation)
    for case, model, count, seed in product(profile.scaling_cases, profile.models, thread_counts(threads), seeds):
        yield Run(SEEDPLAN, case, model, count, profile.scaling_limit, seed=seed, experiment="scaling")
