// The messages of the protocol, as docs/browser.md describes them, and the shapes of the diagram.

interface Statement {
  id: string;
  word: string;
  name?: string;
  label?: string;
  head: string;
  line: number;
  endLine: number;
  file?: string;
  fixed?: boolean;
  args: Argument[];
  body?: Statement[];
  else?: Statement[];
  uses?: string[];
  gauges?: string[];
  edges?: Edge[];
}

interface Argument {
  field: string;
  named?: boolean;
  text: string;
}

interface Edge {
  id: string;
  from: string;
  to: string;
  kind: "arc" | "inhibitor" | "data";
  label?: string;
}

interface Problem {
  message: string;
  warning?: boolean;
  id?: string;
  file?: string;
  line?: number;
  column?: number;
  length?: number;
}

interface Param {
  id: string;
  name: string;
  text: string;
  number?: number;
  unit?: string;
}

interface Model {
  protocol: number;
  version: number;
  title: string;
  file: string;
  text: string;
  saved: boolean;
  applied: boolean;
  canUndo: boolean;
  canRedo: boolean;
  problems: Problem[];
  params: Param[];
  statements: Statement[];
}

interface Gauge {
  name: string;
  waiting: number;
  busy: number;
  capacity: number;
  value?: number | string;
  utilization?: number;
  passed?: number;
}

interface Token {
  id: number;
  unit?: string;
  class: string;
  path: string[];
  ended?: "completed" | "dropped";
}

interface Breakpoint {
  id: number;
  at?: string;
  line?: number;
  text: string;
}

interface State {
  frame: number;
  time: number;
  events: number;
  running: boolean;
  speed: number;
  note?: string;
  failed?: boolean;
  at?: string;
  clients: number;
  breakpoints: Breakpoint[];
  gauges: Record<string, Gauge[]>;
  tokens: Token[];
}

interface Curve {
  name: string;
  values: (number | null)[];
}

interface Charts {
  times: number[];
  responses: Curve[];
  lines: Curve[];
}

interface Metric {
  owner: string;
  name: string;
  value: number | null;
  seconds?: boolean;
}

interface Field {
  name: string;
  type: string;
  required?: boolean;
  default?: string;
  choices?: string[];
  help: string;
}

type Trait =
  | "branches" | "way" | "loops" | "leaves"
  | "origin" | "processor" | "handler" | "line" | "valued" | "setting" | "injectable";

interface Entry {
  word: string;
  place: "declaration" | "block" | "part";
  parents?: string[];
  group: string;
  help: string;
  body: "" | "blocks" | "parts" | "declarations";
  else: boolean;
  fields: Field[];
  traits: Trait[];
}

/** Where a statement goes. With no member, it is the end of the file. */
interface Place {
  before?: string;
  into?: string;
  else?: string;
}

interface Edit {
  op: string;
  id?: string;
  to?: string;
  word?: string;
  field?: string;
  text?: string;
  place?: Place;
  group?: string;
}

interface Edited {
  version: number;
  id?: string;
}

type Point = [number, number];

interface Rect {
  x: number;
  y: number;
  w: number;
  h: number;
}

type Form = "card" | "frame" | "block" | "branch" | "pill" | "row" | "thing" | "place" | "task";

interface Shape extends Rect {
  form: Form;
  statement: Statement;
  title: string;
  details: string[];
  /** Where the wire of its body begins, from its corner. */
  inlet?: Point;
  folded?: boolean;
}

interface Wire {
  points: Point[];
  kind: "flow" | "join" | "end" | Edge["kind"];
  label?: string;
  edge?: Edge;
}

/** A spot that takes a dropped statement. */
interface Slot {
  x: number;
  y: number;
  place: Place;
  parent: Statement;
}

/** A laid-out part of the diagram. Transactions enter its top, and leave its bottom, at x = spine. */
interface Piece {
  w: number;
  h: number;
  spine: number;
  closed: boolean;
  shapes: Shape[];
  wires: Wire[];
  slots: Slot[];
}
