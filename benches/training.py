#!/usr/bin/env python3
"""Windows a second in training and scoring, beside PyTorch on the same cores.

    python benches/training.py [--inner BINARY] [--rounds N] [--seconds S]

Both run the same network, loss, gradient clipping and Adam, with the same batch and threads, on random windows.
They take turns, and each figure is the best of its rounds, which is the one least disturbed by other programs.
"""

import argparse
import json
import math
import os
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn

CASES = [("default", 256), ("paper", 256), ("paper", 32)]
SCORING_BATCH = 256
TARGETS = {"training": 1.5, "scoring": 2.0, "cores": 1.7}


class Forecaster(nn.Module):
    """The network of src/model/net, from PyTorch's own layers."""

    def __init__(self, shape: dict[str, Any]) -> None:
        super().__init__()
        hidden, context = shape["hidden"], shape["context"]
        self.horizon: int = shape["horizon"]
        self.embedding = nn.Embedding(shape["categories"], shape["embedding"]) if shape["categories"] else None
        self.encoder = nn.LSTM(shape["inputs"] + shape["embedding"], hidden)
        self.decoder = nn.LSTM(context + hidden, hidden)
        self.dropout = nn.Dropout(shape["dropout"])
        self.dense = nn.Linear(context + hidden, hidden)
        self.head = nn.Linear(hidden, 4 * shape["outputs"])

    def forward(self, inputs: Tensor, categories: Tensor, context: Tensor) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        if self.embedding is not None:
            inputs = torch.cat([inputs, self.embedding(categories)], 2)
        encoded = self.dropout(self.encoder(inputs)[1][0]).expand(self.horizon, -1, -1)
        decoded = self.dropout(self.decoder(torch.cat([context, encoded], 2))[0])
        sums = self.head(torch.relu(self.dense(torch.cat([context, decoded], 2))))
        gamma, nu, alpha, beta = sums.chunk(4, 2)
        softplus = nn.functional.softplus
        return gamma, softplus(nu) + 1e-6, softplus(alpha) + 1.0001, softplus(beta) + 1e-10


def evidential_loss(targets: Tensor, gamma: Tensor, nu: Tensor, alpha: Tensor, beta: Tensor) -> Tensor:
    error, spread = targets - gamma, 2 * beta * (1 + nu) / nu
    likelihood = 0.5 * torch.log(math.pi * spread) + (alpha + 0.5) * torch.log1p(error * error / spread)
    return (likelihood + torch.lgamma(alpha) - torch.lgamma(alpha + 0.5) + 0.01 * error.abs() * (2 * nu + alpha)).mean()


def pace(step: Callable[[], None], windows: int, seconds: float) -> float:
    for _ in range(5):
        step()
    began, steps = time.perf_counter(), 0
    while (elapsed := time.perf_counter() - began) < seconds:
        step()
        steps += 1
    return steps * windows / elapsed


def pytorch(shape: dict[str, Any], batch: int, threads: int, seconds: float) -> dict[str, float]:
    torch.set_num_threads(threads)
    network = Forecaster(shape)
    adam = torch.optim.Adam(network.parameters(), 0.001, fused=True)

    def windows(count: int) -> tuple[Tensor, Tensor, Tensor]:
        steps = (shape["steps"], count)
        categories = torch.randint(max(shape["categories"], 1), steps)
        return torch.randn(*steps, shape["inputs"]), categories, torch.randn(shape["horizon"], count, shape["context"])

    lesson, test = windows(batch), windows(SCORING_BATCH)
    targets = torch.randn(shape["horizon"], batch, shape["outputs"])

    def train() -> None:
        adam.zero_grad()
        torch.autograd.backward(evidential_loss(targets, *network(*lesson)))
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        adam.step()

    def score() -> None:
        with torch.inference_mode():
            network(*test)

    training = pace(train, batch, seconds)
    network.eval()
    return {"training": training, "scoring": pace(score, SCORING_BATCH, seconds)}


def wakeline(command: list[str], network: str, batch: int, threads: int, seconds: float) -> dict[str, Any]:
    output = subprocess.check_output(
        [*command, "training", network, str(batch), str(seconds)],
        cwd=Path(__file__).parent.parent,
        env=os.environ | {"RAYON_NUM_THREADS": str(threads)},
    )
    result: dict[str, Any] = json.loads(output)
    return result


def verdict(ratio: float, target: str) -> str:
    return f"{ratio:.2f}" + ("" if ratio >= TARGETS[target] else f" (under {TARGETS[target]})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--inner", type=Path, help="the built benches/inner.rs; by default cargo builds and runs it")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=1.0, help="the length of each measurement")
    args = parser.parse_args()
    command = [str(args.inner.resolve())] if args.inner else ["cargo", "bench", "-q", "--bench", "inner", "--"]
    torch.manual_seed(0)

    print("| Work | Wakeline, 1 core | PyTorch | Ratio | Wakeline, 2 cores | PyTorch | Ratio | 2 cores over 1 |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for network, batch in CASES:
        runs: dict[int, list[tuple[dict[str, Any], dict[str, float]]]] = {1: [], 2: []}
        for _ in range(args.rounds):
            for threads, pairs in runs.items():
                result = wakeline(command, network, batch, threads, args.seconds)
                pairs.append((result, pytorch(result["shape"], batch, threads, args.seconds)))
        for work in ["training", "scoring"] if batch == SCORING_BATCH else ["training"]:
            ours = [max(pair[0][work] for pair in pairs) for pairs in runs.values()]
            theirs = [max(pair[1][work] for pair in pairs) for pairs in runs.values()]
            cells = [f"{a:,.0f} | {b:,.0f} | {verdict(a / b, work)}" for a, b in zip(ours, theirs, strict=True)]
            label = f"{work.capitalize()}, {network} network, batch {batch}"
            print(f"| {label} | {' | '.join(cells)} | {verdict(ours[1] / ours[0], 'cores')} |", flush=True)
    capability = torch.backends.cpu.get_cpu_capability()
    print(f"\nWakeline used {result['instructions']}. PyTorch {torch.__version__} used {capability}.")


if __name__ == "__main__":
    main()
