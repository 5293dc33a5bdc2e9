import { escapeUTF8 as escape } from "entities";
import { formatCell, type Block, type Figure, type Table } from "./blocks";
import { describeRun, fileOf, type Results, type StudyResult } from "./results";

const POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";
const STYLE = `
body { max-width: 52rem; margin: 3rem auto; padding: 0 1rem; color: #1c1c1c; background: #fff;
  font: 1.05rem/1.55 Charter, "Bitstream Charter", Georgia, serif; overflow-wrap: break-word; }
header { text-align: center; } header p { color: #555; font-size: 0.95rem; }
h1 { font-size: 2rem; line-height: 1.2; } h2 { margin-top: 3rem; border-bottom: 1px solid #ccc; }
h3 { margin-top: 2rem; } h3::first-letter { text-transform: uppercase; } a { color: #005a8f; }
#summary li { margin-bottom: 0.5rem; font-size: 0.97rem; }
.notice { padding: 0.5rem 0.9rem; border-left: 4px solid #e69f00; background: #fdf6e6; font-size: 0.95rem; }
figure, details { margin: 1.6rem 0; break-inside: avoid; } img { display: block; max-width: 100%; margin: auto; }
figcaption, summary { margin: 0.4rem 0; font-size: 0.92rem; color: #333; } summary { cursor: pointer; }
.wide { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; border-block: 2px solid #222;
  font: 0.85rem/1.35 Helvetica, Arial, sans-serif; font-variant-numeric: tabular-nums; }
th, td { padding: 0.28rem 0.45rem; text-align: left; vertical-align: top; unicode-bidi: isolate; }
th { border-bottom: 1px solid #222; vertical-align: bottom; } tbody tr:nth-child(even) { background: #f6f6f6; }
.number { text-align: right; } td.number { white-space: nowrap; }
@media print { body { margin: 0 auto; font-size: 10.5pt; } h2, h3 { break-after: avoid; } }`;

const METHOD =
  "Every figure but those marked as published was measured in this run, with Undertone's own tokenizer, features and " +
  "models. Intervals are Wilson's, at 95%, and a published figure counts as reproduced when it meets ours. Training " +
  "and query times are CPU time, and leave out reading and tokenising. They are measured once, or, against the size " +
  "of the data and without --quick, as the lesser of two. Undertone's default is what " +
  "undertone train gives with no options, on the same posts as the models beside it.";

/** One page that needs no other file and runs no script. */
export function reportHtml(results: Results): string {
  const { studies, scale } = results;
  const title = escape(
    studies.length === 1 ? studies[0].title : "Sentiment in short posts: published studies, run again",
  );
  const numbers = { table: 0, figure: 0 };
  const sections = studies.map((study, place) => {
    const blocks = study.blocks.map((block) => blockHtml(study, block, numbers));
    return `<section id="${study.name}"><h2>${place + 1}. ${escape(study.title)}</h2>\n${blocks.join("\n")}</section>`;
  });
  const findings = studies.map(
    (study) => `<li><a href="#${study.name}">${escape(study.title)}</a>. ${escape(study.summary)}</li>`,
  );
  const quick = `<p class="notice">This is a quick run on small samples. It shows the method; quote a run without --quick.</p>`;
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}"><title>${title}</title><style>${STYLE}</style></head>
<body><header><h1>${title}</h1><p>${escape(describeRun(results))}</p></header><main>
<section id="summary"><h2>Summary</h2>${scale === "quick" ? quick : ""}<ol>${findings.join("\n")}</ol><p>${escape(METHOD)}</p></section>
${sections.join("\n")}
</main></body></html>\n`;
}

function blockHtml(study: StudyResult, block: Block, numbers: Record<"table" | "figure", number>): string {
  if (block.type !== "table" && block.type !== "figure") {
    const text = escape(block.text);
    return block.type === "heading" ? `<h3>${text}</h3>` : `<p class="${block.type}">${text}</p>`;
  }
  const [name, format] = block.type === "table" ? ["Table", "CSV"] : ["Figure", "SVG"];
  const caption = `<b>${name} ${++numbers[block.type]}.</b> ${escape(block.caption)}`;
  const link = `<a href="${fileOf(study, block)}">${format}</a>`;
  if (block.type === "figure") return `<figure>${imageHtml(block)}<figcaption>${caption} ${link}</figcaption></figure>`;
  if (block.folded) return `<details><summary>${caption}</summary>${tableHtml(block)}${link}</details>`;
  return `<figure><figcaption>${caption} ${link}</figcaption>${tableHtml(block)}</figure>`;
}

function imageHtml({ svg, caption }: Figure): string {
  return `<img alt="${escape(caption)}" src="data:image/svg+xml;base64,${Buffer.from(svg).toString("base64")}">`;
}

function tableHtml({ columns, rows }: Table): string {
  const classes = columns.map(({ format }) => (format === "text" ? "" : ' class="number"'));
  const head = columns.map(({ title }, at) => `<th scope="col"${classes[at]}>${escape(title)}</th>`);
  const body = rows.map((row) => {
    const cells = row.map((cell, at) => `<td${classes[at]}>${escape(formatCell(cell, columns[at]))}</td>`);
    return `<tr>${cells.join("")}</tr>`;
  });
  return `<div class="wide" tabindex="0"><table><thead><tr>${head.join("")}</tr></thead><tbody>${body.join("\n")}</tbody></table></div>`;
}
