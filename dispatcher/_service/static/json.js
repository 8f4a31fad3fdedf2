// JSON that comes out as it went in. JSON.parse alone would round a long id, reorder keys such as
// "2" and "1", and hide a key that is given twice. So objects are Maps and numbers are Numerals.

const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/.source;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/.source;
const TOKEN = new RegExp(`${STRING}(\\s*:)?|${NUMBER}`, "g");
const ONLY_NUMBER = new RegExp(`^${NUMBER}$`);

export class Numeral {
  constructor(text) {
    this.text = text;
  }

  toString() {
    return this.text;
  }
}

/** What is not a JSON number stays text, for the service to read or to refuse. */
export const numeralOrText = (text) => (ONLY_NUMBER.test(text) ? new Numeral(text) : text);

/** Throws if the text is not JSON, or has a key twice. */
export function parse(text) {
  JSON.parse(text); // the tags below could mend some faults
  let keysLeft = 0;
  const tagged = text.replace(TOKEN, (token, colon) => {
    if (colon) keysLeft++;
    return token[0] === '"' ? `"s${token.slice(1)}` : `"n${token}"`;
  });

  function untag(value) {
    if (typeof value === "string") {
      return value[0] === "s" ? value.slice(1) : new Numeral(value.slice(1));
    }
    if (Array.isArray(value)) return value.map(untag);
    if (value === null || typeof value !== "object") return value;
    const members = Object.entries(value);
    keysLeft -= members.length;
    return new Map(members.map(([key, member]) => [key.slice(1), untag(member)]));
  }

  const value = untag(JSON.parse(tagged));
  if (keysLeft) throw new SyntaxError("a key is given twice");
  return value;
}

export function compact(value) {
  if (Array.isArray(value)) return `[${value.map(compact).join(",")}]`;
  if (!(value instanceof Map)) return value instanceof Numeral ? value.text : JSON.stringify(value);
  const members = Array.from(value, ([key, member]) => `${compact(key)}:${compact(member)}`);
  return `{${members.join(",")}}`;
}

/** Indented, with a line for each job and each next station. */
export function pretty(value, indent = "", name = "") {
  const isList = Array.isArray(value);
  if (!isList && !(value instanceof Map)) return compact(value);
  const inner = `${indent}  `;
  const members = isList
    ? value.map((member) => pretty(member, inner))
    : Array.from(value, ([key, member]) => `${compact(key)}: ${pretty(member, inner, key)}`);
  const [open, close] = isList ? "[]" : "{}";
  const isTall = isList
    ? value.some((member) => member instanceof Map)
    : !indent || (name === "next_stations" && value.size > 0) ||
      members.some((member) => member.includes("\n"));
  if (!isTall) return `${open}${members.join(", ")}${close}`;
  return `${open}\n${inner}${members.join(`,\n${inner}`)}\n${indent}${close}`;
}

/** The JSON with each of its strings, keys too, passed through `change`. */
export const withStrings = (json, change) => json.replace(new RegExp(STRING, "g"), change);
