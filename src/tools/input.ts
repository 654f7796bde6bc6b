import { ToolError } from './failure';
import { quote } from './quote';
import type { InputSchema, Property } from './types';

/** What the value should have been. Undefined if it is. */
function expected(property: Property, value: unknown): string | undefined {
  switch (property.type) {
    case 'string':
      if (typeof value === 'string' && value.length <= property.maxLength) return undefined;
      return `a string of at most ${property.maxLength} characters`;
    case 'integer':
      if (Number.isSafeInteger(value) && (value as number) >= property.minimum) return undefined;
      return `a whole number, ${property.minimum} or more`;
    case 'boolean':
      return typeof value === 'boolean' ? undefined : 'true or false';
  }
}

/** `Input` is the type that the schema describes. */
export function checkInput<Input>({ properties, required }: InputSchema, input: unknown): Input {
  const given = input ?? {};
  if (typeof given !== 'object' || Array.isArray(given)) throw new ToolError('The input must be an object.');
  const checked: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(properties, name)) {
      throw new ToolError(`There is no input ${quote(name)}. The inputs are ${Object.keys(properties).join(', ')}.`);
    }
    // Some models fill in every input, and say "none" in these ways.
    if (value === undefined || value === null || value === '') continue;
    const wanted = expected(properties[name] as Property, value);
    if (wanted) throw new ToolError(`\`${name}\` must be ${wanted}.`);
    checked[name] = value;
  }
  const absent = required.find((name) => !(name in checked));
  if (absent) throw new ToolError(`\`${absent}\` is missing or empty.`);
  return checked as Input;
}
