import { InputError } from "../../../errors";
import { UnreadableError } from "../../fields/draft";
import { parseJson, TOO_DEEP } from "../../shapes/json";
import type { Records, Row, Value } from "../contents";
import { streamValues } from "./json-splitter";
import { prepend } from "../peek";
import { WHOLE_LINES } from "../csv/quoted-field";
import { streamRows } from "../csv/row-parser";

/** How the files of an account archive begin. */
const ASSIGNMENT = /^\s*(window\.YTD|Grailbird\.data)[\w.]* *=/;
/** Comments, and the fence of JSON that was copied from a web page. */
const PREAMBLE = /^((\/\/|```).*\n)+/;
/** A string, to be left alone, or what Python and people write that JSON forbids. */
const STRING_OR_SLIP = /("[^"\\]*(?:\\.[^"\\]*)*"?)|(NaN|-?Infinity)|,(?=\s*(?:[\]}]|$))/g;
const JSON_START = /^\s*(\[\s*)*\{\s*("[^\n]*?"\s*:|\})|^\s*\[\s*(\]\s*$|"([^"\\\n]|\\.)*"\s*[,\]]|\[\s*[["])/;

export function isJsonFile(sample: string): boolean {
  return (
    ASSIGNMENT.test(sample) || JSON_START.test(sample.slice(0, 65_536).replace(PREAMBLE, "")) || isJsonLines(sample)
  );
}

/** Most of the first lines are whole objects, so a broken one, even the first, costs only itself. */
function isJsonLines(sample: string): boolean {
  const lines = sample.split("\n", 40).filter((line) => line.trim() !== "");
  const whole = lines.filter((line) => /^ ?\{\s*".*\},?\s*$/s.test(line));
  const startsLong = lines.length > 1 && lines.every((line) => line.startsWith('{"'));
  return startsLong || (lines.length > 1 && whole.length * 2 >= lines.length && !/^\s*(\[|\{\s*$)/.test(lines[0]));
}

export function readJson(sample: string, rest: AsyncIterable<string>, live: boolean): Records {
  const inLines = !ASSIGNMENT.test(sample) && isJsonLines(sample);
  const chunks = prepend(
    sample.replace(ASSIGNMENT, "").replace(PREAMBLE, (lines) => lines.replace(/.+/g, "")),
    rest,
  );
  async function* values(): AsyncGenerator<Value[]> {
    for await (const rows of inLines ? streamRows(chunks, WHOLE_LINES) : streamValues(chunks)) yield rows.map(valueOf);
  }
  return { format: inLines ? "JSON Lines" : "JSON", values: values(), live };
}

function valueOf({ cells: [json], line, fault }: Row): Value {
  if (fault !== undefined || /^\s*(```)?$/.test(json)) return { line, fault };
  try {
    return { line, value: parseForgivingly(json) };
  } catch (error) {
    if (!(error instanceof UnreadableError)) throw error;
    if (error.message === TOO_DEEP) throw new InputError(`line ${line} has ${TOO_DEEP}.`);
    return { line, fault: error.message };
  }
}

function parseForgivingly(json: string): unknown {
  try {
    return parseJson(json);
  } catch {
    return parseJson(
      json.replace(STRING_OR_SLIP, (_, text?: string, number?: string) => text ?? (number ? "null" : "")),
    );
  }
}
