"""Trains the compact net in floats, on one thread.

    python train.py ROWS VECTORS.npy OUT.safetensors

build-compact.ts writes the rows, runs this, and rounds its output to integers.
"""

import sys
import time

import numpy as np
import torch
import torch.nn.functional as F
from safetensors.torch import save_file

from model_file import read_model_file

WIDTH, HIDDEN = 32, 96
DILATIONS = [1, 3]
MAX_PIECES = 64
EPOCHS = 7
# A batch is several groups, each of posts with the same length, so that nothing is padded.
GROUP_SIZE, GROUPS_IN_BATCH = 32, 8
LEARNING_RATE = 4e-3
WEIGHT_DECAY = 0.05
ROW_RATE = 0.03
ROW_DROPOUT = 0.5
# Rows of each source in an epoch. A source with fewer is repeated, up to its `REPEATS` times.
ROWS = {"semeval": 60_000, "sentiment140": 30_000, "multilingual": 150_000, "starter": 45_000, "lessons": 10_000}
ROWS_OF_OTHER_SOURCES = {2: 4000, 3: 9000}  # By the number of labels.
UMSAB = ["arabic", "french", "german", "portuguese", "spanish"]
REPEATS = {name: 2 for name in UMSAB}
# These sources' shares of the labels are meant, and are no accident of how posts were collected.
WITHOUT_OFFSETS = ["multilingual", "starter", "lessons"]


class Net(torch.nn.Module):
    def __init__(self, vectors):
        super().__init__()
        self.vectors = vectors
        self.project = torch.nn.Sequential(
            torch.nn.Linear(vectors.shape[1], HIDDEN), torch.nn.ReLU(), torch.nn.Linear(HIDDEN, WIDTH)
        )
        self.filters = torch.nn.ModuleList(torch.nn.Linear(3 * WIDTH, WIDTH) for _ in DILATIONS)
        self.head = torch.nn.Linear(2 * WIDTH, 3)
        # Each piece's own row, which `step_rows` moves by AdaGrad.
        self.rows = torch.zeros(len(vectors), WIDTH)
        self.squares = torch.zeros(len(vectors), 1)

    def forward(self, groups):
        self.pieces, places = np.unique(np.concatenate([group.ravel() for group in groups]), return_inverse=True)
        self.pieces, places = torch.from_numpy(self.pieces).long(), torch.from_numpy(places)
        self.own = self.rows[self.pieces].requires_grad_()
        # With its own row dropped, a piece is like one that training never saw, so those too keep a meaning.
        kept = torch.rand(len(self.pieces), 1) > ROW_DROPOUT if self.training else 1 - ROW_DROPOUT
        x = (self.project(self.vectors[self.pieces]) + self.own * kept).index_select(0, places)
        before = torch.from_numpy(np.concatenate([np.tile(np.arange(group.shape[1]), len(group)) for group in groups]))
        after = torch.from_numpy(np.repeat([group.shape[1] for group in groups], [group.size for group in groups])) - 1 - before
        for reach, layer in zip(DILATIONS, self.filters):
            left, right = x.roll(reach, 0) * (before >= reach).float()[:, None], x.roll(-reach, 0) * (after >= reach).float()[:, None]
            x = x + layer(torch.cat([left, x, right], 1)).relu()
        posts = [part.view(*group.shape, WIDTH) for part, group in zip(x.split([group.size for group in groups]), groups)]
        return self.head(torch.cat([torch.cat([part.max(1).values, part.mean(1)], 1) for part in posts]))

    def step_rows(self, rate):
        gradient = self.own.grad
        squares = self.squares[self.pieces] + gradient.square().mean(1, keepdim=True)
        self.squares[self.pieces] = squares
        self.rows.index_add_(0, self.pieces, gradient * (squares + 1e-9).rsqrt(), alpha=-rate)

    @torch.no_grad()
    def folded(self):
        return {
            "table": self.project(self.vectors) + (1 - ROW_DROPOUT) * self.rows,
            "filters": torch.stack([layer.weight for layer in self.filters]),
            "biases": torch.stack([layer.bias for layer in self.filters]),
            "head": torch.cat([self.head.weight, self.head.bias[:, None]], 1),
        }


