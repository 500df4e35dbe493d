/** Ends tailoring. The message names the cause and the remedy; whoever catches it knows the line. */
export class Fault extends Error {}
