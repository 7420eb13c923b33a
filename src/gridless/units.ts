// Units for the rows and columns of a matrix, which change with the model's own units and so take them out.

/** Powers of two: to scale by them rounds nothing. */
export interface Units {
  readonly rows: Float64Array;
  readonly columns: Float64Array;
}

const asUnit = (size: number): number => (size > 0 && Number.isFinite(size) ? 2 ** Math.round(Math.log2(size)) : 1);

/**
 * A row's unit is the size of its terms: `matrix` times `values`, and `others`. A column's is the least change of its
 * unknown that matters to a row, which gives one to an unknown that is 0 as well.
 */
export function unitsOf(matrix: Float64Array, values: Float64Array, others: Float64Array): Units {
  const size = values.length;
  const sizeOfRows = (columns: Float64Array): Float64Array =>
    others.map((other, i) =>
      columns.reduce((sum, unit, j) => sum + Math.abs(matrix[i * size + j]) * unit, Math.abs(other)),
    );
  const leastChange = (rows: Float64Array, j: number): number => {
    let least = Number.POSITIVE_INFINITY;
    for (let i = 0; i < size; i++) if (rows[i] > 0) least = Math.min(least, rows[i] / Math.abs(matrix[i * size + j]));
    return Number.isFinite(least) ? least : 0;
  };
  let columns = values.map(Math.abs);
  for (let unknown = size + 1; ; ) {
    const rows = sizeOfRows(columns);
    columns = columns.map((unit, j) => (unknown <= size && unit) || leastChange(rows, j) || unit);
    const left = columns.filter((unit) => unit === 0).length;
    if (left === 0) return { rows: sizeOfRows(columns).map(asUnit), columns: columns.map(asUnit) };
    // Nothing ties the rest to the others, so any unit will do for one of them.
    if (left === unknown) columns[columns.indexOf(0)] = 1;
    unknown = left;
  }
}
