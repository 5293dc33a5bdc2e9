import type { DashboardSpec } from "./layout";
import { chart, stackedChart } from "./panels";
import { perGroup, rate, ratio, series, sum } from "./promql";

const CHOSEN = ['stage=~"$stage"', 'lane=~"$lane"'];
const work = rate(series("undertone_records_total", ...CHOSEN));
const throughput = sum(work, "stage, lane");
const byMember = sum(work, "stage, lane, instance");
const members = perGroup(series("undertone_group_members", ...CHOSEN));

export const SCALING: DashboardSpec = {
  title: "Scaling",
  description: "Whether more members of a group bring more throughput, and whether they share the work.",
  filters: { stage: series("undertone_group_members"), lane: series("undertone_group_members") },
  rows: [
    [
      chart({
        title: "Throughput against members",
        description: "Posts per second on the left axis; members of the consumer group, dashed, on the right.",
        unit: "perSecond",
        queries: { "{{stage}} {{lane}}": throughput, "{{stage}} {{lane}} members": members },
      }).overrideByQuery("B", [
        { id: "unit", value: "short" },
        { id: "decimals", value: 0 },
        { id: "custom.axisPlacement", value: "right" },
        { id: "custom.fillOpacity", value: 0 },
        { id: "custom.lineInterpolation", value: "stepAfter" },
        { id: "custom.lineStyle", value: { fill: "dash", dash: [10, 10] } },
      ]),
      chart({
        title: "Throughput per member",
        description: "If this falls as members are added while lag remains, the limit is elsewhere.",
        unit: "perSecond",
        queries: { "{{stage}} {{lane}}": ratio(throughput, members) },
      }),
    ],
    [
      stackedChart({
        title: "Work by member",
        description: "Posts per second. Members beyond the number of partitions get none.",
        unit: "perSecond",
        queries: { "{{stage}} {{lane}} {{instance}}": byMember },
      }),
      chart({
        title: "Balance",
        description: "A group's mean throughput over its busiest member's: 100% is an even split.",
        unit: "share",
        max: 1,
        queries: {
          "{{stage}} {{lane}}": ratio(`avg by (stage, lane) (${byMember})`, `max by (stage, lane) (${byMember})`),
        },
      }),
    ],
    [
      chart({
        title: "Time spent on batches",
        description: "The share of each member's time. Near 100%, the stage needs another member.",
        unit: "share",
        queries: {
          "{{stage}} {{instance}}": sum(rate(series("undertone_batch_seconds_sum", ...CHOSEN)), "stage, instance"),
        },
      }),
      chart({
        title: "CPU by member",
        description: "100% is one core.",
        unit: "share",
        queries: { "{{service}} {{instance}}": rate(series("process_cpu_seconds_total")) },
      }),
    ],
  ],
};
