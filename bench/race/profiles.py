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
    only_best_peers: bool = False


# For each case and model, the peer and formulation with the best plan at the end of the full profile.
BEST_PEERS = {
    ("paper-1", "1"): ("cpsat", "textbook"),
    ("paper-4", "1"): ("highs", "tight"),
    ("paper-6", "1"): ("cpsat", "tight"),
    ("paper-8", "1"): ("cpsat", "textbook"),
    ("paper-1", "2"): ("highs", "tight"),
    ("paper-4", "2"): ("highs", "textbook"),
    ("paper-6", "2"): ("highs", "tight"),
    ("paper-8", "2"): ("highs", "textbook"),
}
RACED_CASES = ("paper-1", "paper-4", "paper-6", "paper-8")

PROFILES = {
    "short": Profile(cases=("small-c", "paper-4"), limit=5, scaling_cases=("small-c",)),
    "proof": Profile(
        cases=("small-c", "small-c-mirrored", "small-d", "small-d-mirrored"),
        limit=60,
        scaling_cases=("small-d",),
        peers=(*USUAL_PEERS, "scip-serial"),
    ),
    "full": Profile(cases=RACED_CASES, limit=300, scaling_cases=("small-d",)),
    "best": Profile(cases=RACED_CASES, limit=300, scaling_cases=(), seedplan_limit=5, only_best_peers=True),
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
            best = BEST_PEERS.get((case, model)) if profile.only_best_peers else None
            if best in (None, (peer, formulation)) or peer not in USUAL_PEERS:
                yield Run(peer, case, model, threads, profile.limit, formulation)
    for case, model, count, seed in product(profile.scaling_cases, profile.models, thread_counts(threads), seeds):
        yield Run(SEEDPLAN, case, model, count, profile.scaling_limit, seed=seed, experiment="scaling")
