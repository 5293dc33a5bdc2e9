"""The multilingual model's encoder in PyTorch: float32, one thread, batches of 16 sorted by length.

    python pytorch_peer.py BASE_FOLDER TEXTS.json

Tuning changes the weights and not their shapes, so the base costs what the tuned model would.
"""

import json
import sys
import time

import torch
from tokenizers import Tokenizer
from transformers import AutoModel

BATCH_SIZE = 16

base, texts_path = sys.argv[1:]
torch.set_num_threads(1)
tokenizer = Tokenizer.from_file(f"{base}/tokenizer.json")
tokenizer.no_padding()
model = AutoModel.from_pretrained(base, add_pooling_layer=False).eval()
texts = json.load(open(texts_path, encoding="utf8"))


@torch.inference_mode()
def embed(texts):
    rows = sorted((torch.tensor(tokenizer.encode(text).ids) for text in texts), key=len)
    for at in range(0, len(rows), BATCH_SIZE):
        ids = torch.nn.utils.rnn.pad_sequence(rows[at : at + BATCH_SIZE], batch_first=True, padding_value=1)
        mask = ids != 1
        (model(input_ids=ids, attention_mask=mask).last_hidden_state * mask[..., None]).sum(1)


embed(texts[:BATCH_SIZE])
started = time.perf_counter()
embed(texts)
print(json.dumps({"seconds": time.perf_counter() - started}))
