"""Tunes the base encoder for sentiment with low-rank updates (LoRA; Hu et al., 2021).

    python tune.py BASE_FOLDER ROWS.jsonl OUT.safetensors

build.ts writes the rows, runs this, and makes the model from its output.
"""

import json
import random
import sys
import time
from collections import Counter

import torch
from safetensors.torch import save_file
from tokenizers import Tokenizer
from transformers import AutoModel

LABELS = ["negative", "neutral", "positive"]
MAX_TOKENS = 64
FROZEN_LAYERS = 4
RANK = 16
BATCH_SIZE = 16
LEARNING_RATE = 8e-4
WARM_UP = 0.06
# Rows of each label. They bound the time, and balance the classes with no weights.
ROWS_PER_LABEL = {"semeval": 7400, "lessons": 600}


class LowRankLinear(torch.nn.Module):
    """Computes x (W + up @ down)^T + b, and learns only `up` and `down`."""

    def __init__(self, linear):
        super().__init__()
        self.linear = linear
        bound = linear.in_features**-0.5
        self.down = torch.nn.Parameter(torch.empty(RANK, linear.in_features).uniform_(-bound, bound))
        self.up = torch.nn.Parameter(torch.zeros(linear.out_features, RANK))

    def forward(self, x):
        flat = x.flatten(0, 1)
        return self.linear(flat).addmm_(flat @ self.down.T, self.up.T).unflatten(0, x.shape[:2])


class Classifier(torch.nn.Module):
    def __init__(self, base):
        super().__init__()
        self.encoder = AutoModel.from_pretrained(base, add_pooling_layer=False).requires_grad_(False).eval()
        for layer in self.encoder.encoder.layer[FROZEN_LAYERS:]:
            for parent in list(layer.modules()):
                for name, child in list(parent.named_children()):
                    if isinstance(child, torch.nn.Linear):
                        setattr(parent, name, LowRankLinear(child))
        self.head = torch.nn.Linear(self.encoder.config.hidden_size, len(LABELS))

    def forward(self, rows):
        tokens = [torch.tensor(row["ids"]) for row in rows]
        ids = torch.nn.utils.rnn.pad_sequence(tokens, batch_first=True, padding_value=1)
        mask = ids != 1
        states = self.encoder(input_ids=ids, attention_mask=mask).last_hidden_state
        return self.head((states * mask[..., None]).sum(1) / mask.sum(1, keepdim=True))

    def learned(self):
        named = self.named_parameters()
        return {name.removeprefix("encoder."): value for name, value in named if value.requires_grad}


def read_rows(base, path):
    tokenizer = Tokenizer.from_file(f"{base}/tokenizer.json")
    tokenizer.no_padding()
    tokenizer.enable_truncation(MAX_TOKENS)
    taken = Counter()
    rows = [json.loads(line) for line in open(path, encoding="utf8")]
    random.shuffle(rows)
    for row in rows:
        key = row["source"], row["label"]
        if row["heldOut"] or taken[key] >= ROWS_PER_LABEL.get(row["source"], len(rows)):
            continue
        taken[key] += 1
        yield {"ids": tokenizer.encode(row["text"]).ids, "label": LABELS.index(row["label"])}


def batches_of(rows):
    """Rows of like length go together, so that little time is spent on padding."""
    random.shuffle(rows)
    rows.sort(key=lambda row: len(row["ids"]))
    batches = [rows[at : at + BATCH_SIZE] for at in range(0, len(rows), BATCH_SIZE)]
    random.shuffle(batches)
    return batches


def main(base, rows_path, out):
    random.seed(0)
    torch.manual_seed(0)
    batches = batches_of(list(read_rows(base, rows_path)))
    print(f"{len(batches)} batches, {sum(len(row['ids']) for batch in batches for row in batch)} tokens", flush=True)
    model = Classifier(base)
    optimizer = torch.optim.AdamW(model.learned().values(), lr=LEARNING_RATE, fused=True)
    rate = lambda step: min((step + 1) / (WARM_UP * len(batches)), (1 - step / len(batches)) / (1 - WARM_UP))
    schedule = torch.optim.lr_scheduler.LambdaLR(optimizer, rate)
    started, losses = time.time(), []
    for step, batch in enumerate(batches, 1):
        loss = torch.nn.functional.cross_entropy(model(batch), torch.tensor([row["label"] for row in batch]))
        loss.backward()
        torch.nn.utils.clip_grad_norm_(model.learned().values(), 1.0)
        optimizer.step()
        optimizer.zero_grad()
        schedule.step()
        losses.append(loss.item())
        if step % 20 == 0 or step == len(batches):
            recent = losses[-100:]
            print(f"{step}/{len(batches)}  loss {sum(recent) / len(recent):.3f}  {time.time() - started:.0f} s", flush=True)
            save_file({name: value.detach() for name, value in model.learned().items()}, out)


if __name__ == "__main__":
    main(*sys.argv[1:])
