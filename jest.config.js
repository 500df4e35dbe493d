export default {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.js'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022', parser: { syntax: 'typescript' } } }] },
  setupFiles: ['<rootDir>/test/support/seed.js'],
  // The tests mostly wait for real processes, so two can run even on two cores.
  maxWorkers: 2,
  testTimeout: 180_000,
};
