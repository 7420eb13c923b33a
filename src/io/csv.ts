// Columns of numbers as CSV (RFC 4180), with every digit that a double needs.

const ROWS_AT_ONCE = 4096;

/** A spreadsheet would run a name that starts like a formula. */
export function csvText(text: string): string {
  const inert = /^[=+\-@\t\r]/.test(text) ? `'${text}` : text;
  return /[",\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

export function* encodeCsv(columns: Readonly<Record<string, ArrayLike<number>>>): Iterable<Uint8Array> {
  const [encoder, values] = [new TextEncoder(), Object.values(columns)];
  yield encoder.encode(`${Object.keys(columns).map(csvText).join(',')}\n`);
  for (let first = 0; first < values[0].length; first += ROWS_AT_ONCE) {
    const length = Math.min(ROWS_AT_ONCE, values[0].length - first);
    const rows = Array.from({ length }, (_, row) => `${values.map((column) => column[first + row]).join(',')}\n`);
    yield encoder.encode(rows.join(''));
  }
}
