"""Random streams, one for each stage, so that a change to one stage leaves the others as they are."""

import zlib

import numpy as np

SEEDS = 1_000_000  # a seed is a whole number below this


def stream(seed: int, stage: str) -> np.random.Generator:
    return np.random.default_rng([seed, zlib.crc32(stage.encode())])