class Rows:
    def __init__(self, path):
        header, sections = read_model_file(path)
        self.names, self.sources, self.encoder_ids = header["sources"], sections["sources"], sections["encoderIds"]
        self.ids, self.starts = sections["ids"], sections["starts"]
        self.lengths = np.minimum(np.diff(self.starts), MAX_PIECES)
        self.targets = sections["targets"].reshape(-1, 3)
        self.held_out = np.flatnonzero((sections["heldOut"] == 1) & (self.lengths > 0))
        is_taught = (sections["heldOut"] == 0) & (self.lengths > 0)
        self.taught = [np.random.permutation(np.flatnonzero(is_taught & (self.sources == at))) for at in range(len(self.names))]
        # Added to the logits, a set's log shares keep the net from learning them, and a set with no neutral says nothing of it.
        self.offsets = np.log(np.stack([self.targets[rows].mean(0) for rows in self.taught]) + 1e-9)
        self.offsets[[self.names.index(name) for name in WITHOUT_OFFSETS]] = 0

    def epoch(self, number):
        """A source with more rows than an epoch takes goes on from where the last epoch stopped."""
        parts = []
        for name, rows in zip(self.names, self.taught):
            usual = ROWS_OF_OTHER_SOURCES[self.targets[rows].any(0).sum()]
            count = min(ROWS.get(name, usual), int(len(rows) * REPEATS.get(name, 1)))
            parts.append(rows.take(np.arange(number * count, (number + 1) * count), mode="wrap"))
        return np.concatenate(parts)

    def batches(self, rows):
        rows = np.random.permutation(rows)
        alike = [rows[self.lengths[rows] == length] for length in range(1, MAX_PIECES + 1)]
        groups = [same[at : at + GROUP_SIZE] for same in alike for at in range(0, len(same), GROUP_SIZE)]
        np.random.shuffle(groups)
        return [groups[at : at + GROUPS_IN_BATCH] for at in range(0, len(groups), GROUPS_IN_BATCH)]

    def ids_of(self, batch):
        return [self.ids[self.starts[group, None] + np.arange(self.lengths[group[0]])] for group in batch]


@torch.no_grad()
def report(net, data):
    """Recall and log loss on the held-out rows, with each source and label counting the same."""
    batches = data.batches(data.held_out)
    rows = np.concatenate([group for batch in batches for group in batch])
    logits = torch.cat([net.eval()(data.ids_of(batch)) for batch in batches])
    truths, names = data.targets[rows].argmax(1), np.array(data.names)[data.sources[rows]]
    losses = F.cross_entropy(logits, torch.from_numpy(truths), reduction="none").numpy()
    is_right = logits.argmax(1).numpy() == truths
    others = sorted(set(names[truths == 1]) - {"semeval", *UMSAB})
    for title, sources in [("SemEval", ["semeval"]), ("UMSAB", UMSAB), ("others", others)]:
        cells = [[(names == source) & (truths == label) for source in sources] for label in range(3)]
        recalls = [np.mean([is_right[cell].mean() for cell in own]) for own in cells]
        loss = np.mean([losses[cell].mean() for own in cells for cell in own])
        print(f"  {title} {np.mean(recalls):.3f} {np.round(recalls, 2)} {loss:.4f}", end="")
    print(f"  {time.process_time():.0f} s", flush=True)
    net.train()


def main(rows_path, vectors_path, out):
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    np.random.seed(0)
    data = Rows(rows_path)
    vectors = torch.from_numpy(np.load(vectors_path)[data.encoder_ids])
    # Halfway to whitening: the small components matter too, and would otherwise be learned slowly.
    vectors /= vectors.std(0).sqrt()
    net = Net(vectors / vectors.std())
    optimizer = torch.optim.AdamW(net.parameters(), weight_decay=WEIGHT_DECAY, fused=True)
    epochs = [data.epoch(number) for number in range(EPOCHS)]
    for number, epoch in enumerate(epochs):
        batches = data.batches(epoch)
        for step, batch in enumerate(batches):
            share = min(1 - (number + step / len(batches)) / EPOCHS, (number * len(batches) + step + 1) / 50)
            optimizer.param_groups[0]["lr"] = LEARNING_RATE * share
            rows = np.concatenate(batch)
            logits = net(data.ids_of(batch)) + torch.from_numpy(data.offsets[data.sources[rows]])
            F.cross_entropy(logits, torch.from_numpy(data.targets[rows])).backward()
            optimizer.step()
            optimizer.zero_grad()
            net.step_rows(ROW_RATE * share**0.5)
        report(net, data)
    save_file({**net.folded(), "trainedOn": torch.tensor([float(len(np.unique(np.concatenate(epochs))))])}, out)


if __name__ == "__main__":
    main(*sys.argv[1:])
