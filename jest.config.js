export default {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.js'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022', parser: { syntax: 'typescript' } } }] },
  setupFiles: ['<rootDir>/test/support/seed.js'],
  // The tests mostly wait for real processes, so three can run even on two cores.
  maxWorkers: 3,
  testTimeout: 180_000,
};
