/** Pool threads and command-line tests run compiled code, so every test run starts from a current build. */
export async function setup() {
  await import('../../scripts/build.js');
}
