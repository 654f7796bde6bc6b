// Records whose values stand between control characters, as some benchmark tools write them.
import { type Field, fieldOf } from './fields';
import type { Meaning } from './meaning';
import { meaningOfFields } from './records';

const LIMITS = { records: 8, values: 20, valueLength: 500 };
// eslint-disable-next-line no-control-regex -- these are the separators
const SEPARATOR = /[\x01-\x06\x1c-\x1f]/;
const RECORD_SEPARATOR = '\x1e';
const UNIT_SEPARATOR = '\x1f';

function fieldsOfLine(line: string): Field[] {
  const values = line.split(SEPARATOR, LIMITS.values).map((value) => value.slice(0, LIMITS.valueLength));
  const fields = values.map((value, index) => {
    const [, key = String(index + 1), rest = value] = /^([\w.-]{1,40})=(.*)$/.exec(value) ?? [];
    return fieldOf([key], rest);
  });
  return fields.filter(({ value }) => value);
}

export function meaningOfSeparated(text: string): Meaning | undefined {
  const broken = text.includes(UNIT_SEPARATOR) ? text.replaceAll(RECORD_SEPARATOR, '\n') : text;
  const lines = broken.split('\n').filter((line) => line.trim());
  if (lines.length === 0 || !lines.slice(0, LIMITS.records).every((line) => SEPARATOR.test(line))) return undefined;
  return meaningOfFields(lines.slice(-LIMITS.records).map(fieldsOfLine), lines.length);
}
