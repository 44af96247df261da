// The names and meanings of @std/assert. `deno task test:std` swaps in the real module.
import strict from "node:assert/strict";

export function assert(condition, message?) {
  strict.ok(condition, message);
}

export function assertEquals(actual, expected, message?) {
  try {
    strict.deepEqual(actual, expected);
  } catch (error) {
    if (message) error.message = `${message}\n${error.message}`;
    throw error;
  }
}

export function assertStrictEquals(actual, expected, message?) {
  strict.ok(Object.is(actual, expected), message ?? "Expected the very same value.");
}

export function assertAlmostEquals(
  actual,
  expected,
  tolerance = Math.abs(expected) * 1e-7,
  message?,
) {
  const close = Object.is(actual, expected) || Math.abs(actual - expected) <= tolerance;
  strict.ok(close, message ?? `Expected ${actual} to be within ${tolerance} of ${expected}.`);
}

export function assertStringIncludes(actual, expected, message?) {
  strict.ok(actual.includes(expected), message ?? `Expected "${actual}" to contain "${expected}".`);
}

export function assertMatch(actual, expected, message?) {
  strict.ok(expected.test(actual), message ?? `Expected "${actual}" to match ${expected}.`);
}

export function assertThrows(run, ErrorClass?, messagePart?) {
  try {
    run();
  } catch (error) {
    return checkError(error, ErrorClass, messagePart);
  }
  strict.fail("Expected the function to throw.");
}

export async function assertRejects(run, ErrorClass?, messagePart?) {
  const promise = run();
  try {
    await promise;
  } catch (error) {
    return checkError(error, ErrorClass, messagePart);
  }
  strict.fail("Expected the function to reject.");
}

function checkError(error, ErrorClass, messagePart) {
  if (ErrorClass && !(error instanceof ErrorClass)) throw error;
  if (messagePart) assertStringIncludes(error.message, messagePart);
  return error;
}
