import type { Draft } from "../fields/draft";
import type { JsonObject } from "./json";

/** One service's way of writing posts as JSON. */
export interface Shape {
  name: string;
  /** The posts in `value`: none for an event that is not a post, undefined if it is not of this shape. */
  read(value: JsonObject): Draft[] | undefined;
}
