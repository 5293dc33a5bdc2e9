"""Gives each lower-case piece the vector that the multilingual model's tuned encoder has for that piece alone.

    python piece_vectors.py BASE_FOLDER TUNING OUT.npy

The output has a row for each of the encoder's ids: the leading principal components of that vector, then those of the
piece's input embedding.
"""

import json
import sys

import numpy as np
import torch
import torch.nn.functional as F
from safetensors.torch import load_file

from model_file import read_model_file

LAYERS, HEADS, WIDTH = 12, 12, 384
START, END = 0, 2
OUTPUT_COMPONENTS, INPUT_COMPONENTS = 128, 96
BATCH_SIZE = 512
# A piece is run without its start and end marks, in a third of the time. In the lower layers it attends to the marks'
# mean keys and values instead. In the upper ones the marks have come to resemble the piece, so it attends to itself.
LAYERS_WITH_MARKS = 10


class Encoder:
    def __init__(self, base, tuning):
        self.weights = load_file(f"{base}/model.safetensors")
        self.marks = {}
        _, updates = read_model_file(tuning)
        for name in [name.removesuffix("up") for name in updates if name.endswith(".up")]:
            matrix = self.weights[name.removeprefix("update.") + "weight"]
            up, down = torch.tensor(updates[name + "up"]), torch.tensor(updates[name + "down"])
            matrix += up.view(len(matrix), -1) @ down.view(-1, matrix.shape[1])

    def linear(self, x, name):
        return F.linear(x, self.weights[f"{name}.weight"], self.weights[f"{name}.bias"])

    def norm(self, x, name):
        return F.layer_norm(x, (WIDTH,), self.weights[f"{name}.LayerNorm.weight"], self.weights[f"{name}.LayerNorm.bias"])

    def attend(self, x, layer):
        query, key, value = (
            self.linear(x, f"encoder.layer.{layer}.attention.self.{part}").unflatten(2, (HEADS, -1)).transpose(1, 2)
            for part in ("query", "key", "value")
        )
        if x.shape[1] == 3:
            self.marks[layer] = [part[:, :, [0, 2]].mean(0) for part in (key, value)]
        elif layer < LAYERS_WITH_MARKS:
            key, value = (
                torch.cat([own, marks.expand(len(x), -1, -1, -1)], 2) for own, marks in zip((key, value), self.marks[layer])
            )
        return F.scaled_dot_product_attention(query, key, value).transpose(1, 2).flatten(2)

    def run(self, ids, positions):
        words, places, types = (self.weights[f"embeddings.{part}_embeddings.weight"] for part in ("word", "position", "token_type"))
        x = self.norm(words[ids] + places[positions] + types[0], "embeddings")
        for layer in range(LAYERS):
            name = f"encoder.layer.{layer}"
            x = self.norm(x + self.linear(self.attend(x, layer), f"{name}.attention.output.dense"), f"{name}.attention.output")
            hidden = F.gelu(self.linear(x, f"{name}.intermediate.dense"))
            x = self.norm(x + self.linear(hidden, f"{name}.output.dense"), f"{name}.output")
        return x.mean(1)


def leading_components(vectors, count):
    centred = vectors - vectors.mean(0)
    return centred @ torch.linalg.eigh(centred.T @ centred).eigenvectors.flip(1)[:, :count]


def main(base, tuning, out):
    torch.set_num_threads(1)
    torch.set_grad_enabled(False)
    vocabulary = json.load(open(f"{base}/tokenizer.json", encoding="utf8"))["model"]["vocab"]
    ids = torch.tensor([at for at, (piece, _) in enumerate(vocabulary) if piece == piece.lower()])
    encoder = Encoder(base, tuning)
    sample = ids[5::1000]
    encoder.run(torch.stack([torch.full_like(sample, START), sample, torch.full_like(sample, END)], 1), [0, 1, 2])
    parts = []
    for batch in ids.split(BATCH_SIZE):
        parts.append(encoder.run(batch[:, None], [1]))
        print(f"{len(parts) * BATCH_SIZE} of {len(ids)} pieces", flush=True)
    outputs = torch.zeros(len(vocabulary), OUTPUT_COMPONENTS)
    outputs[ids] = leading_components(torch.cat(parts), OUTPUT_COMPONENTS)
    embeddings = encoder.weights["embeddings.word_embeddings.weight"][: len(vocabulary)]
    inputs = leading_components(F.layer_norm(embeddings, (WIDTH,)), INPUT_COMPONENTS)
    # Scaled so that the middle components of the two vary equally.
    table = torch.cat([outputs, inputs * outputs.std(0).median() / inputs.std(0).median()], 1)
    np.save(out, table.numpy())


if __name__ == "__main__":
    main(*sys.argv[1:])
