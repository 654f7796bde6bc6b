// On its way from a link to a command, an argument is percent-decoded more than once. Base64url is left as it is.

export function packArgument(argument: object): { packed: string } {
  return { packed: Buffer.from(JSON.stringify(argument)).toString('base64url') };
}

/** An argument that did not come from one of our links is returned as it is. */
export function unpackArgument(argument: object): object {
  const { packed } = argument as { packed?: unknown };
  return typeof packed === 'string' ? (JSON.parse(Buffer.from(packed, 'base64url').toString()) as object) : argument;
}
