/** Makes a command's action of a function that gives the exit status. */
export function exiting<Given extends unknown[]>(
  run: (...given: Given) => number | Promise<number>,
): (...given: Given) => Promise<void> {
  return async (...given) => {
    process.exitCode = await run(...given);
  };
}
