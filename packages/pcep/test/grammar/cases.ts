/** Rows of [clause, rule, objects, what is expected], for one type of message. */
export const casesOf = (type, rows) =>
  rows.map(([clause, rule, objects, expected]) => ({ clause, rule, type, objects, ...expected }));

export const refused = (...faults) => ({ faults });
export const read = (...items) => ({ items });
export const readAndSent = (...items) => ({ items, sent: true });
