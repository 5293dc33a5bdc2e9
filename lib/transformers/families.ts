/** Where a family of encoders keeps each part of the one architecture that they share. */
export interface Family {
  /** What a classifier puts before its encoder's names. */
  prefix: string;
  /** Keys of config.json. */
  config: { layers: string; heads: string; activation: string };
  /** RoBERTa numbers positions from one past its padding token's id. */
  positionsFollowPadding: boolean;
  layer(
    index: number,
  ): Record<"query" | "key" | "value" | "attended" | "attentionNorm" | "up" | "down" | "outputNorm", string>;
  /** From the first token's state to the logits. */
  head: { hidden: string; activation: "Tanh" | "Relu"; output: string };
}

const BERT: Family = {
  prefix: "bert.",
  config: { layers: "num_hidden_layers", heads: "num_attention_heads", activation: "hidden_act" },
  positionsFollowPadding: false,
  layer: (index) => ({
    query: `encoder.layer.${index}.attention.self.query`,
    key: `encoder.layer.${index}.attention.self.key`,
    value: `encoder.layer.${index}.attention.self.value`,
    attended: `encoder.layer.${index}.attention.output.dense`,
    attentionNorm: `encoder.layer.${index}.attention.output.LayerNorm`,
    up: `encoder.layer.${index}.intermediate.dense`,
    down: `encoder.layer.${index}.output.dense`,
    outputNorm: `encoder.layer.${index}.output.LayerNorm`,
  }),
  head: { hidden: "pooler.dense", activation: "Tanh", output: "classifier" },
};

const ROBERTA: Family = {
  ...BERT,
  prefix: "roberta.",
  positionsFollowPadding: true,
  head: { hidden: "classifier.dense", activation: "Tanh", output: "classifier.out_proj" },
};

const DISTILBERT: Family = {
  prefix: "distilbert.",
  config: { layers: "n_layers", heads: "n_heads", activation: "activation" },
  positionsFollowPadding: false,
  layer: (index) => ({
    query: `transformer.layer.${index}.attention.q_lin`,
    key: `transformer.layer.${index}.attention.k_lin`,
    value: `transformer.layer.${index}.attention.v_lin`,
    attended: `transformer.layer.${index}.attention.out_lin`,
    attentionNorm: `transformer.layer.${index}.sa_layer_norm`,
    up: `transformer.layer.${index}.ffn.lin1`,
    down: `transformer.layer.${index}.ffn.lin2`,
    outputNorm: `transformer.layer.${index}.output_layer_norm`,
  }),
  head: { hidden: "pre_classifier", activation: "Relu", output: "classifier" },
};

/** By the `model_type` of config.json. */
export const FAMILIES: ReadonlyMap<unknown, Family> = new Map([
  ["bert", BERT],
  ["roberta", ROBERTA],
  ["xlm-roberta", ROBERTA],
  ["camembert", ROBERTA],
  ["distilbert", DISTILBERT],
]);
